// The reference implementation is https://github.com/axiomchronicles/crous
import type { Format } from '../../core/format/format.js';
import { holds } from './holds.js';
import { read } from './reader.js';
import { LEGACY_MAGIC, MAGIC } from './wire.js';
import { write } from './writer.js';

export const crous: Format = {
  name: 'crous',
  description: 'The binary format of crous: FLUX, and for reading also the older CROU and the text form CROUT',
  mediaTypes: ['application/x-crous'],
  extensions: ['.crous'],
  rank: 13,
  holds,
  sequence: {},
  hasSignature: (bytes) => [MAGIC, LEGACY_MAGIC].some((magic) => magic.every((byte, at) => bytes[at] === byte)),
  read,
  write,
};
