// The specification is RFC 8259: https://www.rfc-editor.org/rfc/rfc8259
import type { Format } from '../../core/format/format.js';
import { holds } from './holds.js';
import { read } from './reader.js';
import { write } from './writer.js';

export const json: Format = {
  name: 'json',
  description: 'Plain JSON, as any consumer wants it',
  mediaTypes: ['application/json'],
  extensions: ['.json'],
  rank: 1,
  holds,
  text: true,
  detectByReading: 'candidate',
  sequenceFormat: 'ndjson',
  read,
  write,
};
