// Estimates how long a task takes. A wrong estimate wastes an attempt and no more, because the attempt has a budget.
import type { Format } from '../../../codecs/index.js';
import type { ConversionRequest } from '../../../routes/service.js';
import type { Task } from './task.js';

/** The time per byte that is assumed until something has been measured. */
const DEFAULT_MS_PER_BYTE = 4e-6;
/** An inspection converts to every format, and describes each value. */
const INSPECTION_MS_PER_BYTE = 2e-3;
/** Below this size, a measurement mostly shows fixed costs and clock noise. */
const MIN_MEASURED_BYTES = 8 * 1024;
/**
 * The weight of one measurement in the moving average. It is capped at `OUTLIER` times the average, as pauses happen.
 */
const WEIGHT = 1 / 8;
const OUTLIER = 3;

/** Learns how fast each pair of formats converts on this machine, with the documents that it gets. */
export class Costs {
  private readonly msPerByteByPair = new Map<Format | undefined, Map<Format, number>>();

  /** Returns the expected duration in milliseconds. */
  expected(task: Task, request: ConversionRequest, bytes: number): number {
    if (task.kind === 'inspect') return bytes * INSPECTION_MS_PER_BYTE;
    return bytes * (bytes < MIN_MEASURED_BYTES ? DEFAULT_MS_PER_BYTE : this.msPerByteOf(request));
  }

  /** A task that failed or ran out of its budget shows only that the whole would have taken at least this long. */
  observe(task: Task, request: ConversionRequest, bytes: number, milliseconds: number, isFinished: boolean): void {
    if (bytes < MIN_MEASURED_BYTES || task.kind !== 'convert') return;
    const msPerByte = this.msPerByteOf(request);
    const measured = Math.min(milliseconds / bytes, msPerByte * OUTLIER);
    if (!isFinished && measured <= msPerByte) return;
    const targets = this.msPerByteByPair.get(request.from) ?? new Map();
    this.msPerByteByPair.set(request.from, targets.set(request.to, msPerByte + (measured - msPerByte) * WEIGHT));
  }

  private msPerByteOf({ from, to }: ConversionRequest): number {
    return this.msPerByteByPair.get(from)?.get(to) ?? DEFAULT_MS_PER_BYTE;
  }
}
