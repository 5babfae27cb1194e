import { Writable } from 'node:stream';
import {
  addLosses,
  type Format,
  type Losses,
  type Progress,
  SequenceConverter,
  StreamDecompressor,
} from '../../../codecs/index.js';
import type { ConversionRequest, Exchange } from '../../../routes/service.js';
import { CHUNKS_PER_TURN } from '../../http/body.js';
import { PolywireError } from '../../http/errors.js';
import { copyGradually, slicesOf } from '../large-bytes.js';
import type { Runtime } from '../runtime.js';
import { largeBuffersIn } from './messages.js';

const EMPTY = Buffer.alloc(0);
/** Chunks that arrive together are converted together, up to about this size. */
const BATCH_BYTES = 64 * 1024;
/** A stream reserves this much when it starts, so that a busy server does not abort a stream of ordinary records. */
const ALLOWANCE_BYTES = 512 * 1024;
const MAX_ALLOWANCE_SHARE = 1 / 16;
/**
 * If input pauses within a large record, parsing is retried after a delay that is much longer than an attempt takes.
 */
const RETRY_BYTES_PER_MS = 16 * 1024;

/** Consumes the body of a stream. Each batch of records is a task, which the scheduler places like any other. */
export class SequenceSink extends Writable {
  readonly losses: Losses = {};
  /** Only buffers the input and tracks the position. The tasks do the converting. */
  private readonly converter: SequenceConverter;
  private readonly decompressor: StreamDecompressor;
  private converting: Promise<void> = Promise.resolve();
  private retry: NodeJS.Timeout | undefined = undefined;
  private outputTimer: NodeJS.Timeout | undefined = undefined;
  private reservedInput = 0;
  private reservedState = 0;
  /** The size of the large arrays that the formats keep between records. */
  private keptBytes = 0;
  private queuedChunks = 0;
  /** When the record that is arriving must be complete, once it has outgrown the allowance. */
  private deadline = Infinity;

  constructor(
    private readonly runtime: Runtime,
    private readonly exchange: Exchange,
    private readonly request: ConversionRequest & { from: Format },
    private readonly output: (bytes: Buffer) => Promise<void>,
  ) {
    super({ highWaterMark: BATCH_BYTES });
    this.converter = new SequenceConverter(runtime.engine, request.from, request.to, request.options);
    this.decompressor = new StreamDecompressor(
      this.converter,
      (chunk) => this.accept([chunk]),
      (error) => this.destroy(error as Error),
    );
    exchange.reserve(Math.floor(Math.min(ALLOWANCE_BYTES, runtime.inFlightBytes.limit * MAX_ALLOWANCE_SHARE)));
  }

  /** A stream's own backpressure counts only bytes, and would let tens of thousands of tiny chunks into one turn. */
  override write(chunk: unknown): boolean {
    this.queuedChunks++;
    return super.write(chunk) && this.queuedChunks < CHUNKS_PER_TURN;
  }

  override _writev(writes: { chunk: Buffer }[], done: (error?: Error) => void): void {
    if (this.queuedChunks >= CHUNKS_PER_TURN && !this.writableNeedDrain) setImmediate(() => this.emit('drain'));
    this.queuedChunks = 0;
    const chunks = writes.map(({ chunk }) => chunk);
    const written = this.decompressor.passes(chunks[0])
      ? this.accept(chunks)
      : this.decompressor.write(Buffer.concat(chunks));
    written.then(() => done(), done);
  }

  override _final(done: (error?: Error) => void): void {
    const convertRest = (): Promise<void> =>
      this.enqueue(() => {
        this.converter.feed(EMPTY, true);
        return this.convertPending(false);
      });
    this.decompressor
      .end()
      .then(convertRest)
      .then(() => done(), done);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    clearTimeout(this.retry);
    clearTimeout(this.outputTimer);
    this.decompressor.close();
    done(error);
  }

