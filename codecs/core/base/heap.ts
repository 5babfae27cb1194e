// Watches the JavaScript heap. Two bytes of input can become a 200-byte object, and a full heap ends the process.
import { CodecError } from './errors.js';
import { MIB } from './limits.js';

const MIN_YOUNG_BYTES = 48 * MIB;
const YOUNG_SHARE = 0.1;
const MAX_USED_SHARE = 0.85;
/** A conversion that has added less than this share is not what fills the heap. */
const HARMLESS_SHARE = 0.03;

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

/** The heap's use during one conversion. */
export class HeapWatch {
  private usedAtFirst: number | undefined = undefined;
  private room: number | undefined = undefined;

  /** Throws if the conversion is filling the heap, or would with `wantedBytes` more. */
  check(wantedBytes: number): void {
    const { used_heap_size: used, heap_size_limit: limit } = process.getBuiltinModule('node:v8').getHeapStatistics();
    this.room ??= oldGenerationBytes(limit);
    const total = used + wantedBytes;
    this.usedAtFirst ??= used;
    if (total < this.room * MAX_USED_SHARE || total - this.usedAtFirst < this.room * HARMLESS_SHARE) return;
    throw new CodecError('out-of-memory', 'The document would not fit in the JavaScript heap');
  }
}
