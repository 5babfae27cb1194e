import { MAX_UINT, MIN_INT } from '../../core/base/integers.js';
import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';

/** backpack holds MessagePack's values and sets. An integer beyond 64 bits becomes a float if that is exact. */
export const holds: Holds = {
  features: Feature.NON_FINITE | Feature.BYTES | Feature.TIME | Feature.SET | Feature.EXTENSION | Feature.OTHER_KEYS,
  // Negative extension types are reserved. Applications may use only the types from 0 up.
  partly: { features: Feature.EXTENSION, accepts: (tape, slot) => tape.variant(slot) >= 0 },
  integers: { min: MIN_INT, max: MAX_UINT, orFloat: true },
  keyEquality: 'javascript',
};
