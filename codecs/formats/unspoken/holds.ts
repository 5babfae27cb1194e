import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';
import { holds as msgpackHolds } from '../msgpack/holds.js';

export const holds: Holds = {
  ...msgpackHolds,
  features: msgpackHolds.features & ~(Feature.REPEATED_KEYS | Feature.SPELLING),
};
