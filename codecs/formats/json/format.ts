// The specification is RFC 8259: https://www.rfc-editor.org/rfc/rfc8259
import type { Format } from '../../core/format/format.js';
import { adjacentValues } from './adjacent.js';
import { holds } from './holds.js';
import { adviseJsonc, readJsonc } from './jsonc.js';
import { read } from './reader.js';
import { write } from './writer.js';

export const json: Format<object, string, 'jsonc'> = {
  name: 'json',
  description: 'Plain JSON, as any consumer wants it',
  mediaTypes: ['application/json'],
  extensions: ['.json'],
  rank: 1,
  holds,
  text: true,
  detectByReading: 'candidate',
  sequenceFormat: 'ndjson',
  sourceSequence: adjacentValues(false),
  dialects: { jsonc: { read: readJsonc, sourceSequence: adjacentValues(true) } },
  dialectAdvice: adviseJsonc,
  read,
  write,
};
