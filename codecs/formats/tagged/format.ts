// The specification is docs/formats/tagged.md.
import type { Format } from '../../core/format/format.js';
import { Feature } from '../../core/tape/layout.js';
import { hasMagic } from './header.js';
import { readTagged } from './reader.js';
import { writeTagged } from './writer.js';

export const tagged: Format = {
  name: 'tagged',
  description: "polywire's own binary format: everything, without loss, smallest",
  mediaTypes: ['application/vnd.polywire.tagged'],
  extensions: ['.tagged'],
  holds: { features: Feature.ALL, rubyValues: 'keep' },
  sequence: {},
  hasMagic,
  read: readTagged,
  write: writeTagged,
};
