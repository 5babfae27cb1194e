// Objects as positional arrays in MessagePack, as https://github.com/j1mmie/unspoken and C# MessagePack's indexed keys.
import type { Format } from '../../core/format/format.js';
import { Feature } from '../../core/tape/layout.js';
import { msgpack } from '../msgpack/format.js';
import { readUnspoken } from './reader.js';
import { writeUnspoken } from './writer.js';

export const unspoken: Format = {
  name: 'unspoken',
  description: 'MessagePack with objects as positional arrays, by schema',
  mediaTypes: ['application/x-unspoken'],
  extensions: ['.unspoken'],
  holds: { ...msgpack.holds, features: msgpack.holds.features & ~(Feature.REPEATED_KEYS | Feature.SPELLING) },
  schemaBound: true,
  read: readUnspoken,
  write: writeUnspoken,
};
