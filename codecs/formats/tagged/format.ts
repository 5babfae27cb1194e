// The specification is docs/formats/tagged.md.

import type { Format } from '../../core/format/format.js';
import { hasSignature } from './header.js';
import { holds } from './holds.js';
import { options, type TaggedOptions } from './options.js';
import { read } from './reader.js';
import { write } from './writer.js';

export const tagged: Format<TaggedOptions> = {
  name: 'tagged',
  description: "polywire's own binary format: everything, without loss, smallest",
  mediaTypes: ['application/vnd.polywire.tagged'],
  extensions: ['.tagged'],
  rank: 4,
  holds,
  options,
  sequence: {},
  hasSignature,
  read,
  write,
};
