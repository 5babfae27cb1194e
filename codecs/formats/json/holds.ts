import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';

export const holds: Holds = { features: Feature.BIG_INTEGER, prefersText: true, quotesBigIntegers: true };
