// The entry of a worker thread: https://piscinajs.dev

import { move, transferableSymbol, valueSymbol, workerData } from 'piscina';
import { adviceOf, asBuffer, CodecError, createEngine, placeOf } from '../../../codecs/index.js';
import type { EngineSettings } from '../engine-settings.js';
import { isTransferable, largeBuffersIn, type ResultMessage, type TaskMessage } from './messages.js';
import { attempt, perform } from './task.js';

const engine = createEngine(workerData as EngineSettings);

function transferring(bytes: Uint8Array, state: object, message: ResultMessage): unknown {
  return move({ [transferableSymbol]: [bytes.buffer, ...largeBuffersIn(state)], [valueSymbol]: message });
}

export default function work({ task, body, from, to, options, steps }: TaskMessage): unknown {
  const { registry } = engine;
  const started = performance.now();
  try {
    const request = {
      from: from === undefined ? undefined : registry.get(from),
      to: registry.get(to),
      options: engine.resolve(options),
    };
    const input = asBuffer(body);
    const done =
      steps === undefined ? perform(engine, task, input, request) : attempt(engine, task, input, request, steps);
    const milliseconds = performance.now() - started;
    if (done === undefined) return transferring(body, task, { unfinished: { task, body }, milliseconds });
    const { bytes: result, ...outcome } = done;
    const bytes = isTransferable(result) ? result : new Uint8Array(result);
    return transferring(bytes, outcome, { outcome, bytes, milliseconds });
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    return {
      error: { code: error.code, reason: error.reason, advice: adviceOf(error), ...placeOf(error) },
      milliseconds: performance.now() - started,
    } satisfies ResultMessage;
  }
}
