import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';
import { Feature } from '../tape/layout.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format tagged is not built yet');
}

export const tagged: Format = {
  name: 'tagged',
  description: "polywire's own binary format: everything, without loss, smallest",
  mediaTypes: ['application/vnd.polywire.tagged'],
  extensions: ['.tagged'],
  holds: { features: Feature.ALL, rubyValues: 'keep' },
  sequence: {},
  read: notBuilt,
  write: notBuilt,
};
