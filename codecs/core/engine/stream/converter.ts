import type { Advice } from '../../base/advice.js';
import type { Budget } from '../../base/budget.js';
import { bomLength } from '../../base/charsets.js';
import { adviceOf, CodecError, relocated } from '../../base/errors.js';
import { CORE_LIMITS, checkLimit, type LimitSpec, limitExceeded, limitValue } from '../../base/limits.js';
import { addLosses, type Losses } from '../../base/losses.js';
import { asSequenceSource, type Format, inDialect } from '../../format/format.js';
import type { ResolvedOptions } from '../../format/options.js';
import type { TapeBuilder } from '../../tape/builder.js';
import type { Input } from '../../tape/input.js';
import { Output } from '../../tape/output.js';
import type { KeptShapes } from '../../tape/record-reader.js';
import { lower } from '../../transform/lowering/lower.js';
import type { Engine } from '../engine.js';
import { Job } from '../job.js';
import { applyTransforms, documentOn } from '../pipeline.js';
import type { Registry } from '../registry.js';
import { readDelimited, writeRecord } from '../sequence.js';
import { TextChunks } from './text-chunks.js';

/** Records are converted in batches that share one job. A batch ends once it passes any of these. */
const BATCH_INPUT_BYTES = 256 * 1024;
const BATCH_OUTPUT_BYTES = 1024 * 1024;
const BATCH_MEMORY_BYTES = 16 * 1024 * 1024;
const BATCH_STEPS = 10_000_000;
/** An unfinished record up to this size is tried again on every chunk; a larger one once it has doubled. */
const EAGER_RETRY_BYTES = 16 * 1024;
const NOTHING = Buffer.alloc(0);
const NO_SHAPES: KeptShapes = new Map();
const NEWLINE = 0x0a;

/** How far a conversion has got in its input. */
export interface Progress {
  readonly unfinishedAt: number;
  readonly ended: boolean;
  readonly offset: number;
  readonly lines: number;
  readonly records: number;
  readonly states: States;
}

/** What stateful formats keep between records. */
interface States {
  readonly read?: unknown;
  readonly write?: unknown;
  readonly shapes?: KeptShapes;
  /** The end of the input is yet to be checked, or the end of the output to be written. */
  readonly isOpen: boolean;
}

interface Batch {
  readonly job: Job;
  readonly text: Buffer;
  readonly input: Input;
  readonly tape: TapeBuilder;
  readonly lowered: TapeBuilder;
  readonly output: Output;
  /** No input follows the batch's. */
  readonly isLast: boolean;
}

function checkStreamable(engine: Engine, format: Format, option: string): void {
  if (format.sequence !== undefined) return;
  const valid = engine.registry.formats.filter(({ sequence }) => sequence !== undefined).map(({ name }) => name);
  throw new CodecError(
    'invalid-option',
    `${format.name} has no sequences. Valid for "${option}" in a stream: ${valid.join(', ')}`,
  );
}

/** Whether a user who converts a stream can follow this advice. */
function worksInStreams(advice: Advice, registry: Registry): boolean {
  if (advice.action === 'use-format') return registry.get(advice.format).sequence !== undefined;
  if (advice.action !== 'set-option') return true;
  const { inStreams } = registry.options.textOptions.find(({ name }) => name === advice.option) ?? {};
  return inStreams !== 'refused' && inStreams !== 'implied';
}

/** Converts a sequence record by record. `feed` it chunks, cut anywhere, and take results with `next`. */
export class SequenceConverter {
  readonly losses: Losses = {};
  /** Records converted so far. */
  records = 0;
  private chunks: Buffer[] = [];
  private buffered = 0;
  /** The length at which the first buffered record was found unfinished, or 0. */
  private unfinishedAt = 0;
  private ended = false;
  private failure: unknown = undefined;
  /** Bytes and lines of input before the first buffered byte. */
  private offset = 0;
  private lines = 0;
  private states: States;
  readonly from: Format;
  private readonly to: Format;
  private readonly textChunks: TextChunks | undefined;
  private readonly sizeLimit: LimitSpec;
  /** Each record is one line, so lines need not be counted. */
  private readonly hasLineRecords: boolean;

