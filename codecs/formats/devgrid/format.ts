// The reference implementation is @devgrid/messagepack 0.3.3: https://github.com/d-e-v-grid/dg-monorepo
import type { Format } from '../../core/format/format.js';
import { holds } from './holds.js';
import { read } from './reader.js';
import { write } from './writer.js';

export const devgrid: Format = {
  name: 'devgrid',
  description: 'MessagePack with extensions for undefined, Error, Date, Map, Set, RegExp, BigInt and Long',
  mediaTypes: ['application/x-devgrid'],
  extensions: ['.devgrid'],
  rank: 11,
  bases: ['msgpack'],
  holds,
  sequence: {},
  read,
  write,
};
