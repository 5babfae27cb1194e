import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';

export const holds: Holds = { features: Feature.BYTES | Feature.NON_FINITE | Feature.OTHER_KEYS | Feature.BIG_INTEGER };
