// What a task is expected to cost, and the limits that keep a wrong guess cheap.
import { type Format, limitValue, OPTIONS, REGISTRY, type ResolvedOptions } from '../../../codecs/index.js';
import type { Order } from '../../../routes/service.js';
import type { Task } from './task.js';

const KIB = 1024;
/** Milliseconds a byte, until something has been measured. */
const USUAL_PACE = 4e-6;
/** For what works a thousand times slower than memory: YAML, or gzip of every string. */
const SLOW_PACE = 2e-3;
/** Below this size, fixed costs and the clock say more than the bytes do. */
export const MEASURED_BYTES = 8 * KIB;
/** One measurement moves the pace by this share, and counts as at most this many times the pace: pauses happen. */
const WEIGHT = 1 / 8;
const OUTLIER = 3;

const SIZE_LIMITS = REGISTRY.formats.flatMap(({ sizeLimit }) => sizeLimit ?? []);
const SLOW_OPTIONS = OPTIONS.where(({ slow }) => slow);
/** The most bytes of a format with a size limit of its own that are converted on the event loop. */
const INLINE_SIZE_LIMIT = 16 * KIB;

function isSlow({ from, to, options }: Order): boolean {
  return from?.slow === true || to.slow === true || SLOW_OPTIONS.isEnabledIn(options);
}

/** Learns how fast each pair of formats converts on this machine, with the documents that it gets. */
export class Costs {
  private readonly paces = new Map<Format | undefined, Map<Format, number>>();
  private small: { given: ResolvedOptions; tight: ResolvedOptions } | undefined = undefined;

  /** In milliseconds. */
  expected(task: Task, order: Order, bytes: number): number {
    // An inspection converts to every format, the slow ones too.
    if (task.kind === 'inspect' || isSlow(order)) return bytes * SLOW_PACE;
    return bytes * (bytes < MEASURED_BYTES ? USUAL_PACE : this.paceOf(order));
  }

  observe(task: Task, order: Order, bytes: number, milliseconds: number): void {
    if (bytes < MEASURED_BYTES || task.kind !== 'convert' || isSlow(order)) return;
    const pace = this.paceOf(order);
    const measured = Math.min(milliseconds / bytes, pace * OUTLIER);
    const targets = this.paces.get(order.from) ?? new Map();
    this.paces.set(order.from, targets.set(order.to, pace + (measured - pace) * WEIGHT));
  }

  /** The order's options under tighter limits. Small requests mostly repeat their options, and share the result. */
  inlineOptions(order: Order, bytes: number): ResolvedOptions {
    if (bytes >= MEASURED_BYTES || isSlow(order)) return tightened(order, bytes);
    if (this.small?.given !== order.options)
      this.small = { given: order.options, tight: tightened(order, MEASURED_BYTES) };
    return this.small.tight;
  }

  private paceOf({ from, to }: Order): number {
    return this.paces.get(from)?.get(to) ?? USUAL_PACE;
  }
}

/**
 * Limits that no ordinary document of this size reaches. What does reach them, through shared references, inner
 * compression or a huge integer, costs more than its size told, and belongs in a worker.
 */
function tightened(order: Order, bytes: number): ResolvedOptions {
  const { limits } = order.options;
  const headroom = isSlow(order) ? KIB : 32 * KIB;
  return {
    ...order.options,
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
