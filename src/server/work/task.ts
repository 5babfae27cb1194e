// The work that a request needs, done in the same way on the main thread and in a worker.
import type { Conversion, Engine } from '../../../codecs/engine.js';
import { inspect } from '../../../codecs/inspect/inspect.js';
import { DEFAULT_LIMITS } from '../../../codecs/limits.js';
import type { ResolvedOptions } from '../../../codecs/options.js';
import type { Order } from '../../../routes/service.js';

export type Task = { readonly kind: 'convert' } | { readonly kind: 'inspect'; readonly reason: string };

export interface Outcome extends Conversion {
  /** The name of the source format, if it was detected. */
  detected?: string;
}

export const CONVERT: Task = { kind: 'convert' };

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

/** `options` are the order's, or the same under tighter limits. */
export function perform(engine: Engine, task: Task, body: Buffer, order: Order, options: ResolvedOptions): Outcome {
  switch (task.kind) {
    case 'convert':
      return convert(engine, body, order, options);
    case 'inspect':
      return explain(engine, body, order, task.reason);
  }
}
