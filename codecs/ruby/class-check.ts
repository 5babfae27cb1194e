import { PolywireError } from '../errors.js';
import type { Job } from '../job.js';
import type { Tape } from '../tape/tape.js';

export function checkClasses(_tape: Tape, _job: Job): void {
  throw new PolywireError('invalid-option', 'The class check is not built yet');
}
