import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format tlpack is not built yet');
}

export const tlpack: Format = {
  name: 'tlpack',
  description: 'tlpack',
  mediaTypes: ['application/x-tlpack'],
  extensions: ['.tlpack'],
  holds: { features: 0 },
  read: notBuilt,
  write: notBuilt,
};
