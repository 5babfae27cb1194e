// The specification is docs/formats/typed-json.md.

import type { Format } from '../../core/format/format.js';
import { holds } from './holds.js';
import { read } from './reader.js';
import { hasTags } from './signs.js';
import { write } from './writer.js';

export const typedJson: Format = {
  name: 'typed-json',
  description: 'JSON that holds everything without loss, readable and editable',
  mediaTypes: ['application/vnd.polywire+json'],
  extensions: ['.typed.json', '.typed-json'],
  rank: 5,
  bases: ['json'],
  holds,
  text: true,
  showsInBase: hasTags,
  read,
  write,
};
