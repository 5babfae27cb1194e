import type { Context } from '../../format/context.js';
import type { Tape } from '../../tape/tape.js';

const MIB = 1024 * 1024;
const LEAST_YOUNG_BYTES = 48 * MIB;
const YOUNG_SHARE = 0.1;
const FULL = 0.85;

/** V8's limit includes the young generation, where nothing stays. Its size varies with Node, and no API tells it. */
function oldGenerationBytes(heapLimit: number): number {
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
  const chosen = [...flags.matchAll(/--max[-_]old[-_]space[-_]size[= ]([1-9]\d*)/g)].at(-1)?.[1];
  const estimate = heapLimit - Math.max(LEAST_YOUNG_BYTES, heapLimit * YOUNG_SHARE);
  return chosen === undefined ? estimate : Math.min(Number(chosen) * MIB, estimate);
}

/** Two bytes of input can stand for an object of two hundred. A full heap ends the process, so stop short of it. */
export function checkHeap(context: Context, tape: Tape, slot: number): void {
  const { used_heap_size: used, heap_size_limit: limit } = process.getBuiltinModule('node:v8').getHeapStatistics();
  if (used < oldGenerationBytes(limit) * FULL) return;
  throw context.refusal('The decoded value would not fit in the JavaScript heap', tape, slot, 'out-of-memory');
}
