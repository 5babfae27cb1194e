// The work that a request needs, done in the same way on the main thread and in a worker.

import { PolywireError } from '../../../codecs/core/base/errors.js';
import { DEFAULT_LIMITS } from '../../../codecs/core/base/limits.js';
import type { Conversion, Engine } from '../../../codecs/core/engine/engine.js';
import { inspect } from '../../../codecs/core/engine/inspect/inspect.js';
import { type Progress, SequenceConverter } from '../../../codecs/core/engine/stream/converter.js';
import type { Format } from '../../../codecs/core/format/format.js';
import type { ResolvedOptions } from '../../../codecs/core/format/options.js';
import type { Order } from '../../../routes/service.js';

export type Task =
  | { readonly kind: 'convert' }
  | { readonly kind: 'inspect'; readonly reason: string }
  /** The next records of a sequence. The body is the input from `progress` on. */
  | { readonly kind: 'batch'; readonly progress: Progress };

export interface Outcome extends Conversion {
  /** The name of the source format, if it was detected. */
  detected?: string;
  /** How far a batch got. */
  progress?: Progress;
}

export const CONVERT: Task = { kind: 'convert' };

const TOO_LARGE = 413;
/** A tree nests two levels for each of the payload's. */
const INSPECTION_LIMITS = { ...DEFAULT_LIMITS, maxDepth: Infinity };

function convert(engine: Engine, body: Buffer, { from, to }: Order, options: ResolvedOptions): Outcome {
  if (from !== undefined) return engine.transcode(body, from, to, options);
  const detected = engine.detect(body, options);
  return { ...engine.transcode(body, detected, to, options), detected: detected.name };
}

function explain(engine: Engine, body: Buffer, { from, to, options }: Order, reason: string): Outcome {
  const { pretty, keys, output } = options;
  const inspection = inspect(engine, body, from, options, reason);
  return engine.encode(to, inspection, engine.resolve({ pretty, keys, output, limits: INSPECTION_LIMITS }));
}

export function isOverLimit(error: unknown): boolean {
  return error instanceof PolywireError && error.status === TOO_LARGE;
}

/** A batch stops ahead of a bad record, and the next one throws it. */
function batch(engine: Engine, body: Buffer, order: Order, options: ResolvedOptions, progress: Progress): Outcome {
  const converter = new SequenceConverter(engine, order.from as Format, order.to, options);
  converter.resume(progress, body);
  const bytes = converter.next(true) ?? Buffer.alloc(0);
  // A record that only the tighter limits stopped is tried again, and its losses must not count twice.
  if (options !== order.options && isOverLimit(converter.failure)) throw converter.failure;
  return { bytes, losses: converter.losses, progress: converter.progress };
}

/** `options` are the order's, or the same under tighter limits. */
export function perform(engine: Engine, task: Task, body: Buffer, order: Order, options: ResolvedOptions): Outcome {
  switch (task.kind) {
    case 'convert':
      return convert(engine, body, order, options);
    case 'inspect':
      return explain(engine, body, order, task.reason);
    case 'batch':
      return batch(engine, body, order, options, task.progress);
  }
}
