// The specification is YAML 1.2: https://yaml.org/spec/1.2.2

import type { Format } from '../../core/format/format.js';
import { dialects } from './dialects.js';
import { documentEnd, skipBlank } from './documents.js';
import { holds } from './holds.js';
import { sizeLimit } from './options.js';
import { read } from './reader.js';
import { write } from './writer.js';

const KEY_OR_MARKER = /^(---\s|%YAML|[\w:-]+:\s|- )/m;
const CONTROL_CHARACTER = /[^\t\n\r -\xff]/;

export const yaml: Format<object, 'maxYamlBody', keyof typeof dialects> = {
  name: 'yaml',
  description: 'YAML 1.2',
  mediaTypes: ['application/yaml', 'application/x-yaml', 'text/yaml'],
  extensions: ['.yaml', '.yml'],
  furtherMediaTypes: ['text/x-yaml', '+yaml'],
  rank: 7,
  alwaysIndented: true,
  holds,
  dialects,
  text: true,
  sizeLimit,
  sequence: {
    recordEnd: documentEnd,
    isBlank: (bytes, start, end) => skipBlank(bytes, start, end) === end,
    before: '---\n',
  },
  slow: true,
  detectionHint: (start) =>
    KEY_OR_MARKER.test(start) && !CONTROL_CHARACTER.test(start) ? 'It looks like YAML' : undefined,
  read,
  write,
};
