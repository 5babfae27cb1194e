import type { Budget } from '../../base/budget.js';
import {
  classWeightOf,
  compileRegexp,
  JS_DIALECT,
  RUBY_ONLY_SYNTAX,
  RubyFlag,
  regexpLetters,
} from '../../base/regexp.js';
import { isAsciiText, RawRegexp } from '../classes.js';

/** A longer source stays a RawRegexp, because compiling takes time and stack space in proportion to its length. */
const MAX_COMPILED_LENGTH = 4096;

/** The weight of Unicode classes that one document may compile. A regexp that would exceed it stays a RawRegexp. */
const MAX_WEIGHT = 8192;
const FAILURE_WEIGHT = 1;

export class RegexpCompiler {
  private weightLeft = MAX_WEIGHT;

  constructor(
    private readonly keepsRaw: boolean,
    private readonly budget: Budget,
  ) {}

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
    const weight = classWeightOf(source, letters);
    if (weight >= this.weightLeft) return undefined;
    const compiled = compileRegexp(source, letters, this.budget);
    this.weightLeft -= weight + (compiled === undefined ? FAILURE_WEIGHT : 0);
    return compiled;
  }
}
