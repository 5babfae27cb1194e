// What reading one record leaves for the next. It is plain data, which no later record changes.
import type { TapeBuilder } from '../../core/tape/builder.js';
import { FIRST_CONTAINER, FIRST_WITH_BYTES, type Kind } from '../../core/tape/layout.js';
import { NO_WORDS } from './dictionary.js';
import type { Sharing } from './sharing.js';
import type { WordList } from './words.js';

/** A leaf or an empty container, off the tape. */
export interface SavedValue {
  readonly kind: Kind;
  readonly words: readonly [number, number, number, number];
  readonly bytes: Uint8Array | undefined;
  /** The features of the tape that it was on. */
  readonly features: number;
}

export interface Carry extends Readonly<Sharing> {
  readonly words: WordList;
  /** The sum of the bytes since the last checksum. */
  readonly sum: number;
  /** The value that a Repeat would copy, and how many copies are still to come. */
  readonly previous: SavedValue | undefined;
  readonly pendingCopies: number;
  readonly inflatedBytes: number;
}

export const NOTHING_CARRIED: Carry = {
  words: NO_WORDS,
  doubtfulWords: 0,
  scope: undefined,
  sum: 0,
  previous: undefined,
  pendingCopies: 0,
  inflatedBytes: 0,
};

/** Returns undefined for a container that has children. The reference implementation never repeats one. */
export function saveValue(tape: TapeBuilder, slot: number): SavedValue | undefined {
  if (tape.after(slot) !== slot + 1) return undefined;
  const kind = tape.kind(slot);
  const hasBytes = kind >= FIRST_WITH_BYTES && kind < FIRST_CONTAINER;
  return {
    kind,
    words: [tape.word(slot, 0), tape.word(slot, 1), tape.word(slot, 2), tape.word(slot, 3)],
    bytes: hasBytes ? tape.workspace.copyOut(tape.address(slot), tape.byteLength(slot)) : undefined,
    features: tape.features,
  };
}

export function appendSaved(tape: TapeBuilder, { kind, words, bytes, features }: SavedValue): void {
  tape.features |= features;
  if (bytes !== undefined) {
    tape.addData(bytes, kind);
  } else if (kind < FIRST_CONTAINER) {
    tape.push(...words);
  } else {
    tape.open(kind);
    tape.close();
  }
}