  constructor(
    readonly engine: Engine,
    from: Format,
    to: Format,
    readonly options: ResolvedOptions,
    /** One budget for all records. Without it, each record has the limit `maxWork` to itself. */
    private readonly budget?: Budget,
  ) {
    this.from = asSequenceSource(inDialect(from, options));
    this.to = inDialect(to, options);
    checkStreamable(engine, this.from, 'from');
    checkStreamable(engine, this.to, 'to');
    this.states = { isOpen: (this.from.sequence?.stateful ?? this.to.sequence?.stateful) !== undefined };
    const { registry } = engine;
    const refused = registry.options.where(({ inStreams }) => inStreams === 'refused').firstSetIn(options);
    if (refused !== undefined) throw new CodecError('invalid-option', `A stream cannot take the option ${refused}`);
    this.textChunks = from.text ? new TextChunks(options.charset) : undefined;
    this.hasLineRecords = from.sequence?.always === true && from.sequence.before === undefined;
    const { sizeLimit = CORE_LIMITS.maxBody } = from;
    this.sizeLimit = limitValue(sizeLimit, options.limits) < options.limits.maxBody ? sizeLimit : CORE_LIMITS.maxBody;
  }

  /** Input that is not converted yet. */
  get bufferedBytes(): number {
    return this.buffered;
  }

  /** A large record may be complete by now, but `next` tries it again only with `force`. */
  get isDeferringRetry(): boolean {
    return this.unfinishedAt > 0 && this.buffered > this.unfinishedAt;
  }

  /** With `pending` and `resume`, this lets another converter, as in another thread, take the next step. */
  get progress(): Progress {
    const { unfinishedAt, ended, offset, lines, records, states } = this;
    return { unfinishedAt, ended, offset, lines, records, states };
  }

  /** The input from `progress.offset` on. */
  get pending(): readonly Buffer[] {
    return this.chunks;
  }

  resume(progress: Progress, pending: Buffer): void {
    Object.assign(this, progress);
    this.chunks = pending.length === 0 ? [] : [pending];
    this.buffered = pending.length;
  }

  /** The chunk is kept, not copied. */
  feed(chunk: Buffer, last = false): void {
    const bytes = this.textChunks?.toUtf8(chunk, last) ?? chunk;
    if (bytes.length > 0) this.chunks.push(bytes);
    this.buffered += bytes.length;
    this.ended = last;
  }

  /**
   * The next batch of output; undefined if more input is needed. A bad record's error is thrown after the output before
   * it.
   */
  next(force = false): Buffer | undefined {
    while (this.failure === undefined && this.isWorthTrying(force)) {
      const output = this.convertBatch();
      if (output.length > 0) return output;
    }
    if (this.failure !== undefined) throw this.failure;
    return undefined;
  }

  isWorthTrying(force: boolean): boolean {
    const { buffered, unfinishedAt } = this;
    if (this.ended) return buffered > 0 || this.states.isOpen;
    if (buffered === 0) return false;
    if (buffered === unfinishedAt) return false;
    const overLimit = buffered > limitValue(this.sizeLimit, this.options.limits);
    return force || overLimit || unfinishedAt <= EAGER_RETRY_BYTES || buffered >= unfinishedAt * 2;
  }

  private convertBatch(): Buffer {
    const whole = this.chunks.length === 1 ? this.chunks[0] : Buffer.concat(this.chunks);
    const text = whole.subarray(0, Math.max(BATCH_INPUT_BYTES, this.unfinishedAt * 4));
    return new Job(this.engine.registry.json, this.options, text.length, this.budget).run((job) => {
      job.target = this.to.holds;
      const input = job.newInput(text, this.from);
      if (this.from.text && this.offset === 0) input.position = bomLength(text);
      const limits = { ...job.limits, maxOutput: job.limits.maxOutput + BATCH_OUTPUT_BYTES };
      const output = new Output(job.workspace, limits, text.length * 2);
      const isLast = this.ended && text.length === whole.length;
      const batch = { job, text, input, tape: job.newTape(), lowered: job.newTape(), output, isLast };
      const used = this.convertRecords(batch);
      this.offset += used;
      this.buffered -= used;
      this.chunks = this.buffered === 0 ? [] : [whole.subarray(used)];
      return output.length === 0 ? NOTHING : output.finish();
    });
  }

