import type { LibraryOptionSpec, OptionTable } from '../format/option-spec.js';
import { Feature } from '../tape/layout.js';
import { INSTANCE_VARIABLE_OPTIONS } from '../transform/ruby/options.js';
import type { ValueOptions } from './option-types.js';

const flag = { type: 'boolean', libraryOnly: true } as const;
const callback = { type: 'function', libraryOnly: true } as const;
const list = { type: 'array', libraryOnly: true } as const;

function choice(...values: string[]): LibraryOptionSpec {
  return { type: 'choice', values, libraryOnly: true };
}

export const VALUE_OPTIONS: OptionTable<ValueOptions> = {
  ...INSTANCE_VARIABLE_OPTIONS,
  int64: choice('bigint', 'long'),
  symbols: choice('string', 'keep'),
  numbers: choice('plain', 'wrap'),
  maps: choice('object', 'map'),
  times: choice('date', 'exact'),
  regexps: choice('native', 'raw'),
  references: choice('keep', 'copy'),
  exact: flag,
  onProtoPoisoning: choice('error', 'remove', 'ignore'),
  onConstructorPoisoning: choice('error', 'remove', 'ignore'),
  onObject: callback,
  omitUndefined: flag,
  stacks: flag,
  fallback: callback,
  types: list,
  constants: list,
};

/** Whether `encode` writes an object that occurs twice only once, for a target with these features. */
export function keepsSharing(targetFeatures: number, { references }: ValueOptions): boolean {
  return (targetFeatures & Feature.REFERENCE) !== 0 && references !== 'copy';
}

// `exact` sets the default for each of the four options below.

export function keepsSymbols({ symbols, exact }: ValueOptions): boolean {
  return symbols === undefined ? exact === true : symbols === 'keep';
}

export function wrapsNumbers({ numbers, exact }: ValueOptions): boolean {
  return numbers === undefined ? exact === true : numbers === 'wrap';
}

export function keepsTimes({ times, exact }: ValueOptions): boolean {
  return times === undefined ? exact === true : times === 'exact';
}

export function keepsRegexps({ regexps, exact }: ValueOptions): boolean {
  return regexps === undefined ? exact === true : regexps === 'raw';
}
