import type { Format } from '../../core/format/format.js';
import { readBackpack } from './reader.js';
import { BACKPACK_HOLDS, writeBackpack } from './writer.js';

export const backpack: Format = {
  name: 'backpack',
  description: 'MessagePack with a string table, Map and Set',
  mediaTypes: ['application/x-backpack'],
  extensions: ['.backpack'],
  holds: BACKPACK_HOLDS,
  sequence: {},
  read: readBackpack,
  write: writeBackpack,
};
