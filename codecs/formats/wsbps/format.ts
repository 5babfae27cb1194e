// The reference implementations are https://github.com/jacobtread/wsbps-js and gowsps.

import type { Format } from '../../core/format/format.js';
import { schemaOf } from '../../core/transform/schema/check.js';
import { holds } from './holds.js';
import { packetIdOf } from './packets.js';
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
  checkSchema: (options) => void packetIdOf(schemaOf({ options }, 'wsbps')),
  read,
  write,
};
