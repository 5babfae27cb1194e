import { JS_DIALECT, RUBY_ONLY, RubyFlag, regexpLetters } from '../../base/regexp.js';
import { isAsciiText, RawRegexp } from '../classes.js';

/** A longer source is left raw: compiling it costs time and stack in proportion. */
const LONGEST_COMPILED = 4096;

/**
 * V8 expands Unicode classes as it parses: 4 KB of `[\p{RGI_Emoji}]` took 4 s. So a document has a budget, in units of
 * about 10 µs, and what it cannot pay for is left raw.
 */
const BUDGET = 8192;
const FAILURE_COST = 1;
const CLASS_COST = 16;
const STRING_CLASS_COST = 2048;

function costOf(source: string, letters: string): number {
  const count = (pattern: RegExp): number => source.match(pattern)?.length ?? 0;
  if (letters.includes('v')) return count(/\\p/gi) * STRING_CLASS_COST + count(/[\\[]/g) * CLASS_COST;
  return letters.includes('u') ? count(/\\p/gi) * CLASS_COST : 0;
}

export class Regexps {
  private budget = BUDGET;

  constructor(private readonly keepsRaw: boolean) {}

  /** A RegExp where JavaScript reads the source as it was meant; otherwise the source as it is. */
  value(source: RawRegexp['source'], variant: number): RegExp | RawRegexp {
    const letters = regexpLetters(variant);
    const isText = typeof source === 'string';
    if (variant & JS_DIALECT) {
      return (isText ? this.compiled(source, letters) : undefined) ?? new RawRegexp(source, letters, 'javascript');
    }
    const meansTheSame = isText && !/[xn]/.test(letters) && !RUBY_ONLY.test(source);
    // Other text fixes the encoding by itself; for ASCII, Ruby says so with `u`.
    const isUnicode = variant & RubyFlag.FIXED_ENCODING && isText && isAsciiText(source);
    const compiled = meansTheSame ? this.compiled(source, letters.replace('m', 's')) : undefined;
    return compiled ?? new RawRegexp(source, isUnicode ? `${letters}u` : letters);
  }

  private compiled(source: string, letters: string): RegExp | undefined {
    if (this.keepsRaw || source.length > LONGEST_COMPILED) return undefined;
    const cost = costOf(source, letters);
    if (cost >= this.budget) return undefined;
    this.budget -= cost;
    try {
      return new RegExp(source, letters);
    } catch {
      this.budget -= FAILURE_COST;
      return undefined;
    }
  }
}
