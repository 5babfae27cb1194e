import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';

/** soliditypack holds Solidity's values: int256 and uint256, bytes, addresses and bytes32. It has no floats. */
export const holds: Holds = {
  features: Feature.BIG_INTEGER | Feature.BYTES | Feature.ETHEREUM,
  integers: { min: -(2n ** 255n), max: 2n ** 256n - 1n },
  noFloats: true,
};
