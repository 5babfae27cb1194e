import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';
import { Feature } from '../tape/layout.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format json is not built yet');
}

export const json: Format = {
  name: 'json',
  description: 'Plain JSON, as any consumer wants it',
  mediaTypes: ['application/json'],
  extensions: ['.json'],
  holds: { features: Feature.BIG_INTEGER, prefersText: true, quotesBigIntegers: true },
  text: true,
  detectByReading: 'candidate',
  read: notBuilt,
  write: notBuilt,
};
