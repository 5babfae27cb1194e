// The work that a request needs, done in the same way on the main thread and in a worker.

import {
  asBuffer,
  Budget,
  type Conversion,
  DEFAULT_LIMITS,
  type Engine,
  type Format,
  inspect,
  type Progress,
  SequenceConverter,
} from '../../../codecs/index.js';
import type { ConversionRequest } from '../../../routes/service.js';
import { QUERY_AUDIENCE } from '../../http/audiences.js';
import { CORE_WRITE_OPTIONS } from '../../http/client-options.js';
import { publicInspection } from '../../http/errors.js';

export type Task =
  | { readonly kind: 'convert'; readonly opensInput: boolean }
  | { readonly kind: 'inspect'; readonly reason: string }
  /** The bytes that a reader would get from the body. */
  | { readonly kind: 'unwrap' }
  /** The next records of a sequence. The body is the input that follows `progress`. */
  | { readonly kind: 'batch'; readonly progress: Progress };

export interface Outcome extends Conversion {
  /** The name of the source format, if it was detected. */
  detected?: string;
  /** How far a batch got. */
  progress?: Progress;
}

export const CONVERT: Task = { kind: 'convert', opensInput: false };
export const OPEN_AND_CONVERT: Task = { kind: 'convert', opensInput: true };

/** The inspection's tree has two levels for each level of the payload, so the depth limit is lifted. */
const INSPECTION_LIMITS = { ...DEFAULT_LIMITS, maxDepth: Infinity };

function openAndConvert(
  engine: Engine,
  body: Buffer,
  { from, to, options }: ConversionRequest,
  budget?: Budget,
): Outcome {
  if (from !== undefined) return engine.openAndConvert(body, from, to, options, budget);
  let detected: string | undefined;
  const conversion = engine.openAndConvert(body, from, to, options, budget, ({ name }) => (detected = name));
  return { ...conversion, detected };
}

function inspectBody(
  engine: Engine,
  body: Buffer,
  request: ConversionRequest,
  reason: string,
  budget?: Budget,
): Outcome {
  const { from, to, options } = request;
  const inspection = publicInspection(inspect(engine, body, from, options, reason, budget), QUERY_AUDIENCE);
  const layout = engine.resolve({
    ...CORE_WRITE_OPTIONS.pick(options),
    compress: options.compress,
    limits: INSPECTION_LIMITS,
  });
  // An inspection reports errors instead of throwing them. If the budget is what failed, it fails here again.
  return engine.encode(to, inspection, layout, budget);
}

/** A batch stops before a record that is bad, or that the budget does not cover. The next batch starts with that one. */
function batch(engine: Engine, body: Buffer, request: ConversionRequest, progress: Progress, budget?: Budget): Outcome {
  const converter = new SequenceConverter(engine, request.from as Format, request.to, request.options, budget);
  converter.resume(progress, body);
  const bytes = converter.next(true) ?? Buffer.alloc(0);
  return { bytes, losses: converter.losses, progress: converter.progress };
}

/** Without a `budget`, the task may do all the work that the limits allow. */
export function perform(
  engine: Engine,
  task: Task,
  body: Buffer,
  request: ConversionRequest,
  budget?: Budget,
): Outcome {
  switch (task.kind) {
    case 'convert':
      if (task.opensInput) return openAndConvert(engine, body, request, budget);
      return engine.transcode(body, request.from as Format, request.to, request.options, budget);
    case 'inspect':
      return inspectBody(engine, body, request, task.reason, budget);
    case 'unwrap':
      return { bytes: asBuffer(engine.open(body, request.from, request.options, budget)), losses: {} };
    case 'batch':
      return batch(engine, body, request, task.progress, budget);
  }
}

/** Performs a task within a smaller budget than the limits allow. Returns undefined if that was not enough. */
export function attempt(
  engine: Engine,
  task: Task,
  body: Buffer,
  request: ConversionRequest,
  steps: number,
  deadline?: number,
): Outcome | undefined {
  const budget = new Budget(Math.min(steps, request.options.limits.maxWork), deadline);
  try {
    return perform(engine, task, body, request, budget);
  } catch (error) {
    if (budget.isExhausted) return undefined;
    throw error;
  }
}
