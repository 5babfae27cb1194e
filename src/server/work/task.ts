// The work that a request needs, done in the same way on the main thread and in a worker.

import {
  CodecError,
  type Conversion,
  categoryOf,
  DEFAULT_LIMITS,
  type Engine,
  type Format,
  inspect,
  type Progress,
  type ResolvedOptions,
  SequenceConverter,
} from '../../../codecs/index.js';
import type { ConversionRequest } from '../../../routes/service.js';
import { QUERY_AUDIENCE } from '../../http/audiences.js';
import { CORE_WRITE_OPTIONS } from '../../http/client-options.js';
import { publicInspection } from '../../http/errors.js';

export type Task =
  | { readonly kind: 'convert' }
  | { readonly kind: 'inspect'; readonly reason: string }
  /** The next records of a sequence. The body is the input that follows `progress`. */
  | { readonly kind: 'batch'; readonly progress: Progress };

export interface Outcome extends Conversion {
  /** The name of the source format, if it was detected. */
  detected?: string;
  /** How far a batch got. */
  progress?: Progress;
}

export const CONVERT: Task = { kind: 'convert' };

/** The inspection's tree has two levels for each level of the payload, so the depth limit is lifted. */
const INSPECTION_LIMITS = { ...DEFAULT_LIMITS, maxDepth: Infinity };

function convert(engine: Engine, body: Buffer, { from, to }: ConversionRequest, options: ResolvedOptions): Outcome {
  if (from !== undefined) return engine.transcode(body, from, to, options);
  const detected = engine.detect(body, options);
  return { ...engine.transcode(body, detected, to, options), detected: detected.name };
}

function inspectBody(engine: Engine, body: Buffer, { from, to, options }: ConversionRequest, reason: string): Outcome {
  const inspection = publicInspection(inspect(engine, body, from, options, reason), QUERY_AUDIENCE);
  return engine.encode(
    to,
    inspection,
    engine.resolve({ ...CORE_WRITE_OPTIONS.pick(options), limits: INSPECTION_LIMITS }),
  );
}

export function isOverLimit(error: unknown): boolean {
  return error instanceof CodecError && categoryOf(error) === 'size';
}

/** A batch stops before a bad record, and the next batch throws its error. */
function batch(
  engine: Engine,
  body: Buffer,
  request: ConversionRequest,
  options: ResolvedOptions,
  progress: Progress,
): Outcome {
  const converter = new SequenceConverter(engine, request.from as Format, request.to, options);
  converter.resume(progress, body);
  const bytes = converter.next(true) ?? Buffer.alloc(0);
  // A batch that only the tighter limits stopped is retried in a worker. Throwing keeps its losses from counting twice.
  if (options !== request.options && isOverLimit(converter.failure)) throw converter.failure;
  return { bytes, losses: converter.losses, progress: converter.progress };
}

/** `options` are the request's options, possibly with tighter limits. */
export function perform(
  engine: Engine,
  task: Task,
  body: Buffer,
  request: ConversionRequest,
  options: ResolvedOptions,
): Outcome {
  switch (task.kind) {
    case 'convert':
      return convert(engine, body, request, options);
    case 'inspect':
      return inspectBody(engine, body, request, task.reason);
    case 'batch':
      return batch(engine, body, request, options, task.progress);
  }
}
