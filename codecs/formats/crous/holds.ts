import { MIN_INT } from '../../core/base/integers.js';
import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { FROZEN_SET_TAG, MAX_TAG, SET_TAG } from './wire.js';

/** A tag must be an integer of at most 32 bits, and not one of the two that crous uses for sets. */
function acceptsTag(tape: Tape, slot: number): boolean {
  const tag = tape.isInteger(slot + 1) ? tape.integer(slot + 1) : Infinity;
  return tag <= MAX_TAG && tag !== SET_TAG && tag !== FROZEN_SET_TAG;
}

/**
 * crous holds Python's basic values, including tuples and frozen sets. Integers are signed 64-bit; keys are strings.
 */
export const holds: Holds = {
  features: Feature.NON_FINITE | Feature.BYTES | Feature.SET | Feature.FROZEN | Feature.TAG,
  partly: { features: Feature.TAG, accepts: acceptsTag },
  integers: { min: MIN_INT, max: ~MIN_INT },
  keyEquality: 'javascript',
};
