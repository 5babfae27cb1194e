import type { Job } from '../../core/engine/job.js';
import type { Format } from '../../core/format/format.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { Feature } from '../../core/tape/layout.js';
import { isCacheFrame, readCacheEntry } from './rails-cache.js';
import { readDump } from './reader.js';
import { MAJOR_VERSION, MINOR_VERSION } from './wire.js';
import { writeDump } from './writer.js';

function read(input: Input, tape: TapeBuilder, job: Job): void {
  if (job.options.unwrap !== undefined) {
    readCacheEntry(input, tape);
  } else if (input.peek() !== MAJOR_VERSION && isCacheFrame(input.bytes, input.position)) {
    throw input.malformed('this is a Rails cache entry; set unwrap=rails-cache to read its value', input.position);
  } else {
    readDump(input, tape);
  }
}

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
  // A cache entry is claimed too, so that its error can suggest the option.
  hasMagic: (bytes) => (bytes[0] === MAJOR_VERSION && bytes[1] === MINOR_VERSION) || isCacheFrame(bytes),
  read,
  write: writeDump,
};
