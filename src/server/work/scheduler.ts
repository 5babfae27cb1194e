import { asBuffer, CodecError, type Engine, OPTIONS } from '../../../codecs/index.js';
import type { Eventually, Order } from '../../../routes/service.js';
import { PolywireError } from '../../http/errors.js';
import { counter, gauge, type Snapshot } from '../metrics.js';
import { Costs, MEASURED_BYTES } from './costs.js';
import { Lane, type LaneSettings } from './lane.js';
import { transferable } from './messages.js';
import { isOverLimit, type Outcome, perform, type Task } from './task.js';

/** The longest that one task should keep the event loop, and a thread of the quick lane. */
const INLINE_MILLISECONDS = 5;
const QUICK_MILLISECONDS = 50;
/** Whatever the pace has been, one document of this size can be far slower. */
const MOST_INLINE_BYTES = 1024 * 1024;
const MOST_QUICK_BYTES = 8 * 1024 * 1024;

/** Who a task is for. The signal is asked for only if the task goes to a lane. */
interface Client {
  readonly signal: AbortSignal;
}

const TEXT_OPTIONS = OPTIONS.where(() => true);

/** A fault in a codec costs the request that met it, and is logged. */
function asRefusal(error: unknown): Error {
  if (error instanceof CodecError) return error;
  return new PolywireError('kernel-fault', 'The conversion stopped on this input', {}, { cause: error });
}

/** Runs a task where it holds up the least: at once if cheap, else in the quick lane, or in the bulk lane. */
export class Scheduler {
  readonly lanes: { readonly quick: Lane; readonly bulk: Lane };
  private readonly costs = new Costs();

  constructor(
    private readonly engine: Engine,
    settings: LaneSettings,
  ) {
    this.lanes = { quick: new Lane(settings), bulk: new Lane(settings) };
  }

  run(task: Task, body: Buffer, order: Order, client: Client, keepBody: boolean): Eventually<Outcome> {
    const expected = this.costs.expected(task, order, body.length);
    // An inspection reports a limit as a finding, so it cannot be tried under tighter ones.
    if (expected <= INLINE_MILLISECONDS && body.length <= MOST_INLINE_BYTES && task.kind !== 'inspect') {
      return this.tryInline(task, body, order) ?? this.hand(this.lanes.bulk, task, body, order, client, keepBody);
    }
    const isQuick = expected <= QUICK_MILLISECONDS && body.length <= MOST_QUICK_BYTES;
    return this.hand(isQuick ? this.lanes.quick : this.lanes.bulk, task, body, order, client, keepBody);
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

  /** Undefined if the task turned out larger than its size told. */
  private tryInline(task: Task, body: Buffer, order: Order): Outcome | undefined {
    const isMeasured = body.length >= MEASURED_BYTES;
    const started = isMeasured ? performance.now() : 0;
    try {
      const outcome = perform(this.engine, task, body, order, this.costs.inlineOptions(order, body.length));
      if (isMeasured) this.costs.observe(task, order, body.length, performance.now() - started);
      return outcome;
    } catch (error) {
      if (isOverLimit(error)) return undefined;
      throw asRefusal(error);
    }
  }

  private async hand(
    lane: Lane,
    task: Task,
    body: Buffer,
    order: Order,
    client: Client,
    keep: boolean,
  ): Promise<Outcome> {
    const { length } = body;
    const assignment = {
      task,
      body: transferable(body, keep),
      from: order.from?.name,
      to: order.to.name,
      options: TEXT_OPTIONS.pick(order.options),
    };
    const { signal } = client;
    const report = await lane.run(assignment, signal).catch((error) => {
      throw error === signal.reason ? error : asRefusal(error);
    });
    if ('refusal' in report) {
      const { code, reason, advice, ...place } = report.refusal;
      throw new CodecError(code, reason, place, { advice });
    }
    this.costs.observe(task, order, length, report.milliseconds);
    return { ...report.outcome, bytes: asBuffer(report.bytes) };
  }
}
