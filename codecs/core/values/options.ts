import type { Expectation } from '../format/options.js';
import type { ValueOptions } from './option-types.js';

export type { ValueOptions };

const POISONING_ACTIONS = ['error', 'remove', 'ignore'];

export const VALUE_OPTIONS: Record<keyof ValueOptions, Expectation> = {
  int64: ['bigint', 'long'],
  symbols: ['string', 'keep'],
  numbers: ['plain', 'wrap'],
  maps: ['object', 'map'],
  times: ['date', 'exact'],
  regexps: ['native', 'raw'],
  references: ['keep', 'copy'],
  exact: 'boolean',
  onProtoPoisoning: POISONING_ACTIONS,
  onConstructorPoisoning: POISONING_ACTIONS,
  onObject: 'function',
  omitUndefined: 'boolean',
  stacks: 'boolean',
  fallback: 'function',
  types: 'array',
  constants: 'array',
};

// `exact` is the default of these four.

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
