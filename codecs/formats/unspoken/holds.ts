import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';
import { holds as msgpackHolds } from '../msgpack/holds.js';

/** unspoken holds what MessagePack holds, except for repeated keys: a record has one position for each field. */
export const holds: Holds = {
  ...msgpackHolds,
  features: msgpackHolds.features & ~(Feature.REPEATED_KEYS | Feature.SPELLING),
};
