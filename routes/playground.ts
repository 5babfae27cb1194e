import type { Endpoint } from './service.js';

/** The page and its assets, each `open`. */
export const PLAYGROUND: readonly Endpoint[] = [];
