import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format msgpack is not built yet');
}

export const msgpack: Format = {
  name: 'msgpack',
  description: 'MessagePack',
  mediaTypes: ['application/msgpack', 'application/x-msgpack', 'application/vnd.msgpack'],
  extensions: ['.msgpack', '.mpk', '.mp'],
  holds: { features: 0 },
  sequence: {},
  detectByReading: 'candidate',
  read: notBuilt,
  write: notBuilt,
};
