import { asBuffer, CodecError, DEFAULT_LIMITS, type Engine, OPTIONS } from '../../../codecs/index.js';
import type { ConversionRequest, MaybePromise } from '../../../routes/service.js';
import { PolywireError } from '../../http/errors.js';
import { copyGradually } from '../large-bytes.js';
import { counter, gauge, type Snapshot } from '../metrics.js';
import { Costs } from './costs.js';
import { EventLoopShare } from './event-loop-share.js';
import { Lane, type LaneSettings } from './lane.js';
import { isTransferable } from './messages.js';
import { attempt, type Outcome, type Task } from './task.js';

/**
 * For each place: the longest that a task is expected to take there, the largest body, and the budget that stops a task
 * whose estimate was wrong. Steps bound the kernels, which cannot be interrupted, and the deadline bounds the rest.
 */
const EVENT_LOOP = { milliseconds: 5, bytes: 1024 * 1024, steps: 1_500_000, deadline: 8 };
const QUICK_LANE = { milliseconds: 50, bytes: 8 * 1024 * 1024, steps: 30_000_000 };
/** Such a task takes less time than reading its request did, so it need not wait for a turn. */
const TRIVIAL = { bytes: 2048, steps: 5000 };

/** The client of a task. `signal` is created lazily, so it is read only if the task goes to a lane. */
interface Client {
  readonly signal: AbortSignal;
}

interface Work {
  readonly task: Task;
  readonly body: Buffer;
  readonly request: ConversionRequest;
  readonly client: Client;
  /** The caller needs the body afterwards, so its memory must not be transferred. */
  readonly keepBody: boolean;
}

/** An unexpected error in a codec fails only the request that caused it, and is logged. */
function asCodecError(error: unknown): Error {
  if (error instanceof CodecError) return error;
  return new PolywireError('kernel-fault', 'The conversion stopped on this input', {}, { cause: error });
}

/**
 * Runs a task where it delays others least: on the event loop if it is cheap, else in the quick lane or the bulk lane.
 * A task that outgrows one place starts again in the next.
 */
export class Scheduler {
  readonly lanes: { readonly quick: Lane; readonly bulk: Lane };
  private readonly costs = new Costs();
  private readonly share = new EventLoopShare();

  constructor(
    private readonly engine: Engine,
    settings: LaneSettings,
  ) {
    this.lanes = { quick: new Lane(settings), bulk: new Lane(settings) };
    // Compiling the kernels takes longer than any one request may hold the event loop.
    engine.encode(engine.registry.json, null, engine.resolve({ limits: DEFAULT_LIMITS }));
  }

  run(task: Task, body: Buffer, request: ConversionRequest, client: Client, keepBody: boolean): MaybePromise<Outcome> {
    const work = { task, body, request, client, keepBody };
    const { length } = body;
    const expected = this.costs.expected(task, request, length);
    if (expected > QUICK_LANE.milliseconds || length > QUICK_LANE.bytes) return this.runInLanes(work, false);
    // An inspection needs a workspace of its own, and making one takes milliseconds.
    if (expected > EVENT_LOOP.milliseconds || length > EVENT_LOOP.bytes || task.kind === 'inspect')
      return this.runInLanes(work, true);
    if (this.share.hasRoom) return this.runOnEventLoop(work);
    const trivial = length <= TRIVIAL.bytes ? this.tryOnEventLoop(work, TRIVIAL.steps) : undefined;
    return trivial ?? this.share.enqueue(() => this.runOnEventLoop(work));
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

  private runOnEventLoop(work: Work): MaybePromise<Outcome> {
    return this.tryOnEventLoop(work, EVENT_LOOP.steps) ?? this.runInLanes(work, true);
  }

  private tryOnEventLoop({ task, body, request }: Work, steps: number): Outcome | undefined {
    const started = performance.now();
    let outcome: Outcome | undefined;
    try {
      outcome = attempt(this.engine, task, body, request, steps, started + EVENT_LOOP.deadline);
      return outcome;
    } catch (error) {
      throw asCodecError(error);
    } finally {
      const milliseconds = performance.now() - started;
      this.share.spend(milliseconds);
      this.costs.observe(task, request, body.length, milliseconds, outcome !== undefined);
    }
  }

  private async runInLanes({ task, body, request, client, keepBody }: Work, triesQuickLane: boolean): Promise<Outcome> {
    const { length } = body;
    const { signal } = client;
    const message = {
      from: request.from?.name,
      to: request.to.name,
      options: OPTIONS.allText.pick(request.options),
    };
    const bytes: Uint8Array = !keepBody && isTransferable(body) ? body : await copyGradually([body]);
    let transferred = { task, body: bytes };
    for (let isQuick = triesQuickLane; ; isQuick = false) {
      const lane = isQuick ? this.lanes.quick : this.lanes.bulk;
      const steps = isQuick ? QUICK_LANE.steps : undefined;
      const result = await lane.run({ ...message, ...transferred, steps }, signal).catch((error) => {
        throw error === signal.reason ? error : asCodecError(error);
      });
      this.costs.observe(task, request, length, result.milliseconds, 'outcome' in result);
      if ('outcome' in result) return { ...result.outcome, bytes: asBuffer(result.bytes) };
      if ('error' in result) {
        const { code, reason, advice, ...place } = result.error;
        throw new CodecError(code, reason, place, { advice });
      }
      transferred = result.unfinished;
    }
  }
}
