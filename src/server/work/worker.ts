// The entry of a worker thread: https://piscinajs.dev

import { move, transferableSymbol, valueSymbol, workerData } from 'piscina';
import { asBuffer, CodecError, createEngine, placeOf } from '../../../codecs/index.js';
import type { EngineSettings } from '../engine-settings.js';
import { type Assignment, type Report, transferable } from './messages.js';
import { perform } from './task.js';

const engine = createEngine(workerData as EngineSettings);

export default function work({ task, body, from, to, options }: Assignment): unknown {
  const { registry } = engine;
  try {
    const order = {
      from: from === undefined ? undefined : registry.get(from),
      to: registry.get(to),
      options: engine.resolve(options),
    };
    const started = performance.now();
    const { bytes: result, ...outcome } = perform(engine, task, asBuffer(body), order, order.options);
    const bytes = transferable(result, false);
    const report: Report = { outcome, bytes, milliseconds: performance.now() - started };
    return move({ [transferableSymbol]: [bytes.buffer], [valueSymbol]: report });
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    return {
      refusal: { code: error.code, reason: error.reason, advice: error.advice, ...placeOf(error) },
    } satisfies Report;
  }
}
