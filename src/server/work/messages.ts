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
  /** The steps were not enough. The task and its body come back, for another attempt. */
  | { readonly unfinished: Pick<TaskMessage, 'task' | 'body'> }
);

/** Smaller buffers may be slices of Node's shared pool, which cannot be transferred. */
const OWN_MEMORY_BYTES = 128 * 1024;

/** Whether the bytes have their memory to themselves, so that it can be transferred to another thread. */
export function isTransferable(bytes: ArrayBufferView): boolean {
  return bytes.byteOffset === 0 && bytes.byteLength >= OWN_MEMORY_BYTES;
}

/**
 * The memory of the large typed arrays in a task or an outcome. What a stream keeps between records can grow to the size
 * of a body, so it is transferred with each batch and counts as bytes in flight.
 */
export function largeBuffersIn(value: unknown): ArrayBuffer[] {
  if (!ArrayBuffer.isView(value))
    return typeof value === 'object' && value !== null ? Object.values(value).flatMap(largeBuffersIn) : [];
  return isTransferable(value) ? [value.buffer as ArrayBuffer] : [];
}
