// Packets of https://github.com/jacobtread/wsbps-js and gowsps: an id as a varint, then the fields in index order.
import type { Format } from '../../core/format/format.js';
import { Feature } from '../../core/tape/layout.js';
import { readPacket } from './reader.js';
import { writePacket } from './writer.js';

export const wsbps: Format = {
  name: 'wsbps',
  description: 'WebSocket binary packets, by schema',
  mediaTypes: ['application/x-wsbps'],
  extensions: ['.wsbps'],
  holds: { features: Feature.BYTES | Feature.NON_FINITE | Feature.OTHER_KEYS | Feature.BIG_INTEGER },
  schemaBound: true,
  read: readPacket,
  write: writePacket,
};
