import { generateDocument } from '../support/documents.js';

export const SMALL = 100;
export const MEDIUM = 15_000;
export const LARGE = 600_000;
export const HUGE = 30_000_000;

/** What the routes of `servers/app.ts` answer. */
export const APP_SIZES = [SMALL, MEDIUM];

/** A JSON array of records, of about this many bytes. */
export const records = (bytes: number): Buffer => generateDocument('records', bytes);
