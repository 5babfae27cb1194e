import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { isWritable, scalarAt } from './scalars.js';
import { Tag } from './wire.js';

/**
 * Whether CBOR holds this time, date, decimal or tag. Times and dates written as text need a year from 0000 to 9999, a
 * decimal must be finite and not -0, and a tag must be an integer.
 */
export function accepts(tape: Tape, slot: number): boolean {
  const scalar = scalarAt(tape, slot);
  if (scalar !== undefined) return isWritable(scalar);
  // Tags 28 and 29 from another format would corrupt the numbering of shared values, and readers skip tag 55799.
  const tag = tape.isInteger(slot + 1) ? tape.integer(slot + 1) : undefined;
  return tag !== undefined && tag !== Tag.SHAREABLE && tag !== Tag.SHARED_REFERENCE && tag !== Tag.SELF_DESCRIBED;
}

export const holds: Holds = {
  features:
    Feature.UNDEFINED |
    Feature.NON_FINITE |
    Feature.BIG_INTEGER |
    Feature.BYTES |
    Feature.TIME |
    Feature.TIME_OFFSET |
    Feature.DATE |
    Feature.DECIMAL |
    Feature.RATIONAL |
    Feature.SET |
    Feature.TAG |
    Feature.SIMPLE |
    Feature.TYPED_ARRAY |
    Feature.SPELLING |
    Feature.REFERENCE |
    Feature.OTHER_KEYS |
    Feature.REPEATED_KEYS,
  partly: { features: Feature.TIME | Feature.DATE | Feature.DECIMAL | Feature.TAG, accepts },
  times: { digits: 9, minuteOffsets: true },
  copiesScalars: true,
};
