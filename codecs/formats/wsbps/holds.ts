import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';

/**
 * The schema decides what a packet holds. Keys other than strings are listed because a map's keys may be numbers. Big
 * integers are not lowered either: the writer checks each number against its field's type.
 */
export const holds: Holds = { features: Feature.BYTES | Feature.NON_FINITE | Feature.OTHER_KEYS | Feature.BIG_INTEGER };
