import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format marshal is not built yet');
}

export const marshal: Format = {
  name: 'marshal',
  description: 'Ruby Marshal 4.8, as data: no class is ever instantiated',
  mediaTypes: ['application/x-ruby-marshal'],
  extensions: ['.marshal', '.dump', '.rvdata2', '.rvdata', '.rxdata'],
  holds: { features: 0 },
  sequence: {},
  read: notBuilt,
  write: notBuilt,
};
