import { asBuffer, CodecError, type Engine, OPTIONS } from '../../../codecs/index.js';
import type { ConversionRequest, MaybePromise } from '../../../routes/service.js';
import { PolywireError } from '../../http/errors.js';
import { counter, gauge, type Snapshot } from '../metrics.js';
import { Costs, MIN_MEASURED_BYTES } from './costs.js';
import { Lane, type LaneSettings } from './lane.js';
import { transferable } from './messages.js';
import { isOverLimit, type Outcome, perform, type Task } from './task.js';

/** The longest that one task should occupy the event loop, and a thread of the quick lane. */
const INLINE_MILLISECONDS = 5;
const QUICK_MILLISECONDS = 50;
/** Size caps apply too, because one large document can be far slower than the measured average. */
const MAX_INLINE_BYTES = 1024 * 1024;
const MAX_QUICK_BYTES = 8 * 1024 * 1024;

/** The client of a task. `signal` is created lazily, so it is read only if the task goes to a lane. */
interface Client {
  readonly signal: AbortSignal;
}

/** An unexpected error in a codec fails only the request that caused it, and is logged. */
function asCodecError(error: unknown): Error {
  if (error instanceof CodecError) return error;
  return new PolywireError('kernel-fault', 'The conversion stopped on this input', {}, { cause: error });
}

/**
 * Runs a task where it delays others least: on the event loop if it is cheap, else in the quick lane or the bulk lane.
 */
export class Scheduler {
  readonly lanes: { readonly quick: Lane; readonly bulk: Lane };
  private readonly costs = new Costs();

  constructor(
    private readonly engine: Engine,
    settings: LaneSettings,
  ) {
    this.lanes = { quick: new Lane(settings), bulk: new Lane(settings) };
  }

  run(task: Task, body: Buffer, request: ConversionRequest, client: Client, keepBody: boolean): MaybePromise<Outcome> {
    const expected = this.costs.expected(task, request, body.length);
    // An inspection reports an exceeded limit as a result instead of throwing, so it cannot be tried under tighter
    // limits.
    if (expected <= INLINE_MILLISECONDS && body.length <= MAX_INLINE_BYTES && task.kind !== 'inspect') {
      return (
        this.tryInline(task, body, request) ?? this.runInLane(this.lanes.bulk, task, body, request, client, keepBody)
      );
    }
    const isQuick = expected <= QUICK_MILLISECONDS && body.length <= MAX_QUICK_BYTES;
    return this.runInLane(isQuick ? this.lanes.quick : this.lanes.bulk, task, body, request, client, keepBody);
  }

  snapshot(): Snapshot {
    const byLane = (measure: (lane: Lane) => number): Snapshot[number]['values'] =>
      Object.entries(this.lanes).map(([name, lane]) => ({ labels: { lane: name }, value: measure(lane) }));
    return [
      gauge(
        'pool_threads',
        'Worker threads that are running',
        byLane((lane) => lane.threads.length),
      ),
      gauge(
        'pool_queue',
        'Tasks that wait for a thread',
        byLane((lane) => lane.queued),
      ),
      counter(
        'pool_tasks',
        'Tasks done in a worker thread',
        byLane((lane) => lane.completed),
      ),
      counter(
        'pool_deaths',
        'Threads lost to a crash or the timeout',
        byLane((lane) => lane.deaths),
      ),
    ];
  }

  async close(): Promise<void> {
    await Promise.all(Object.values(this.lanes).map((lane) => lane.close()));
  }

  /** Returns undefined if the task exceeded the tighter limits, and so must run in a worker. */
  private tryInline(task: Task, body: Buffer, request: ConversionRequest): Outcome | undefined {
    const isMeasured = body.length >= MIN_MEASURED_BYTES;
    const started = isMeasured ? performance.now() : 0;
    try {
      const outcome = perform(this.engine, task, body, request, this.costs.inlineOptions(request, body.length));
      if (isMeasured) this.costs.observe(task, request, body.length, performance.now() - started);
      return outcome;
    } catch (error) {
      if (isOverLimit(error)) return undefined;
      throw asCodecError(error);
    }
  }

  private async runInLane(
    lane: Lane,
    task: Task,
    body: Buffer,
    request: ConversionRequest,
    client: Client,
    keep: boolean,
  ): Promise<Outcome> {
    const { length } = body;
    const message = {
      task,
      body: transferable(body, keep),
      from: request.from?.name,
      to: request.to.name,
      options: OPTIONS.allText.pick(request.options),
    };
    const { signal } = client;
    const result = await lane.run(message, signal).catch((error) => {
      throw error === signal.reason ? error : asCodecError(error);
    });
    if ('error' in result) {
      const { code, reason, advice, ...place } = result.error;
      throw new CodecError(code, reason, place, { advice });
    }
    this.costs.observe(task, request, length, result.milliseconds);
    return { ...result.outcome, bytes: asBuffer(result.bytes) };
  }
}
