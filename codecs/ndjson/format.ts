import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format ndjson is not built yet');
}

export const ndjson: Format = {
  name: 'ndjson',
  description: 'A sequence of JSON values, one a line',
  mediaTypes: ['application/x-ndjson', 'application/jsonl'],
  extensions: ['.ndjson', '.jsonl'],
  holds: { features: 0 },
  text: true,
  read: notBuilt,
  write: notBuilt,
};
