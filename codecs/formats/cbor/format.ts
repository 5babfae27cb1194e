import type { Format } from '../../core/format/format.js';
import { Reader } from './reader.js';
import { Info, Major, Tag } from './wire.js';
import { holds, write } from './writer.js';

export const cbor: Format = {
  name: 'cbor',
  description: 'CBOR, RFC 8949',
  mediaTypes: ['application/cbor'],
  extensions: ['.cbor'],
  holds,
  sequence: {},
  hasMagic: (bytes) => bytes[0] === (Major.TAG | Info.TWO_BYTES) && ((bytes[1] << 8) | bytes[2]) === Tag.SELF_DESCRIBED,
  detectByReading: 'candidate',
  read: (input, tape, job) => new Reader(input, tape, job).read(),
  write,
};
