// https://yaml.org/spec/1.2.2
import type { Format } from '../../core/format/format.js';
import { documentEnd, skipBlank } from './documents.js';
import { holds } from './holds.js';
import { read } from './reader.js';
import { write } from './writer.js';

export const yaml: Format = {
  name: 'yaml',
  description: 'YAML 1.2',
  mediaTypes: ['application/yaml', 'application/x-yaml', 'text/yaml'],
  extensions: ['.yaml', '.yml'],
  holds,
  text: true,
  sizeLimit: 'maxYamlBody',
  sequence: {
    recordEnd: documentEnd,
    isBlank: (bytes, start, end) => skipBlank(bytes, start, end) === end,
    before: '---\n',
  },
  read,
  write,
};
