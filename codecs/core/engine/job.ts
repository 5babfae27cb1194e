import { type ErrorCode, type Place, PolywireError } from '../base/errors.js';
import { type Limits, limitExceeded } from '../base/limits.js';
import { LOSSES, type Losses, type LossName } from '../base/losses.js';
import type { Format } from '../format/format.js';
import type { Holds } from '../format/holds.js';
import type { ResolvedOptions } from '../format/options.js';
import { TapeBuilder } from '../tape/builder.js';
import { Input } from '../tape/input.js';
import { Output } from '../tape/output.js';
import { pointerTo } from '../tape/pointer.js';
import type { Tape } from '../tape/tape.js';
import { Trace } from '../tape/trace.js';
import { wasm } from '../tape/webassembly.js';
import type { Workspace } from '../tape/workspace.js';
import { WorkspacePool } from '../tape/workspace-pool.js';
import type { Registry } from './registry.js';

const plainWorkspaces = new WorkspacePool(false);
const tracingWorkspaces = new WorkspacePool(true);

/** The state of one conversion. Nothing that it hands out may be used after `end`. */
export class Job {
  readonly workspace: Workspace;
  readonly limits: Limits;
  losses: Losses = {};
  /** All losses so far. */
  lossCount = 0;
  /** Bytes that copies of shared text, and generated text, may still add up to. */
  copyBudget: number;
  /** What the target holds, where that is known. A reader may save itself work on what would be dropped. */
  target: Holds | undefined = undefined;
  /** When tracing: every tape, oldest first. */
  readonly tracedTapes: Tape[] | undefined;
  private trapped = false;

  constructor(
    readonly registry: Registry,
    public options: ResolvedOptions,
    inputBytes: number | undefined,
    /** Tapes record where each node lies in the input. */
    tracing = false,
  ) {
    this.limits = options.limits;
    this.copyBudget = options.limits.maxOutput;
    this.tracedTapes = tracing ? [] : undefined;
    this.workspace = (tracing ? tracingWorkspaces : plainWorkspaces).take(inputBytes);
  }

  /** Must be called once, whatever happened. */
  end(): void {
    // The inspector looks at unfinished slots, so it always starts on memory that holds nothing of an earlier job.
    if (!this.trapped && this.tracedTapes === undefined) plainWorkspaces.giveBack(this.workspace);
  }

  /** What to throw for something caught. A kernel's trap becomes our error, and its workspace is not used again. */
  failure(error: unknown): unknown {
    if (!(error instanceof wasm.RuntimeError)) return error;
    this.trapped = true;
    return new PolywireError('kernel-fault', `A kernel stopped on this input: ${error.message}`, {}, { cause: error });
  }

  newTape(): TapeBuilder {
    const tape = new TapeBuilder(this, this.tracedTapes === undefined ? undefined : new Trace());
    this.tracedTapes?.push(tape);
    return tape;
  }

  newInput(bytes: Uint8Array, format: Pick<Format, 'name' | 'text'>): Input {
    return new Input(this.workspace, bytes, format.name, format.text === true);
  }

  newOutput(expectedBytes = 256): Output {
    return new Output(this.workspace, this.limits, expectedBytes);
  }

  /** Counts a change to the node in `slot`; under `strict`, refuses it. */
  lose(name: LossName, tape: Tape, slot: number): void {
    if (this.options.strict) this.loseAt(name, { pointer: pointerTo(tape, slot) });
    this.losses[name] = (this.losses[name] ?? 0) + 1;
    this.lossCount++;
  }

  /** As `lose`, for losses whose first place is known in another way. */
  loseAt(name: LossName, place: Place, count = 1): void {
    if (this.options.strict)
      throw new PolywireError('lossy', `Strict conversion refused: ${name}, ${LOSSES[name]}`, place);
    this.losses[name] = (this.losses[name] ?? 0) + count;
    this.lossCount += count;
  }

  /** The error for a node that has no near form. */
  refusal(reason: string, tape: Tape, slot: number, code: ErrorCode = 'unrepresentable'): PolywireError {
    return new PolywireError(code, reason, { pointer: pointerTo(tape, slot) });
  }

  /** Counts bytes that a dictionary entry, a repeat or a shared string stands for, before they are used. */
  chargeCopy(bytes: number): void {
    this.copyBudget -= bytes;
    if (this.copyBudget < 0) throw limitExceeded('maxOutput', this.limits);
  }
}
