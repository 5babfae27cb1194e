// The reference implementations are https://github.com/jacobtread/wsbps-js and gowsps.

import type { Format } from '../../core/format/format.js';
import { holds } from './holds.js';
import { read } from './reader.js';
import { write } from './writer.js';

export const wsbps: Format = {
  name: 'wsbps',
  description: 'WebSocket binary packets, by schema',
  mediaTypes: ['application/x-wsbps'],
  extensions: ['.wsbps'],
  rank: 17,
  holds,
  schemaBound: true,
  read,
  write,
};
