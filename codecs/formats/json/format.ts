import type { Format } from '../../core/format/format.js';
import { Feature } from '../../core/tape/layout.js';
import { readJson } from './reader.js';
import { writeJson } from './writer.js';

export const json: Format = {
  name: 'json',
  description: 'Plain JSON, as any consumer wants it',
  mediaTypes: ['application/json'],
  extensions: ['.json'],
  holds: { features: Feature.BIG_INTEGER, prefersText: true, quotesBigIntegers: true },
  text: true,
  detectByReading: 'candidate',
  read: readJson,
  write: (tape, root, output, job) => writeJson(tape, root, output, job.options.pretty === true),
};
