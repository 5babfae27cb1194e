import type { Format } from '../../core/format/format.js';
import { Reader } from './reader.js';
import { holds, write } from './writer.js';

export const ebjs: Format = {
  name: 'ebjs',
  description: 'The data types of ebjs, with shared and cyclic references',
  mediaTypes: ['application/x-ebjs'],
  extensions: ['.ebjs'],
  holds,
  sequence: {},
  read: (input, tape, job) => new Reader(input, tape, job).read(),
  write,
};
