// The messages between the main thread and a worker thread. They can contain only plain data.
import type { Advice, CodecError, Options, Place } from '../../../codecs/index.js';
import type { Outcome, Task } from './task.js';

export interface TaskMessage {
  readonly task: Task;
  readonly body: Uint8Array;
  readonly from: string | undefined;
  readonly to: string;
  /** Only the options that a query can set. The worker has its own copy of the limits, schemas and dictionaries. */
  readonly options: Options;
}

export type ResultMessage =
  | { readonly outcome: Omit<Outcome, 'bytes'>; readonly bytes: Uint8Array; readonly milliseconds: number }
  | { readonly error: Pick<CodecError, 'code' | 'reason'> & Place & { readonly advice: readonly Advice[] } };

/** Smaller buffers may be slices of Node's shared pool, which cannot be transferred. */
const OWN_MEMORY_BYTES = 128 * 1024;

/**
 * Returns the bytes in memory that can be transferred to another thread. It copies them if they are small or `keep` is
 * set.
 */
export function transferable(bytes: Uint8Array, keep: boolean): Uint8Array<ArrayBuffer> {
  const canMove = !keep && bytes.byteOffset === 0 && bytes.length >= OWN_MEMORY_BYTES;
  return canMove ? (bytes as Uint8Array<ArrayBuffer>) : new Uint8Array(bytes);
}
