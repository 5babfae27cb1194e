// The specification is docs/formats/typed-json.md.
import type { Format } from '../../core/format/format.js';
import { Feature } from '../../core/tape/layout.js';
import { readTypedJson } from './reader.js';
import { writeTypedJson } from './writer.js';

export const typedJson: Format = {
  name: 'typed-json',
  description: 'JSON that holds everything without loss, readable and editable',
  mediaTypes: ['application/vnd.polywire+json'],
  extensions: ['.typed.json', '.typed-json'],
  holds: { features: Feature.ALL, rubyValues: 'keep' },
  text: true,
  read: readTypedJson,
  write: writeTypedJson,
};
