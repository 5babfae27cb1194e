import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format marshal-json is not built yet');
}

export const marshalJson: Format = {
  name: 'marshal-json',
  description: 'marshal-json',
  mediaTypes: ['application/x-marshal-json'],
  extensions: ['.marshal-json'],
  holds: { features: 0 },
  read: notBuilt,
  write: notBuilt,
};