  /** Returns the number of input bytes used up. */
  private convertRecords(batch: Batch): number {
    const { job, input, output, text, tape } = batch;
    const linesBefore = this.lines;
    let start = input.position;
    let written = 0;
    let memoryLimit = Infinity;
    let steps = 0;
    this.unfinishedAt = 0;
    tape.readingFrom(input);
    try {
      while (
        start < text.length &&
        written < BATCH_OUTPUT_BYTES &&
        job.workspace.top < memoryLimit &&
        steps < BATCH_STEPS
      ) {
        if (this.budget === undefined) job.renewBudget(text.length - start);
        steps -= job.budget.spent;
        const states = this.convertRecord(batch, start);
        if (states === undefined) {
          this.unfinishedAt = text.length - start;
          this.checkSize(this.unfinishedAt);
          break;
        }
        if (output.length - written > job.limits.maxOutput) throw limitExceeded('maxOutput', job.limits);
        steps += job.budget.spent;
        this.states = states;
        if (job.lossCount > 0) this.takeLosses(job);
        if (memoryLimit === Infinity) memoryLimit = job.workspace.top + BATCH_MEMORY_BYTES;
        this.records += tape.siblings;
        if (this.from.text) this.lines += this.hasLineRecords ? 1 : countLines(text, start, input.position);
        start = input.position;
        written = output.length;
      }
      if (batch.isLast && start === text.length && this.states.isOpen) this.close(batch);
    } catch (caught) {
      const error = job.translateTrap(caught);
      this.failure = error instanceof CodecError ? this.locateInStream(error, start, linesBefore) : error;
      output.length = written;
    }
    return start;
  }

  /** Only a finished record's losses count, because an unfinished one is read again when more input has arrived. */
  private takeLosses(job: Job): void {
    Object.assign(this.losses, addLosses(this.losses, job.losses));
    job.losses = {};
    job.lossCount = 0;
  }

  private close({ job, input, output }: Batch): void {
    this.from.sequence?.stateful?.checkEnd(input, this.states.read);
    this.to.sequence?.stateful?.writeEnd(output, job, this.states.write);
    this.states = { isOpen: false };
  }

  /** Returns the states after the record at `start`, or undefined if that may go on beyond the batch. */
  private convertRecord({ job, text, input, tape, lowered, output, isLast }: Batch, start: number): States | undefined {
    const { from, to } = this;
    let { states } = this;
    const recordEnd = from.sequence?.recordEnd;
    tape.clear();
    job.copyBytesLeft = job.limits.maxOutput;
    job.keptShapes = states.shapes ?? NO_SHAPES;
    if (recordEnd !== undefined) {
      const found = recordEnd(text, start);
      if (found < 0 && !isLast) return undefined;
      const end = found < 0 ? text.length : found;
      this.checkSize(end - start);
      if (!readDelimited(from, input, text, end, tape, job)) return states;
    } else {
      try {
        const reader = from.sequence?.stateful;
        if (reader === undefined) from.read(input, tape, job);
        else states = { ...states, read: reader.readRecord(input, tape, job, states.read, isLast) };
      } catch (error) {
        if (!isLast && error instanceof CodecError && error.code === 'truncated') return undefined;
        throw error;
      }
      this.checkSize(input.position - start);
      if (job.keptShapes !== (states.shapes ?? NO_SHAPES)) states = { ...states, shapes: job.keptShapes };
      if (tape.length === 0) return states;
    }
    const document = applyTransforms(job, documentOn(tape, from), false);
    const result = lower(job, document, to.holds, lowered);
    const writer = to.sequence?.stateful;
    if (writer !== undefined)
      return { ...states, write: writer.writeRecord(result.tape, result.root, output, job, states.write) };
    writeRecord(to, result.tape, result.root, output, job);
    return states;
  }

  private checkSize(recordBytes: number): void {
    checkLimit(this.sizeLimit, this.options.limits, recordBytes);
  }

  /** Makes an error's place relative to the whole stream. An error without an offset gets that of its record. */
  private locateInStream(error: CodecError, recordStart: number, linesBefore: number): CodecError {
    const line = error.line === undefined ? this.lines + 1 : linesBefore + error.line;
    const offset = this.offset + (error.offset ?? recordStart);
    const advice = adviceOf(error).filter((step) => worksInStreams(step, this.engine.registry));
    return relocated(error, { record: this.records, offset, line: this.from.text ? line : undefined }, advice);
  }
}

function countLines(text: Buffer, start: number, end: number): number {
  let lines = 0;
  for (let at = start; at < end; at++) if (text[at] === NEWLINE) lines++;
  return lines;
}
