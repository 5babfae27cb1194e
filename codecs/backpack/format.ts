import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format backpack is not built yet');
}

export const backpack: Format = {
  name: 'backpack',
  description: 'backpack',
  mediaTypes: ['application/x-backpack'],
  extensions: ['.backpack'],
  holds: { features: 0 },
  read: notBuilt,
  write: notBuilt,
};
