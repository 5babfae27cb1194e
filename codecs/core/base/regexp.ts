// The variant of a REGEXP encodes its flags. Without JS_DIALECT, the low byte is Ruby's flag byte, unchanged. With it,
// bit n stands for the nth letter of JS_LETTERS.
import type { Budget } from './budget.js';

export const JS_DIALECT = 0x100;
const JS_LETTERS = 'dgimsuvy';

/** Syntax that both dialects accept with different meanings: `\A`, `\z`, `\h`, `\p{…}`, `[[:alpha:]]` and the like. */
export const RUBY_ONLY_SYNTAX = /\\[AzZGhHRKXeagpPCM]|\\u\{|\[:|&&|\{,/;

export const enum RubyFlag {
  IGNORE_CASE = 1,
  EXTENDED = 2,
  /** Ruby's `m` is JavaScript's `s`: a dot matches a newline. */
  DOT_ALL = 4,
  FIXED_ENCODING = 16,
  NO_ENCODING = 32,
}

/** The flag letters, in the order in which Ruby prints them. */
const RUBY_LETTERS = [
  ['m', RubyFlag.DOT_ALL],
  ['i', RubyFlag.IGNORE_CASE],
  ['x', RubyFlag.EXTENDED],
  ['n', RubyFlag.NO_ENCODING],
] as const;

export function regexpLetters(variant: number): string {
  if (variant & JS_DIALECT) return [...JS_LETTERS].filter((_, bit) => variant & (1 << bit)).join('');
  return RUBY_LETTERS.map(([letter, flag]) => (variant & flag ? letter : '')).join('');
}

/** Returns the variant for JavaScript flags, or undefined if a letter is unknown or repeated. */
export function jsRegexpVariant(letters: string): number | undefined {
  let variant = JS_DIALECT;
  for (const letter of letters) {
    const bit = JS_LETTERS.indexOf(letter);
    if (bit < 0 || variant & (1 << bit)) return undefined;
    variant |= 1 << bit;
  }
  return variant;
}

/** Returns the variant for Ruby flags, or undefined if a letter is unknown. */
export function rubyRegexpVariant(letters: string): number | undefined {
  let variant = 0;
  for (const letter of letters) {
    const flag = RUBY_LETTERS.find(([known]) => known === letter)?.[1];
    if (flag === undefined) return undefined;
    variant |= flag;
  }
  return variant;
}

const CLASS_WEIGHT = 16;
const STRING_CLASS_WEIGHT = 2048;
/** Several times the measured price, because a few thousand bytes could otherwise spend seconds on these classes. */
const STEPS_PER_WEIGHT = 5000;
const STEPS_PER_CHARACTER = 20;
/** A syntax error is the slowest outcome for a short source. */
const STEPS_PER_REGEXP = 500;

/**
 * V8 expands Unicode classes as it parses: 4 KB of `[\p{RGI_Emoji}]` takes seconds. Returns about how long the classes
 * of a source take, in units of 10 µs.
 */
export function classWeightOf(source: string, letters: string): number {
  const count = (pattern: RegExp): number => source.match(pattern)?.length ?? 0;
  if (letters.includes('v')) return count(/\\p/gi) * STRING_CLASS_WEIGHT + count(/[\\[]/g) * CLASS_WEIGHT;
  return letters.includes('u') ? count(/\\p/gi) * CLASS_WEIGHT : 0;
}

/** Charges the budget and parses a source, which is never run. Returns undefined if JavaScript refuses it. */
export function compileRegexp(source: string, letters: string, budget: Budget): RegExp | undefined {
  budget.charge(STEPS_PER_REGEXP + source.length * STEPS_PER_CHARACTER);
  budget.charge(classWeightOf(source, letters) * STEPS_PER_WEIGHT);
  try {
    return new RegExp(source, letters);
  } catch {
    return undefined;
  }
}
