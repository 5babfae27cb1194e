// Conversions through the scheduler, with their metrics.
import { PolywireError } from '../../../codecs/errors.js';
import type { Eventually, Exchange, Order } from '../../../routes/service.js';
import type { Runtime } from '../runtime.js';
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
  if (error instanceof PolywireError) metrics.pair(from?.name ?? UNKNOWN, to.name).statuses.add(error.status);
  throw error;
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
