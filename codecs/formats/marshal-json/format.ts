// The reference implementations are @savannstm/marshal and marshal-rs; docs/formats/marshal-json.md has both forms.

import type { Format } from '../../core/format/format.js';
import { holds } from './holds.js';
import { type MarshalJsonOptions, options } from './options.js';
import { read } from './reader.js';
import { write } from './writer.js';

export const marshalJson: Format<MarshalJsonOptions> = {
  name: 'marshal-json',
  description: 'Ruby Marshal data as JSON with __symbol__ and __class, or with __type and __value',
  mediaTypes: ['application/x-marshal-json'],
  extensions: ['.marshal-json'],
  rank: 15,
  bases: ['json', 'marshal'],
  holds,
  options,
  text: true,
  read,
  write,
};
