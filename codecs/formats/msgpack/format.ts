// The specification is https://github.com/msgpack/msgpack/blob/master/spec.md
import type { Format } from '../../core/format/format.js';
import { holds } from './holds.js';
import { read } from './reader.js';
import { write } from './writer.js';

export const msgpack: Format = {
  name: 'msgpack',
  description: 'MessagePack',
  mediaTypes: ['application/msgpack', 'application/x-msgpack', 'application/vnd.msgpack'],
  extensions: ['.msgpack', '.mpk', '.mp'],
  aliases: ['messagepack'],
  rank: 2,
  holds,
  sequence: {},
  detectByReading: 'candidate',
  read,
  write,
};
