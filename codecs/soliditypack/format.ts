import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format soliditypack is not built yet');
}

export const soliditypack: Format = {
  name: 'soliditypack',
  description: 'soliditypack',
  mediaTypes: ['application/x-soliditypack'],
  extensions: ['.soliditypack'],
  holds: { features: 0 },
  read: notBuilt,
  write: notBuilt,
};
