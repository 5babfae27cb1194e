import type { Format } from '../format.js';
import { Feature } from '../tape/layout.js';
import { readDump } from './reader.js';
import { MAJOR_VERSION, MINOR_VERSION } from './wire.js';
import { writeDump } from './writer.js';

export const marshal: Format = {
  name: 'marshal',
  description: 'Ruby Marshal 4.8, as data: no class is ever instantiated',
  mediaTypes: ['application/x-ruby-marshal'],
  extensions: ['.marshal', '.dump', '.rvdata2', '.rvdata', '.rxdata'],
  holds: {
    features:
      Feature.NON_FINITE |
      Feature.BIG_INTEGER |
      Feature.BYTES |
      Feature.SYMBOL |
      Feature.FOREIGN_TEXT |
      Feature.RUBY_REGEXP |
      Feature.RUBY_OBJECT |
      Feature.RUBY_ANNOTATION |
      Feature.SPELLING |
      Feature.REFERENCE |
      Feature.OTHER_KEYS |
      Feature.REPEATED_KEYS,
    rubyValues: 'spell',
  },
  sequence: {},
  hasMagic: (bytes) => bytes[0] === MAJOR_VERSION && bytes[1] === MINOR_VERSION,
  read: readDump,
  write: writeDump,
};
