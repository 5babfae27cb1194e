import type { Context } from '../../format/context.js';
import type { Tape } from '../../tape/tape.js';

const MIB = 1024 * 1024;
const MIN_YOUNG_BYTES = 48 * MIB;
const YOUNG_SHARE = 0.1;
const MAX_USED_SHARE = 0.85;

/**
 * Estimates the room for long-lived objects. V8's heap limit includes the young generation, whose size depends on the
 * Node version and is not exposed by any API.
 */
function oldGenerationBytes(heapLimit: number): number {
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
  const chosen = [...flags.matchAll(/--max[-_]old[-_]space[-_]size[= ]([1-9]\d*)/g)].at(-1)?.[1];
  const estimate = heapLimit - Math.max(MIN_YOUNG_BYTES, heapLimit * YOUNG_SHARE);
  return chosen === undefined ? estimate : Math.min(Number(chosen) * MIB, estimate);
}

/**
 * Throws if the heap is nearly full. Two bytes of input can decode to a 200-byte object, and running out of heap would
 * end the process.
 */
export function checkHeap(context: Context, tape: Tape, slot: number): void {
  const { used_heap_size: used, heap_size_limit: limit } = process.getBuiltinModule('node:v8').getHeapStatistics();
  if (used < oldGenerationBytes(limit) * MAX_USED_SHARE) return;
  throw context.refusal('The decoded value would not fit in the JavaScript heap', tape, slot, 'out-of-memory');
}
