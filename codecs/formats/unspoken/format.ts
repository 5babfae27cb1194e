// The reference implementation is https://github.com/j1mmie/unspoken; C# MessagePack's indexed keys are the same.

import type { Format } from '../../core/format/format.js';
import { schemaOf } from '../../core/transform/schema/check.js';
import { holds } from './holds.js';
import { options, type UnspokenOptions } from './options.js';
import { read } from './reader.js';
import { write } from './writer.js';

export const unspoken: Format<UnspokenOptions> = {
  name: 'unspoken',
  description: 'MessagePack with objects as positional arrays, by schema',
  mediaTypes: ['application/x-unspoken'],
  extensions: ['.unspoken'],
  rank: 16,
  bases: ['msgpack'],
  holds,
  options,
  schemaBound: true,
  // A validator would coerce the null of an absent field to '' or 0.
  optionsForValidation: { missing: 'omit' },
  checkSchema: (resolved) => void schemaOf({ options: resolved }, 'unspoken'),
  read,
  write,
};
