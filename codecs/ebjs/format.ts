import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format ebjs is not built yet');
}

export const ebjs: Format = {
  name: 'ebjs',
  description: 'ebjs',
  mediaTypes: ['application/x-ebjs'],
  extensions: ['.ebjs'],
  holds: { features: 0 },
  read: notBuilt,
  write: notBuilt,
};
