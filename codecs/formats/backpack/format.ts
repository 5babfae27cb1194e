// The reference implementation is @nrsk/backpack 1.0.0: https://github.com/norskeld/backpack
import type { Format } from '../../core/format/format.js';
import { holds } from './holds.js';
import { read } from './reader.js';
import { write } from './writer.js';

export const backpack: Format = {
  name: 'backpack',
  description: 'MessagePack with a string table, Map and Set',
  mediaTypes: ['application/x-backpack'],
  extensions: ['.backpack'],
  rank: 9,
  bases: ['msgpack'],
  holds,
  sequence: {},
  read,
  write,
};
