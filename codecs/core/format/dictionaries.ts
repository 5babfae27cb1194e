// The pre-shared word lists that the option `dictionary` names.

import { CodecError, quote } from '../base/errors.js';
import type { OptionTable } from './option-spec.js';
import type { ResolvedOptions } from './options.js';

export interface DictionaryOptions {
  /**
   * The name of a word list in `dictionaries` that the writer and the reader share. Default: none.
   * @example encode('tagged', order, { dictionary: 'shop', dictionaries: { shop: ['price', 'quantity'] } })
   */
  dictionary?: string;
}

/** For the formats that have pre-shared dictionaries. */
export const DICTIONARY_OPTIONS: OptionTable<DictionaryOptions> = {
  dictionary: {
    type: 'string',
    side: 'both',
    description: 'The name of a pre-shared dictionary',
    details: 'It names one of the word lists that the setting `dictionaries` provides',
  },
};

/** A copy of each list as it was checked, so that a small message does not pay for checking a large dictionary. */
const checked = new WeakMap<readonly string[], readonly string[]>();

/** Undefined if there is no dictionary of this name. The result is the same object until the caller's list changes. */
export function findWords({ dictionaries }: ResolvedOptions, name: string): readonly string[] | undefined {
  if (dictionaries === undefined || !Object.hasOwn(dictionaries, name)) return undefined;
  const given = dictionaries[name];
  const known = checked.get(given);
  if (known?.length === given?.length && known?.every((word, index) => word === given[index])) return known;
  const words: unknown[] | undefined = Array.isArray(given) ? [...given] : undefined;
  if (!words?.every((word): word is string => typeof word === 'string' && word.isWellFormed())) {
    throw new CodecError('invalid-option', `The dictionary ${quote(name)} must be an array of well-formed strings`);
  }
  checked.set(given, words);
  return words;
}

/** A sentence for an error about a dictionary that is missing. */
export function knownDictionaries({ dictionaries }: ResolvedOptions): string {
  const names = Object.keys(dictionaries ?? {}).map((name) => quote(name));
  return names.length === 0 ? 'No dictionaries are configured' : `Known dictionaries: ${names.join(', ')}`;
}

export function wordsNamed(options: ResolvedOptions, name: string): readonly string[] {
  const words = findWords(options, name);
  if (words !== undefined) return words;
  throw new CodecError('invalid-option', `Unknown dictionary ${quote(name)}. ${knownDictionaries(options)}`);
}
