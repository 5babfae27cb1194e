// Opens a stream that turns out to be compressed. Unlike a document, a stream cannot be read to its end to find out
// whether it is valid as it is, so its first bytes have to decide.

import { Budget } from '../../base/budget.js';
import { CodecError, categoryOf } from '../../base/errors.js';
import type { ChunkDecoder, Compression } from '../compression/compression.js';
import { compressionOf, mayBeCompressed } from '../compression/index.js';
import { looksLikeText } from '../preview.js';
import { Probe } from '../probe.js';
import type { SequenceConverter } from './converter.js';

const HEAD_BYTES = 1024;
/** A trial on the head stops after this many steps of work, and then counts as having found no fault. */
const TRIAL_STEPS = 200_000;
/** A sender may wait for the result of its first records, so those are not held for longer than this. */
const PAUSE_MILLISECONDS = 500;

/** Why the head is looked at: it has grown, the sender has paused, or no more bytes will be added. */
type Occasion = 'chunk' | 'pause' | 'full' | 'end';

/** The fault that `trial` returns or throws, unless it only ran into a limit. */
function faultOf(trial: (budget: Budget) => unknown): CodecError | undefined {
  let outcome: unknown;
  try {
    outcome = trial(new Budget(TRIAL_STEPS));
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    outcome = error;
  }
  return outcome instanceof CodecError && categoryOf(outcome) === 'input' ? outcome : undefined;
}

/** Passes the chunks of a stream on, decompressed if need be. Call `write` or `end` only once the last call is done. */
export class StreamDecompressor {
  /** The first bytes, which are held until they show whether the stream is compressed. */
  private head: Buffer | undefined = Buffer.alloc(0);
  private decoder: ChunkDecoder | undefined = undefined;
  private pause: NodeJS.Timeout | undefined = undefined;
  private releasing: Promise<void> | undefined = undefined;

  constructor(
    private readonly converter: Pick<SequenceConverter, 'engine' | 'from' | 'options'>,
    /** Takes plain bytes, and resolves when it is ready for more. */
    private readonly deliver: (chunk: Buffer) => Promise<void>,
    /** Takes an error that arose between two calls. */
    private readonly fail: (error: unknown) => void,
  ) {}

  /** The memory that the decompressor holds at the sender's request. */
  get windowBytes(): number {
    return this.decoder?.windowBytes ?? 0;
  }

  /** True if the stream is plain, and the caller may use this chunk itself in place of calling `write`. */
  passes(chunk: Buffer): boolean {
    if (this.head?.length === 0 && !mayBeCompressed(chunk)) this.head = undefined;
    return this.head === undefined && this.decoder === undefined && this.releasing === undefined;
  }

  async write(chunk: Buffer): Promise<void> {
    clearTimeout(this.pause);
    if (this.head === undefined) return this.afterRelease(chunk);
    this.head = Buffer.concat([this.head, chunk]);
    await this.examine(this.head, this.head.length >= HEAD_BYTES ? 'full' : 'chunk');
    const { head } = this;
    if (head === undefined || head.length === 0) return;
    this.pause = setTimeout(() => {
      this.releasing = this.examine(head, 'pause').catch(this.fail);
    }, PAUSE_MILLISECONDS);
  }

  async end(): Promise<void> {
    clearTimeout(this.pause);
    if (this.head !== undefined) await this.examine(this.head, 'end');
    await this.afterRelease(undefined);
  }

  close(): void {
    clearTimeout(this.pause);
    this.decoder?.close?.();
  }

  private async afterRelease(chunk: Buffer | undefined): Promise<void> {
    await this.releasing;
    this.releasing = undefined;
    await this.forward(chunk);
  }

  private async forward(chunk: Buffer | undefined): Promise<void> {
    if (this.decoder !== undefined) for await (const plain of this.decoder.decode(chunk)) await this.deliver(plain);
    else if (chunk !== undefined) await this.deliver(chunk);
  }

  private async examine(head: Buffer, occasion: Occasion): Promise<void> {
    const verdict = this.judge(head.subarray(0, HEAD_BYTES), occasion);
    if (verdict === 'unknown') return;
    this.head = undefined;
    if (verdict !== 'plain') this.decoder = verdict.chunkDecoder(this.converter.options.limits);
    await this.forward(head);
  }

  private judge(head: Buffer, occasion: Occasion): Compression | 'plain' | 'unknown' {
    const { engine, from, options } = this.converter;
    const compression = compressionOf(head);
    if (compression === undefined && (occasion === 'end' || !mayBeCompressed(head))) return 'plain';
    const asItIs = faultOf((budget) =>
      new Probe(engine.registry, options, budget).faultIn(from, head, { sequence: true }),
    );
    if (compression === undefined) return occasion === 'pause' && asItIs === undefined ? 'plain' : 'unknown';

    const isInvalid = asItIs !== undefined && (asItIs.code !== 'truncated' || occasion === 'end');
    if (isInvalid && compression.isDistinctive) return compression;
    const opened = faultOf((budget) => compression.decompress(head, options.limits, budget));
    if (opened !== undefined && opened.code !== 'truncated') return 'plain';
    // The head is a whole compressed stream, with the right checksum.
    if (opened === undefined && compression.isDistinctive) return compression;
    if (isInvalid && !(from.text && looksLikeText(head))) return compression;
    if (occasion === 'chunk') return 'unknown';
    if (asItIs === undefined || isInvalid) return 'plain';
    // Both readings are sound so far, and the plain one has stopped inside a record.
    if (compression.isDistinctive) return compression;
    if (occasion === 'pause') return 'unknown';
    return (asItIs.offset ?? 0) < HEAD_BYTES / 2 ? compression : 'plain';
  }
}
