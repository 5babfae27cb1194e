// Newline-delimited JSON (https://github.com/ndjson/ndjson-spec): one value a line.

import type { Format } from '../../core/format/format.js';
import { holds } from './holds.js';
import { jsonSeq } from './json-seq.js';
import { isBlank, lineEnd } from './lines.js';
import { read } from './reader.js';
import { write } from './writer.js';

export const ndjson: Format = {
  name: 'ndjson',
  description: 'A sequence of JSON values, one a line',
  mediaTypes: ['application/x-ndjson', 'application/jsonl'],
  extensions: ['.ndjson', '.jsonl'],
  furtherMediaTypes: ['application/ndjson', 'application/jsonlines', 'application/x-jsonlines'],
  aliases: ['json-lines'],
  framings: [jsonSeq],
  rank: 8,
  bases: ['json'],
  holds,
  text: true,
  sequence: { always: true, recordEnd: lineEnd, isBlank, after: '\n' },
  detectByReading: 'fallback',
  read,
  write,
};
