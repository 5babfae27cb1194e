// The reference implementation is @andrew_l/tl-pack: https://github.com/men232/toolkit
import type { Format } from '../../core/format/format.js';
import { holds } from './holds.js';
import { options, type TlpackOptions } from './options.js';
import { checkEnd, read, readRecord } from './reader.js';
import { write, writeEnd, writeRecord } from './writer.js';

export const tlpack: Format<TlpackOptions> = {
  name: 'tlpack',
  description: 'tl-pack, with dictionaries, repeats, compressed values and versioned structures',
  mediaTypes: ['application/x-tlpack'],
  extensions: ['.tlpack'],
  rank: 12,
  holds,
  options,
  sequence: { stateful: { readRecord, checkEnd, writeRecord, writeEnd } },
  read,
  write,
};
