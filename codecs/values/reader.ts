import type { Format } from '../format.js';
import type { Job } from '../job.js';
import type { TapeBuilder } from '../tape/builder.js';

export function readValue(_value: unknown, _tape: TapeBuilder, _job: Job, _target: Format): void {
  throw new Error('Values are not built yet');
}
