import type { Format } from '../../core/format/format.js';
import { DEVGRID_HOLDS } from './holds.js';
import { readDevgrid } from './reader.js';
import { writeDevgrid } from './writer.js';

export const devgrid: Format = {
  name: 'devgrid',
  description: 'MessagePack with extensions for undefined, Error, Date, Map, Set, RegExp, BigInt and Long',
  mediaTypes: ['application/x-devgrid'],
  extensions: ['.devgrid'],
  holds: DEVGRID_HOLDS,
  sequence: {},
  read: readDevgrid,
  write: writeDevgrid,
};
