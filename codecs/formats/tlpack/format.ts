import type { Format } from '../../core/format/format.js';
import { Reader } from './reader.js';
import { holds, Writer } from './writer.js';

export const tlpack: Format = {
  name: 'tlpack',
  description: 'tl-pack, with dictionaries, repeats, compressed values and versioned structures',
  mediaTypes: ['application/x-tlpack'],
  extensions: ['.tlpack'],
  holds,
  read: (input, tape, job) => new Reader(input, tape, job).read(),
  write: (tape, root, output, job) => new Writer(tape, output, job).write(root),
};
