// Recognises Ruby's value classes in the objects that Marshal dumps them as. Anything irregular stays an object.
import type { LossName } from '../losses.js';
import type { Time } from '../model/time.js';
import type { Kind } from '../tape/layout.js';
import type { Tape } from '../tape/tape.js';

export type RubyValue = (
  | { readonly kind: Kind.TIME; readonly time: Time; readonly hasZoneName: boolean }
  | { readonly kind: Kind.DATE | Kind.DECIMAL | Kind.RATIONAL; readonly text: string }
  /** The members are the keys of the MAP in this slot. */
  | { readonly kind: Kind.SET; readonly map: number }
) & {
  /** What the object had that the value lacks, such as a fraction of a nanosecond. */
  readonly dropped?: readonly LossName[];
};

/** `slot` is no REFERENCE. It may be the VARIABLES around a Time. */
export function recogniseRubyValue(_tape: Tape, _slot: number): RubyValue | undefined {
  return undefined;
}
