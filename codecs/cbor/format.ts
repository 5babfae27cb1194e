import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format cbor is not built yet');
}

export const cbor: Format = {
  name: 'cbor',
  description: 'CBOR, RFC 8949',
  mediaTypes: ['application/cbor'],
  extensions: ['.cbor'],
  holds: { features: 0 },
  sequence: {},
  read: notBuilt,
  write: notBuilt,
};
