// The specification of Marshal 4.8: https://docs.ruby-lang.org/en/master/language/marshal_rdoc.html
import type { Format } from '../../core/format/format.js';
import { holds } from './holds.js';
import { type MarshalOptions, options } from './options.js';
import { isCacheFrame } from './rails-cache.js';
import { read } from './reader.js';
import { MAJOR_VERSION, MINOR_VERSION } from './wire.js';
import { write } from './writer.js';

export const marshal: Format<MarshalOptions> = {
  name: 'marshal',
  description: 'Ruby Marshal 4.8, as data: no class is ever instantiated',
  mediaTypes: ['application/x-ruby-marshal'],
  extensions: ['.marshal', '.dump', '.rvdata2', '.rvdata', '.rxdata'],
  aliases: ['ruby-marshal'],
  rank: 3,
  bases: ['msgpack'],
  holds,
  options,
  sequence: {},
  // A Rails cache entry is detected as Marshal too, so that the error can suggest the option `unwrap`.
  hasSignature: (bytes) => (bytes[0] === MAJOR_VERSION && bytes[1] === MINOR_VERSION) || isCacheFrame(bytes),
  runsCodeIn: 'Ruby',
  read,
  write,
};
