// Conversions through the scheduler, with their metrics.
import { CodecError, checkLimit, type Format, type Losses } from '../../../codecs/index.js';
import type { Eventually, Exchange, Order } from '../../../routes/service.js';
import { statusOf } from '../../http/errors.js';
import type { HttpExchange } from '../exchange.js';
import type { Runtime } from '../runtime.js';
import { SequenceSink } from './sequence-sink.js';
import { CONVERT, type Outcome } from './task.js';

const OK = 200;
/** The label for a source that was to be detected, in a conversion that failed. */
const UNKNOWN = 'unknown';

function countSuccess({ metrics }: Runtime, { from, to }: Order, inputBytes: number, outcome: Outcome): Outcome {
  const pair = metrics.pair(from?.name ?? outcome.detected ?? UNKNOWN, to.name);
  pair.statuses.add(OK);
  pair.addWork(inputBytes, outcome.bytes.length, outcome.losses);
  return outcome;
}

function countFailure({ metrics }: Runtime, { from, to }: Order, error: unknown): never {
  if (error instanceof CodecError) metrics.pair(from?.name ?? UNKNOWN, to.name).statuses.add(statusOf(error));
  throw error;
}

/** A body beyond its format's own limit need not wait for a worker to be refused. */
function checkSize({ from, options: { input, limits } }: Order, length: number): void {
  if (input === undefined) checkLimit(from?.sizeLimit, limits, length);
}

export function convertDocument(
  runtime: Runtime,
  exchange: Exchange,
  body: Buffer,
  order: Order,
  keepBody: boolean,
): Eventually<Outcome> {
  const { length } = body;
  try {
    checkSize(order, length);
    const outcome = runtime.scheduler.run(CONVERT, body, order, exchange, keepBody);
    if (!(outcome instanceof Promise)) return countSuccess(runtime, order, length, outcome);
    return outcome.then(
      (done) => countSuccess(runtime, order, length, done),
      (error) => countFailure(runtime, order, error),
    );
  } catch (error) {
    return countFailure(runtime, order, error);
  }
}

export async function convertSequence(
  runtime: Runtime,
  exchange: HttpExchange,
  order: Order & { from: Format },
  write: (bytes: Buffer) => Promise<void>,
): Promise<Losses> {
  try {
    const sink = new SequenceSink(runtime, exchange, order, write);
    await new Promise((resolve, reject) => {
      sink.on('finish', resolve).on('error', reject);
      exchange.signal.addEventListener('abort', () => sink.destroy(exchange.signal.reason));
      // Not `pipeline`, which would destroy the request, and the connection with it, at a bad record.
      exchange.body.on('error', (error) => sink.destroy(error)).pipe(sink);
    });
    runtime.metrics.pair(order.from.name, order.to.name).statuses.add(OK);
    return sink.losses;
  } catch (error) {
    return countFailure(runtime, order, error);
  }
}
