import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format devgrid is not built yet');
}

export const devgrid: Format = {
  name: 'devgrid',
  description: 'devgrid',
  mediaTypes: ['application/x-devgrid'],
  extensions: ['.devgrid'],
  holds: { features: 0 },
  read: notBuilt,
  write: notBuilt,
};
