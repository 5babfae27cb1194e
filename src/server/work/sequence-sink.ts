import { Writable } from 'node:stream';
import { type Format, type Losses, type LossName, type Progress, SequenceConverter } from '../../../codecs/index.js';
import type { Order } from '../../../routes/service.js';
import { PolywireError } from '../../http/errors.js';
import type { HttpExchange } from '../exchange.js';
import type { Runtime } from '../runtime.js';

const NOTHING = Buffer.alloc(0);
/** Chunks that arrive together are converted together, up to about this size. */
const GATHERED_BYTES = 64 * 1024;
/** A stream is admitted with this much room, so that a busy server does not break off one of ordinary records. */
const ALLOWANCE_BYTES = 512 * 1024;
const MOST_ALLOWANCE_SHARE = 1 / 16;
/** When input pauses in a large record, it is tried again after a wait well above the time that trying takes. */
const RETRY_BYTES_PER_MS = 16 * 1024;

/** Takes the body of a stream. Each batch of records is a task, so a large or slow one goes to a worker. */
export class SequenceSink extends Writable {
  readonly losses: Losses = {};
  /** Keeps the input and its place; the tasks do the converting. */
  private readonly converter: SequenceConverter;
  private converting: Promise<void> = Promise.resolve();
  private retry: NodeJS.Timeout | undefined = undefined;
  private outputTimer: NodeJS.Timeout | undefined = undefined;
  private heldInput = 0;
  /** When the record that is arriving must be complete, once it has outgrown the allowance. */
  private deadline = Infinity;

  constructor(
    private readonly runtime: Runtime,
    private readonly exchange: HttpExchange,
    private readonly order: Order & { from: Format },
    private readonly output: (bytes: Buffer) => Promise<void>,
  ) {
    super({ highWaterMark: GATHERED_BYTES });
    this.converter = new SequenceConverter(runtime.engine, order.from, order.to, order.options);
    exchange.hold(Math.floor(Math.min(ALLOWANCE_BYTES, runtime.budget.bound * MOST_ALLOWANCE_SHARE)));
  }

  /** Other requests get a turn between two calls. */
  override _writev(chunks: { chunk: Buffer }[], done: (error?: Error) => void): void {
    this.inTurn(() => {
      for (const { chunk } of chunks) this.converter.feed(chunk);
      return this.convertPending(false);
    }).then(() => setImmediate(done), done);
  }

  override _final(done: (error?: Error) => void): void {
    this.inTurn(() => {
      this.converter.feed(NOTHING, true);
      return this.convertPending(false);
    }).then(() => done(), done);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    clearTimeout(this.retry);
    clearTimeout(this.outputTimer);
    done(error);
  }

  /** A retry may still be in a worker when the next chunk comes. */
  private inTurn(step: () => Promise<void>): Promise<void> {
    clearTimeout(this.retry);
    this.converting = this.converting.then(step);
    return this.converting;
  }

  private async convertPending(insist: boolean): Promise<void> {
    const { converter } = this;
    if (!insist && performance.now() > this.deadline) throw this.tooSlow('A large record did not arrive');
    this.holdInput();
    if (converter.isWorthTrying(insist)) {
      do await this.convertBatch();
      while (converter.isWorthTrying(false));
    }
    if (!converter.isHoldingBack) return;
    clearTimeout(this.retry);
    const retry = (): unknown => this.inTurn(() => this.convertPending(true)).catch((error) => this.destroy(error));
    this.retry = setTimeout(retry, converter.bufferedBytes / RETRY_BYTES_PER_MS);
  }

  private async convertBatch(): Promise<void> {
    const { converter, exchange, order, runtime } = this;
    if (this.destroyed) throw this.errored;
    const { pending, progress } = converter;
    const started = performance.now();
    const outcome = await runtime.scheduler.run({ kind: 'batch', progress }, pending, order, exchange, true);
    const { bytes, losses } = outcome;
    const reached = outcome.progress as Progress;
    const used = reached.offset - progress.offset;
    converter.resume(reached, pending.subarray(used));
    // The wait for a worker is not the client's doing.
    this.deadline = used > 0 ? Infinity : this.deadline + performance.now() - started;
    runtime.metrics.pair(order.from.name, order.to.name).addWork(used, bytes.length, losses);
    for (const [name, count] of Object.entries(losses) as [LossName, number][]) {
      this.losses[name] = (this.losses[name] ?? 0) + count;
    }
    if (bytes.length > ALLOWANCE_BYTES) await this.outputLarge(bytes);
    else if (bytes.length > 0) await this.output(bytes);
    this.holdInput();
  }

  /** What goes beyond the allowance is taken from other requests, so it has their deadline too. */
  private async outputLarge(bytes: Buffer): Promise<void> {
    const { exchange, runtime } = this;
    exchange.holdResult(bytes.length - ALLOWANCE_BYTES);
    const giveUp = (): unknown => this.destroy(this.tooSlow('A large result was not read'));
    this.outputTimer = setTimeout(giveUp, runtime.config.requestTimeout);
    await this.output(bytes);
    clearTimeout(this.outputTimer);
    exchange.release(bytes.length - ALLOWANCE_BYTES);
  }

  private tooSlow(what: string): PolywireError {
    const reason = `${what} within ${this.runtime.config.requestTimeout} ms`;
    return new PolywireError('request-timeout', reason, { record: this.converter.records });
  }

  private holdInput(): void {
    const change = Math.max(0, this.converter.bufferedBytes - ALLOWANCE_BYTES) - this.heldInput;
    if (change > 0) this.exchange.hold(change);
    else this.exchange.release(-change);
    this.heldInput += change;
    if (this.heldInput > 0)
      this.deadline = Math.min(this.deadline, performance.now() + this.runtime.config.requestTimeout);
  }
}
