import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format wsbps is not built yet');
}

export const wsbps: Format = {
  name: 'wsbps',
  description: 'wsbps',
  mediaTypes: ['application/x-wsbps'],
  extensions: ['.wsbps'],
  holds: { features: 0 },
  schemaBound: true,
  read: notBuilt,
  write: notBuilt,
};
