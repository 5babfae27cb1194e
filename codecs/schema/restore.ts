import { PolywireError } from '../errors.js';
import type { Job } from '../job.js';
import type { Document } from '../tape/document.js';

export function restoreTypes(_document: Document, _job: Job): Document {
  throw new PolywireError('invalid-option', 'Schemas are not built yet');
}
