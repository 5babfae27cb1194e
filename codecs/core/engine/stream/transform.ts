import { Transform, type TransformCallback } from 'node:stream';
import type { Losses } from '../../base/losses.js';
import { GzipWriter } from '../compression/gzip-writer.js';
import type { SequenceConverter } from './converter.js';
import { StreamDecompressor } from './decompressor.js';

/** A Transform from the bytes of one sequence to the bytes of another. */
export interface ConvertStream extends Transform {
  /** The losses so far. */
  readonly losses: Losses;
  /** The records converted so far. */
  readonly records: number;
}

const NOTHING = Buffer.alloc(0);
/** When input pauses in a large record, it is tried again after a delay that is much longer than the attempt takes. */
const RETRY_BYTES_PER_MS = 32 * 1024;

/** Converts no further ahead than its reader reads, and fails only once the good records have all been read. */
export class SequenceTransform extends Transform implements ConvertStream {
  /** The write, or the end, that waits until its input is converted. */
  private waiting: (() => void) | undefined = undefined;
  /** The readable side's buffer is full. */
  private isFull = false;
  private failure: Error | undefined = undefined;
  private retry: NodeJS.Timeout | undefined = undefined;
  private readonly decompressor: StreamDecompressor;
  private readonly compressor: GzipWriter | undefined;

  constructor(
    private readonly converter: SequenceConverter,
    /** Turns a failure into the error that the stream emits. */
    private readonly translateError: (error: unknown) => unknown = (error) => error,
  ) {
    super();
    const deliver = (chunk: Buffer): Promise<void> => new Promise((resolve) => this.accept(chunk, false, resolve));
    this.decompressor = new StreamDecompressor(converter, deliver, (error) => this.fail(error));
    this.compressor = converter.options.compress && new GzipWriter();
  }

  get losses(): Losses {
    return this.converter.losses;
  }

  get records(): number {
    return this.converter.records;
  }

  override _transform(chunk: Buffer, _encoding: BufferEncoding, done: TransformCallback): void {
    if (this.decompressor.passes(chunk)) this.accept(chunk, false, done);
    else
      this.decompressor.write(chunk).then(
        () => done(),
        (error) => this.fail(error),
      );
  }

  override _flush(done: TransformCallback): void {
    const finish = (): void => done(null, this.compressor?.end());
    this.decompressor.end().then(
      () => this.accept(NOTHING, true, finish),
      (error) => this.fail(error),
    );
  }

  override _read(size: number): void {
    if (this.isFull) {
      this.isFull = false;
      this.pump(false);
    }
    super._read(size);
  }

  override read(size?: number): unknown {
    const chunk: unknown = super.read(size);
    this.failOnceRead();
    return chunk;
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    clearTimeout(this.retry);
    this.decompressor.close();
    done(error);
  }

  private accept(chunk: Buffer, last: boolean, done: () => void): void {
    clearTimeout(this.retry);
    this.waiting = done;
    try {
      this.converter.feed(chunk, last);
    } catch (error) {
      this.fail(error);
    }
    if (!this.isFull) this.pump(false);
  }

  private pump(force: boolean): void {
    if (this.failure !== undefined || this.destroyed) return;
    try {
      for (let output = this.converter.next(force); output !== undefined; output = this.converter.next()) {
        if (!this.push(this.compressor?.add(output) ?? output)) {
          this.isFull = true;
          return;
        }
      }
    } catch (error) {
      this.fail(error);
      return;
    }
    if (this.converter.isDeferringRetry) {
      this.retry = setTimeout(() => this.pump(true), this.converter.bufferedBytes / RETRY_BYTES_PER_MS);
    }
    const done = this.waiting;
    this.waiting = undefined;
    done?.();
  }

  private fail(error: unknown): void {
    this.failure = this.translateError(error) as Error;
    this.failOnceRead();
  }

  /** Destroying a stream drops what it has buffered. */
  private failOnceRead(): void {
    if (this.failure !== undefined && this.readableLength === 0) process.nextTick(() => this.destroy(this.failure));
  }
}
