import type { Holds } from '../../core/format/holds.js';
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
