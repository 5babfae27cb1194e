import type { Format } from '../format.js';
import type { Job } from '../job.js';
import type { Tape } from '../tape/tape.js';

export function writeValue(_tape: Tape, _root: number, _job: Job, _source: Format): unknown {
  throw new Error('Values are not built yet');
}
