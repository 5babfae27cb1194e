import { MIN_INT } from '../../core/base/integers.js';
import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { FROZEN_SET_TAG, MAX_TAG, SET_TAG } from './wire.js';

function acceptsTag(tape: Tape, slot: number): boolean {
  const tag = tape.isInteger(slot + 1) ? tape.integer(slot + 1) : Infinity;
  return tag <= MAX_TAG && tag !== SET_TAG && tag !== FROZEN_SET_TAG;
}

export const holds: Holds = {
  features: Feature.NON_FINITE | Feature.BYTES | Feature.SET | Feature.FROZEN | Feature.TAG,
  partly: { features: Feature.TAG, accepts: acceptsTag },
  integers: { min: MIN_INT, max: ~MIN_INT },
};
