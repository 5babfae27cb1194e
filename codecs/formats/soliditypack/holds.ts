import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';

export const holds: Holds = {
  features: Feature.BIG_INTEGER | Feature.BYTES | Feature.ETHEREUM,
  integers: { min: -(2n ** 255n), max: 2n ** 256n - 1n },
  noFloats: true,
};
