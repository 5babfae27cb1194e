// The variant of a REGEXP encodes its flags. Without JS_DIALECT, the low byte is Ruby's flag byte, unchanged. With it,
// bit n stands for the nth letter of JS_LETTERS.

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
