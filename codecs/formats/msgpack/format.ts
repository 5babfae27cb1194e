import type { Format } from '../../core/format/format.js';
import { readMsgpack } from './reader.js';
import { MSGPACK_HOLDS, writeMsgpack } from './writer.js';

export const msgpack: Format = {
  name: 'msgpack',
  description: 'MessagePack',
  mediaTypes: ['application/msgpack', 'application/x-msgpack', 'application/vnd.msgpack'],
  extensions: ['.msgpack', '.mpk', '.mp'],
  holds: MSGPACK_HOLDS,
  sequence: {},
  detectByReading: 'candidate',
  read: readMsgpack,
  write: writeMsgpack,
};
