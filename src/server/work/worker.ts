// The entry of a worker thread: https://piscinajs.dev

import { move, transferableSymbol, valueSymbol, workerData } from 'piscina';
import { adviceOf, asBuffer, CodecError, createEngine, placeOf } from '../../../codecs/index.js';
import type { EngineSettings } from '../engine-settings.js';
import { type ResultMessage, type TaskMessage, transferable } from './messages.js';
import { perform } from './task.js';

const engine = createEngine(workerData as EngineSettings);

export default function work({ task, body, from, to, options }: TaskMessage): unknown {
  const { registry } = engine;
  try {
    const request = {
      from: from === undefined ? undefined : registry.get(from),
      to: registry.get(to),
      options: engine.resolve(options),
    };
    const started = performance.now();
    const { bytes: result, ...outcome } = perform(engine, task, asBuffer(body), request, request.options);
    const bytes = transferable(result, false);
    const report: ResultMessage = { outcome, bytes, milliseconds: performance.now() - started };
    return move({ [transferableSymbol]: [bytes.buffer], [valueSymbol]: report });
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    return {
      error: { code: error.code, reason: error.reason, advice: adviceOf(error), ...placeOf(error) },
    } satisfies ResultMessage;
  }
}
