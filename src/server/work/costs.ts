// Estimates how long a task takes, and sets the limits that keep a wrong estimate cheap.
import { type Format, limitValue, OPTIONS, REGISTRY, type ResolvedOptions } from '../../../codecs/index.js';
import type { ConversionRequest } from '../../../routes/service.js';
import type { Task } from './task.js';

const KIB = 1024;
/** The time per byte that is assumed until something has been measured. */
const DEFAULT_MS_PER_BYTE = 4e-6;
/** The time per byte of work that is a thousand times slower than memory: YAML, or gzip of every string. */
const SLOW_MS_PER_BYTE = 2e-3;
/** Below this size, a measurement mostly shows fixed costs and clock noise. */
export const MIN_MEASURED_BYTES = 8 * KIB;
/**
 * The weight of one measurement in the moving average. It is capped at `OUTLIER` times the average, as pauses happen.
 */
const WEIGHT = 1 / 8;
const OUTLIER = 3;

const SIZE_LIMITS = REGISTRY.formats.flatMap(({ sizeLimit }) => sizeLimit ?? []);
const SLOW_OPTIONS = OPTIONS.where(({ slow }) => slow);
/** For a format that has its own size limit, the most bytes that are converted on the event loop. */
const INLINE_SIZE_LIMIT = 16 * KIB;

function isSlow({ from, to, options }: ConversionRequest): boolean {
  return from?.slow === true || to.slow === true || SLOW_OPTIONS.isEnabledIn(options);
}

/** Learns how fast each pair of formats converts on this machine, with the documents that it gets. */
export class Costs {
  private readonly msPerByteByPair = new Map<Format | undefined, Map<Format, number>>();
  private small: { original: ResolvedOptions; tight: ResolvedOptions } | undefined = undefined;

  /** Returns the expected duration in milliseconds. */
  expected(task: Task, request: ConversionRequest, bytes: number): number {
    // An inspection converts to every format, the slow ones too.
    if (task.kind === 'inspect' || isSlow(request)) return bytes * SLOW_MS_PER_BYTE;
    return bytes * (bytes < MIN_MEASURED_BYTES ? DEFAULT_MS_PER_BYTE : this.msPerByteOf(request));
  }

  observe(task: Task, request: ConversionRequest, bytes: number, milliseconds: number): void {
    if (bytes < MIN_MEASURED_BYTES || task.kind !== 'convert' || isSlow(request)) return;
    const msPerByte = this.msPerByteOf(request);
    const measured = Math.min(milliseconds / bytes, msPerByte * OUTLIER);
    const targets = this.msPerByteByPair.get(request.from) ?? new Map();
    this.msPerByteByPair.set(request.from, targets.set(request.to, msPerByte + (measured - msPerByte) * WEIGHT));
  }

  /**
   * Returns the request's options with tighter limits. Small requests mostly repeat their options, so the last are
   * cached.
   */
  inlineOptions(request: ConversionRequest, bytes: number): ResolvedOptions {
    if (bytes >= MIN_MEASURED_BYTES || isSlow(request)) return tightened(request, bytes);
    if (this.small?.original !== request.options)
      this.small = { original: request.options, tight: tightened(request, MIN_MEASURED_BYTES) };
    return this.small.tight;
  }

  private msPerByteOf({ from, to }: ConversionRequest): number {
    return this.msPerByteByPair.get(from)?.get(to) ?? DEFAULT_MS_PER_BYTE;
  }
}

/**
 * Returns limits that no ordinary document of this size reaches. One that does, through shared references, inner
 * compression or a huge integer, costs more than its size suggests and belongs in a worker.
 */
function tightened(request: ConversionRequest, bytes: number): ResolvedOptions {
  const { limits } = request.options;
  const headroom = isSlow(request) ? KIB : 32 * KIB;
  return {
    ...request.options,
    limits: {
      ...limits,
      ...Object.fromEntries(
        SIZE_LIMITS.map((limit) => [limit.name, Math.min(limitValue(limit, limits), INLINE_SIZE_LIMIT)]),
      ),
      maxBody: Math.min(limits.maxBody, 2 * bytes + 8 * headroom),
      maxOutput: Math.min(limits.maxOutput, 8 * bytes + 16 * headroom),
      maxValues: Math.min(limits.maxValues, bytes + headroom),
      maxDigits: Math.min(limits.maxDigits, 1000),
    },
  };
}
