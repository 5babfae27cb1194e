import type { Holds } from '../../core/format/holds.js';
import { featuresOf } from '../../core/tape/kinds.js';
import { Feature, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { TIMESTAMP } from './wire.js';

/**
 * A str may contain invalid UTF-8, as old writers produced, but it cannot declare another encoding. An extension may
 * have any type except -1, which is reserved for timestamps.
 */
function accepts(tape: Tape, slot: number): boolean {
  if (tape.kind(slot) === Kind.EXTENSION) return tape.variant(slot) !== TIMESTAMP;
  return tape.kind(slot) === Kind.FOREIGN_STRING && tape.encoding(slot) === 'UTF-8';
}

export const holds: Holds = {
  features:
    Feature.NON_FINITE |
    Feature.BYTES |
    Feature.FOREIGN_TEXT |
    Feature.TIME |
    Feature.EXTENSION |
    Feature.OTHER_KEYS |
    Feature.REPEATED_KEYS,
  partly: { features: Feature.FOREIGN_TEXT | Feature.EXTENSION, accepts },
};

/** For a dialect that also holds `features`, if only in part. It holds a node only if `test` accepts it too. */
export function narrowedHolds(features: number, test: NonNullable<Holds['partly']>['accepts']): Holds {
  const standard = Feature.FOREIGN_TEXT | Feature.EXTENSION;
  return {
    features: holds.features | features,
    partly: {
      features: standard | features,
      accepts: (tape, slot, options) =>
        (!(featuresOf(tape.kind(slot), tape.variant(slot)) & standard) || accepts(tape, slot)) &&
        test(tape, slot, options),
    },
  };
}
