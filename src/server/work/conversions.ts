// Runs conversions through the scheduler, and records their metrics.
import { CodecError, checkLimit, type Format, type Losses } from '../../../codecs/index.js';
import type { ConversionRequest, Exchange, MaybePromise } from '../../../routes/service.js';
import { statusOf } from '../../http/errors.js';
import type { Runtime } from '../runtime.js';
import { SequenceSink } from './sequence-sink.js';
import { CONVERT, OPEN_AND_CONVERT, type Outcome } from './task.js';

const OK = 200;
/** The `from` label of a failed conversion whose source format was left to detection. */
const UNKNOWN = 'unknown';

function countSuccess(
  { metrics }: Runtime,
  { from, to }: ConversionRequest,
  inputBytes: number,
  outcome: Outcome,
): Outcome {
  const pair = metrics.pair(from?.name ?? outcome.detected ?? UNKNOWN, to.name);
  pair.statuses.add(OK);
  pair.addWork(inputBytes, outcome.bytes.length, outcome.losses);
  return outcome;
}

function countFailure({ metrics }: Runtime, { from, to }: ConversionRequest, error: unknown): never {
  if (error instanceof CodecError) metrics.pair(from?.name ?? UNKNOWN, to.name).statuses.add(statusOf(error));
  throw error;
}

/** Rejects a body that exceeds its format's own size limit, without waiting for a worker. */
function checkSize({ from, options: { input, limits } }: ConversionRequest, length: number): void {
  if (input === undefined) checkLimit(from?.sizeLimit, limits, length);
}

export function convertDocument(
  runtime: Runtime,
  exchange: Exchange,
  body: Buffer,
  request: ConversionRequest,
  keepBody: boolean,
): MaybePromise<Outcome> {
  const { length } = body;
  try {
    checkSize(request, length);
    const outcome = runtime.scheduler.run(
      request.opensInput ? OPEN_AND_CONVERT : CONVERT,
      body,
      request,
      exchange,
      keepBody,
    );
    if (!(outcome instanceof Promise)) return countSuccess(runtime, request, length, outcome);
    return outcome.then(
      (done) => countSuccess(runtime, request, length, done),
      (error) => countFailure(runtime, request, error),
    );
  } catch (error) {
    return countFailure(runtime, request, error);
  }
}

export async function convertSequence(
  runtime: Runtime,
  exchange: Exchange,
  request: ConversionRequest & { from: Format },
  write: (bytes: Buffer) => Promise<void>,
): Promise<Losses> {
  try {
    const sink = new SequenceSink(runtime, exchange, request, write);
    await new Promise((resolve, reject) => {
      sink.on('finish', resolve).on('error', reject);
      exchange.signal.addEventListener('abort', () => sink.destroy(exchange.signal.reason));
      // `pipeline` is not used, because on a bad record it would destroy the request and its connection.
      exchange.body.on('error', (error) => sink.destroy(error)).pipe(sink);
    });
    runtime.metrics.pair(request.from.name, request.to.name).statuses.add(OK);
    return sink.losses;
  } catch (error) {
    return countFailure(runtime, request, error);
  }
}
