import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format crous is not built yet');
}

export const crous: Format = {
  name: 'crous',
  description: 'crous',
  mediaTypes: ['application/x-crous'],
  extensions: ['.crous'],
  holds: { features: 0 },
  read: notBuilt,
  write: notBuilt,
};
