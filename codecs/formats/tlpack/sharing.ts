// Values that are back to back share a dictionary if one writer wrote them, and each has its own if several writers
// did. Nothing on the wire says which. But a writer never adds a word twice, and never names one that it has not added,
// so the first word that two values have in common usually shows it.
import type { Input } from '../../core/tape/input.js';
import type { Dictionary } from './dictionary.js';
import type { TlpackOptions } from './options.js';

export interface Sharing {
  /** How many of the earlier words belong to earlier values, while it is open whether this value can name them. */
  doubtfulWords: number;
  /** What the option says, or else what was found last. */
  scope: TlpackOptions['dictionaryScope'];
}

function settle(sharing: Sharing, dictionary: Dictionary, scope: 'value' | 'sequence'): void {
  if (scope === 'value') dictionary.forget(sharing.doubtfulWords);
  sharing.doubtfulWords = 0;
  sharing.scope = scope;
}

/** Adds a word that a value defines. */
export function addWord(sharing: Sharing, dictionary: Dictionary, address: number, length: number): void {
  const dynamic = dictionary.findOrAdd(address, length) - dictionary.firstDynamic;
  if (dynamic < 0 || dynamic >= sharing.doubtfulWords) return;
  settle(sharing, dictionary, 'value');
  dictionary.findOrAdd(address, length);
}

/** Call this before a word is looked up by its index. */
export function beforeLookup(sharing: Sharing, dictionary: Dictionary, index: number, input: Input): void {
  if (sharing.doubtfulWords === 0 || index < dictionary.firstDynamic) return;
  const scope = index >= dictionary.size - sharing.doubtfulWords ? 'sequence' : sharing.scope;
  if (scope !== undefined) {
    settle(sharing, dictionary, scope);
    return;
  }
  const cause = `the word ${index} depends on whether this value shares a dictionary with those before it`;
  const advice = { action: 'set-option', option: 'dictionaryScope', goal: 'to say so' } as const;
  throw input.malformedWithAdvice(cause, advice, undefined, 'dictionary-mismatch');
}
