import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format unspoken is not built yet');
}

export const unspoken: Format = {
  name: 'unspoken',
  description: 'unspoken',
  mediaTypes: ['application/x-unspoken'],
  extensions: ['.unspoken'],
  holds: { features: 0 },
  schemaBound: true,
  read: notBuilt,
  write: notBuilt,
};
