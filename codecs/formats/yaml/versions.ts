// What an unquoted scalar means in each version of YAML, and in the libraries whose reading is a dialect.

/** The patterns are linear, and repeat no group, for which V8 would need stack in proportion to the text. */
export interface Version {
  /** The words for null and the booleans. */
  readonly words: ReadonlyMap<string, boolean | null>;
  readonly integer: RegExp;
  readonly float: RegExp;
  readonly nonFinite: RegExp;
  readonly date: RegExp;
  /** Matches the texts of `TIMESTAMP` in leaves.ts that this version takes for a time. Default: all. */
  readonly time?: RegExp;
  /** `010` is eight. */
  readonly hasBareOctals?: boolean;
  /** A scalar with the tag `!` is resolved as if it had neither the tag nor quotes. */
  readonly resolvesBareTag?: boolean;
  /** A line inside brackets or quotes may have any indentation. */
  readonly ignoresFlowIndentation?: boolean;
  /** Psych: `:a` is a symbol, `1:30` is hours and minutes, a merge overrides earlier keys, and there are more tags. */
  readonly isRuby?: boolean;
}

export const LONGEST_WORD = 'false'.length;
/** True of every number, and of every time and date, in every version. They are cheaper than a version's patterns. */
export const MAY_BE_NUMBER = /^[-+]?(0[box]|\.[in]|[\d.][\d_,:]*(\.[\d_]*)?(e[-+]?\d+)?$)/i;
export const MAY_BE_TIME = /^\d{4}-\d\d?-/;

function usualCases(word: string): string[] {
  return [word, word[0].toUpperCase() + word.slice(1), word.toUpperCase()];
}

function everyCase(word: string): string[] {
  if (word === '') return [''];
  return everyCase(word.slice(1)).flatMap((rest) => [word[0] + rest, word[0].toUpperCase() + rest]);
}

function words(cases: (word: string) => string[], truths: string[], falsehoods: string[]): Version['words'] {
  const meaning = (value: boolean | null, spellings: string[]) => spellings.map((word) => [word, value] as const);
  return new Map([
    ...meaning(null, ['', '~', ...cases('null')]),
    ...meaning(true, truths.flatMap(cases)),
    ...meaning(false, falsehoods.flatMap(cases)),
  ]);
}

const TRUTHS = ['true', 'yes', 'on'];
const FALSEHOODS = ['false', 'no', 'off'];

/** The core schema, plus the timestamps of 1.1: https://yaml.org/spec/1.2.2/#103-core-schema */
export const YAML_1_2: Version = {
  words: words(usualCases, ['true'], ['false']),
  integer: /^([-+]?\d+|0o[0-7]+|0x[\da-fA-F]+)$/,
  float: /^[-+]?(\.\d+|\d+(\.\d*)?)([eE][-+]?\d+)?$/,
  nonFinite: /^([-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN))$/,
  date: /^\d{4}-\d\d-\d\d$/,
};

/** What follows the first part of a number in base 60, such as `1:30:05`: parts from 0 to 59, each after a colon. */
const SIXTIETHS = String.raw`(?!.*:(?:\D|$|[6-9]\d|\d{3})):[\d:]+`;

/** YAML 1.1 as PyYAML reads it. Unlike in the specification, `y`, `n` and `-.5` are strings. */
export const PYYAML: Version = {
  ...YAML_1_2,
  words: words(usualCases, TRUTHS, FALSEHOODS),
  integer: new RegExp(
    String.raw`^[-+]?(0b_*[01][01_]*|0[0-7_]*|[1-9][\d_]*(${SIXTIETHS})?|0x_*[\da-fA-F][\da-fA-F_]*)$`,
  ),
  float: new RegExp(String.raw`^(([-+]?\d[\d_]*\.|\.\d)[\d_]*([eE][-+]\d+)?|[-+]?\d[\d_]*${SIXTIETHS}\.[\d_]*)$`),
  time: /^\d(?!.*[-+]\d{3,4}$)/,
  hasBareOctals: true,
  resolvesBareTag: true,
  ignoresFlowIndentation: true,
};

/** What `%YAML 1.1` selects: https://yaml.org/type. As in Ruby and Python, `y` and `n` are strings. */
export const YAML_1_1: Version = {
  ...PYYAML,
  float: new RegExp(String.raw`^[-+]?((\d[\d_]*\.|\.\d)[\d_]*([eE][-+]\d+)?|\d[\d_]*${SIXTIETHS}\.[\d_]*)$`),
  time: undefined,
  resolvesBareTag: false,
};

/** As Ruby's Psych 4 reads it. */
export const PSYCH: Version = {
  words: words(everyCase, TRUTHS, FALSEHOODS),
  integer:
    /^[-+]?(0b[_,]*[01][01_,]*|0[0-7_,]*|(?!.*[_,](\D|$))[1-9][\d_,]*|0x[_,]*[\da-fA-F][\da-fA-F_,]*|\d[\d_]*(:[0-5]?\d){1,2})$/,
  float: /^[-+]?((\d[\d_,]*\.|\.\d)\d*([eE][-+]\d+)?|\d[\d_]*(:[0-5]?\d){1,2}\.[\d_]*)$/,
  nonFinite: /^([-+]?\.inf|\.nan)$/i,
  date: /^\d{4}-\d\d?-\d\d?$/,
  hasBareOctals: true,
  resolvesBareTag: true,
  ignoresFlowIndentation: true,
  isRuby: true,
};
