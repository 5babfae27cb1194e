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
  /** The task's budget, if it is lower than the limits allow. */
  readonly steps: number | undefined;
}

export type ResultMessage = { readonly milliseconds: number } & (
  | { readonly outcome: Omit<Outcome, 'bytes'>; readonly bytes: Uint8Array }
  | { readonly error: Pick<CodecError, 'code' | 'reason'> & Place & { readonly advice: readonly Advice[] } }
  /** The steps were not enough. The body comes back, for another attempt. */
  | { readonly unfinished: Uint8Array }
);

/** Smaller buffers may be slices of Node's shared pool, which cannot be transferred. */
const OWN_MEMORY_BYTES = 128 * 1024;

/** Whether the bytes have their memory to themselves, so that it can be transferred to another thread. */
export function isTransferable(bytes: Uint8Array): boolean {
  return bytes.byteOffset === 0 && bytes.length >= OWN_MEMORY_BYTES;
}