  /** Converts plain input, and then yields to other requests. */
  private async accept(chunks: readonly Buffer[]): Promise<void> {
    await this.enqueue(() => {
      for (const chunk of chunks) this.converter.feed(chunk);
      return this.convertPending(false);
    });
    await new Promise((resolve) => setImmediate(resolve));
  }

  /** Runs steps one at a time, because a retry may still be in a worker when the next chunk arrives. */
  private enqueue(step: () => Promise<void>): Promise<void> {
    clearTimeout(this.retry);
    this.converting = this.converting.then(step);
    return this.converting;
  }

  private async convertPending(force: boolean): Promise<void> {
    const { converter } = this;
    if (!force && performance.now() > this.deadline) throw this.timeoutError('A large record did not arrive');
    this.reserveInput();
    if (converter.isWorthTrying(force)) {
      do await this.convertBatch();
      while (converter.isWorthTrying(false));
    }
    if (!converter.isDeferringRetry) return;
    clearTimeout(this.retry);
    const retry = (): unknown => this.enqueue(() => this.convertPending(true)).catch((error) => this.destroy(error));
    this.retry = setTimeout(retry, converter.bufferedBytes / RETRY_BYTES_PER_MS);
  }

  private async convertBatch(): Promise<void> {
    const { converter, exchange, request, runtime } = this;
    if (this.destroyed) throw this.errored;
    const { pending: chunks, progress } = converter;
    const pending = chunks.length === 1 ? chunks[0] : await copyGradually(chunks);
    const started = performance.now();
    const outcome = await runtime.scheduler.run({ kind: 'batch', progress }, pending, request, exchange, true);
    const { bytes, losses } = outcome;
    const reached = outcome.progress as Progress;
    const used = reached.offset - progress.offset;
    converter.resume(reached, pending.subarray(used));
    this.keptBytes = largeBuffersIn(reached).reduce((sum, { byteLength }) => sum + byteLength, 0);
    // Time spent waiting for a worker does not count against the client's deadline.
    this.deadline = used > 0 ? Infinity : this.deadline + performance.now() - started;
    runtime.metrics.pair(request.from.name, request.to.name).addWork(used, bytes.length, losses);
    Object.assign(this.losses, addLosses(this.losses, losses));
    if (bytes.length > ALLOWANCE_BYTES) await this.outputLarge(bytes);
    else if (bytes.length > 0) await this.output(bytes);
    this.reserveInput();
  }

  /** Output beyond the allowance uses bytes that other requests need, so it must be read within the request timeout. */
  private async outputLarge(bytes: Buffer): Promise<void> {
    const { exchange, runtime } = this;
    exchange.reserveResult(bytes.length - ALLOWANCE_BYTES);
    const giveUp = (): unknown => this.destroy(this.timeoutError('A large result was not read'));
    this.outputTimer = setTimeout(giveUp, runtime.config.requestTimeout);
    for await (const slice of slicesOf(bytes)) await this.output(slice);
    clearTimeout(this.outputTimer);
    exchange.release(bytes.length - ALLOWANCE_BYTES);
  }

  private timeoutError(what: string): PolywireError {
    const reason = `${what} within ${this.runtime.config.requestTimeout} ms`;
    return new PolywireError('request-timeout', reason, { record: this.converter.records });
  }

  /** Returns `wanted`. */
  private changeReserved(reserved: number, wanted: number): number {
    if (wanted > reserved) this.exchange.reserve(wanted - reserved);
    else this.exchange.release(reserved - wanted);
    return wanted;
  }

  private reserveInput(): void {
    this.reservedState = this.changeReserved(this.reservedState, this.decompressor.windowBytes + this.keptBytes);
    const beyondAllowance = Math.max(0, this.converter.bufferedBytes - ALLOWANCE_BYTES);
    this.reservedInput = this.changeReserved(this.reservedInput, beyondAllowance);
    if (this.reservedInput > 0)
      this.deadline = Math.min(this.deadline, performance.now() + this.runtime.config.requestTimeout);
  }
}
