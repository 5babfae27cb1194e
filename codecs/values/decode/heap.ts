import type { Job } from '../../job.js';
import type { Tape } from '../../tape/tape.js';

/** V8's limit includes the young generation, where nothing stays. */
const YOUNG_BYTES = 48 * 1024 * 1024;
const FULL = 0.85;

/** Two bytes of input can stand for an object of two hundred. A full heap ends the process, so stop short of it. */
export function checkHeap(job: Job, tape: Tape, slot: number): void {
  const { used_heap_size: used, heap_size_limit: limit } = process.getBuiltinModule('node:v8').getHeapStatistics();
  if (used < (limit - YOUNG_BYTES) * FULL) return;
  throw job.refusal('The decoded value would not fit in the JavaScript heap', tape, slot, 'out-of-memory');
}
