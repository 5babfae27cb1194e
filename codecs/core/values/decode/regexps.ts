import { JS_DIALECT, RUBY_ONLY_SYNTAX, RubyFlag, regexpLetters } from '../../base/regexp.js';
import { isAsciiText, RawRegexp } from '../classes.js';

/** A longer source stays a RawRegexp, because compiling takes time and stack space in proportion to its length. */
const MAX_COMPILED_LENGTH = 4096;

/**
 * V8 expands Unicode classes as it parses: 4 KB of `[\p{RGI_Emoji}]` took 4 s. So each document has a compile budget,
 * in units of about 10 µs. A regexp that would exceed it stays a RawRegexp.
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

export class RegexpCompiler {
  private budget = BUDGET;

  constructor(private readonly keepsRaw: boolean) {}

  /** Returns a RegExp if the source has the same meaning in JavaScript, and otherwise a RawRegexp. */
  value(source: RawRegexp['source'], variant: number): RegExp | RawRegexp {
    const letters = regexpLetters(variant);
    const isText = typeof source === 'string';
    if (variant & JS_DIALECT) {
      return (isText ? this.tryCompile(source, letters) : undefined) ?? new RawRegexp(source, letters, 'javascript');
    }
    const meansTheSame = isText && !/[xn]/.test(letters) && !RUBY_ONLY_SYNTAX.test(source);
    // A non-ASCII source implies FIXED_ENCODING. An ASCII source has that flag only if it was written with `u`.
    const isUnicode = variant & RubyFlag.FIXED_ENCODING && isText && isAsciiText(source);
    const compiled = meansTheSame ? this.tryCompile(source, letters.replace('m', 's')) : undefined;
    return compiled ?? new RawRegexp(source, isUnicode ? `${letters}u` : letters);
  }

  private tryCompile(source: string, letters: string): RegExp | undefined {
    if (this.keepsRaw || source.length > MAX_COMPILED_LENGTH) return undefined;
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
