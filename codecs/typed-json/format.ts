import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';
import { Feature } from '../tape/layout.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format typed-json is not built yet');
}

export const typedJson: Format = {
  name: 'typed-json',
  description: 'JSON that holds everything without loss, readable and editable',
  mediaTypes: ['application/vnd.polywire+json'],
  extensions: ['.typed.json', '.typed-json'],
  holds: { features: Feature.ALL, rubyValues: 'keep' },
  text: true,
  read: notBuilt,
  write: notBuilt,
};
