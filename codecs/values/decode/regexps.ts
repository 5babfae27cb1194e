import { JS_DIALECT, RubyFlag, regexpLetters } from '../../model/regexp.js';
import { isAsciiText, RawRegexp } from '../classes.js';

/** Syntax that both dialects accept with different meanings: `\A`, `\z`, `\h`, `\p{…}`, `[[:alpha:]]` and the like. */
const RUBY_ONLY = /\\[AzZGhHRKXeagpPCM]|\\u\{|\[:|&&|\{,/;
/** A longer source is left raw: compiling it costs time and stack in proportion. */
const LONGEST_COMPILED = 4096;

/** A RegExp where JavaScript reads the source as it was meant; otherwise the source as it is. */
export function regexpValue(source: RawRegexp['source'], variant: number, raw: boolean): RegExp | RawRegexp {
  const letters = regexpLetters(variant);
  const isRuby = (variant & JS_DIALECT) === 0;
  // Other text fixes the encoding by itself; for ASCII, Ruby says so with `u`.
  const isUnicode = isRuby && variant & RubyFlag.FIXED_ENCODING && typeof source === 'string' && isAsciiText(source);
  const asItIs = new RawRegexp(source, isUnicode ? `${letters}u` : letters, isRuby ? 'ruby' : 'javascript');
  if (raw || typeof source !== 'string' || source.length > LONGEST_COMPILED) return asItIs;
  if (isRuby && (/[xn]/.test(letters) || RUBY_ONLY.test(source))) return asItIs;
  try {
    return new RegExp(source, isRuby ? letters.replace('m', 's') : letters);
  } catch {
    return asItIs;
  }
}
