// The reference implementation is https://github.com/manvalls/ebjs
import type { Format } from '../../core/format/format.js';
import { holds } from './holds.js';
import { type EbjsOptions, options } from './options.js';
import { read } from './reader.js';
import { write } from './writer.js';

export const ebjs: Format<EbjsOptions> = {
  name: 'ebjs',
  description: 'The data types of ebjs, with shared and cyclic references',
  mediaTypes: ['application/x-ebjs'],
  extensions: ['.ebjs'],
  rank: 14,
  holds,
  options,
  sequence: {},
  read,
  write,
};
