// What crosses between the main thread and a worker thread. Only plain data can.
import type { CodecError, Options, Place } from '../../../codecs/index.js';
import type { Outcome, Task } from './task.js';

export interface Assignment {
  readonly task: Task;
  readonly body: Uint8Array;
  readonly from: string | undefined;
  readonly to: string;
  /** The options of the table. The worker has its own copy of the limits, schemas and dictionaries. */
  readonly options: Options;
}

export type Report =
  | { readonly outcome: Omit<Outcome, 'bytes'>; readonly bytes: Uint8Array; readonly milliseconds: number }
  | { readonly refusal: Pick<CodecError, 'code' | 'reason' | 'advice'> & Place };

/** Smaller buffers may be slices of Node's shared pool, which cannot be given away. */
const OWN_MEMORY_BYTES = 128 * 1024;

/** The same bytes in memory that can be transferred to another thread: a copy, unless they are large and not needed. */
export function transferable(bytes: Uint8Array, keep: boolean): Uint8Array<ArrayBuffer> {
  const canMove = !keep && bytes.byteOffset === 0 && bytes.length >= OWN_MEMORY_BYTES;
  return canMove ? (bytes as Uint8Array<ArrayBuffer>) : new Uint8Array(bytes);
}
