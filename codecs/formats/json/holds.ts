import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';

/** JSON holds only the basic values, with integers of any size. Everything else is lowered. */
export const holds: Holds = { features: Feature.BIG_INTEGER, prefersText: true, quotesBigIntegers: true };
