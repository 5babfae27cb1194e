import { type Budget, Cost } from '../base/budget.js';
import { CodecError, type CodecErrorCode, type Place } from '../base/errors.js';
import { type Limits, limitExceeded } from '../base/limits.js';
import { LOSSES, type Losses, type LossName } from '../base/losses.js';
import type { Context } from '../format/context.js';
import type { Format } from '../format/format.js';
import type { Holds } from '../format/holds.js';
import type { ResolvedOptions } from '../format/options.js';
import { TapeBuilder } from '../tape/builder.js';
import { Input, type InputSyntax } from '../tape/input.js';
import { Output } from '../tape/output.js';
import { pointerTo } from '../tape/pointer.js';
import type { KeptShapes } from '../tape/record-reader.js';
import type { Tape } from '../tape/tape.js';
import { Trace } from '../tape/trace.js';
import { wasm } from '../tape/webassembly.js';
import type { Workspace } from '../tape/workspace.js';
import { WorkspacePool } from '../tape/workspace-pool.js';

const plainWorkspaces = new WorkspacePool(false);
const tracingWorkspaces = new WorkspacePool(true);

/** The state of one conversion. It borrows a workspace when it is made, so `run` must be called on it, once. */
export class Job implements Context {
  readonly workspace: Workspace;
  readonly limits: Limits;
  losses: Losses = {};
  lossCount = 0;
  copyBytesLeft: number;
  target: Holds | undefined = undefined;
  keptShapes: KeptShapes | undefined = undefined;
  /** When tracing: every tape, oldest first. */
  readonly tracedTapes: Tape[] | undefined;
  private trapped = false;
  private jsonOutput: Output | undefined = undefined;

  constructor(
    private readonly json: Format,
    public options: ResolvedOptions,
    inputBytes: number | undefined,
    budget?: Budget,
    /** Tapes record where each node lies in the input. */
    tracing = false,
  ) {
    this.limits = options.limits;
    this.copyBytesLeft = options.limits.maxOutput;
    this.tracedTapes = tracing ? [] : undefined;
    this.workspace = (tracing ? tracingWorkspaces : plainWorkspaces).take(inputBytes);
    if (budget === undefined) this.renewBudget(inputBytes ?? Infinity);
    else this.budget = budget;
  }

  /** Gives the job the budget that its limits allow for this much input. */
  renewBudget(inputBytes: number): void {
    this.budget = this.workspace.ownBudget.renew(this.limits, inputBytes);
  }

  get budget(): Budget {
    return this.workspace.budget;
  }

  set budget(budget: Budget) {
    this.workspace.budget = budget;
  }

  /** Does the work and returns the workspace to its pool. The result must not point into the workspace. */
  run<Result>(work: (job: Job) => Result): Result {
    try {
      return work(this);
    } catch (error) {
      throw this.translateTrap(error);
    } finally {
      // The inspector looks at unfinished slots, so it always starts on memory that no earlier job has used.
      if (!this.trapped && this.tracedTapes === undefined) plainWorkspaces.release(this.workspace);
    }
  }

  /** Turns a kernel's trap into our error, and keeps its workspace from being used again. Other errors pass. */
  translateTrap(error: unknown): unknown {
    if (!(error instanceof wasm.RuntimeError)) return error;
    this.trapped = true;
    return new CodecError('kernel-fault', `A kernel stopped on this input: ${error.message}`, {}, { cause: error });
  }

  get plainJsonHolds(): Holds {
    return this.json.holds;
  }

  plainJson(tape: Tape, root: number): Output {
    this.jsonOutput ??= this.newOutput();
    this.jsonOutput.length = 0;
    const { options } = this;
    if (options.pretty) this.options = { ...options, pretty: false };
    this.json.write(tape, root, this.jsonOutput, this);
    this.options = options;
    return this.jsonOutput;
  }

  newTape(): TapeBuilder {
    const tape = new TapeBuilder(this, this.tracedTapes === undefined ? undefined : new Trace());
    this.tracedTapes?.push(tape);
    return tape;
  }

  newInput(bytes: Uint8Array, syntax: InputSyntax): Input {
    // A kernel's speed is the usual price, which the input charges itself.
    if (syntax.slow) this.budget.charge(bytes.length * Cost.SLOW_BYTE);
    return new Input(this.workspace, bytes, syntax.name, syntax.text === true);
  }

  newOutput(expectedBytes = 256): Output {
    return new Output(this.workspace, this.limits, expectedBytes);
  }

  lose(name: LossName, tape: Tape, slot: number): void {
    if (this.options.strict) this.loseAt(name, { pointer: pointerTo(tape, slot) });
    this.losses[name] = (this.losses[name] ?? 0) + 1;
    this.lossCount++;
  }

  loseAt(name: LossName, place: Place, count = 1): void {
    if (this.options.strict)
      throw new CodecError('lossy', `Strict conversion refused: ${name}, ${LOSSES[name]}`, place);
    this.losses[name] = (this.losses[name] ?? 0) + count;
    this.lossCount += count;
  }

  refusal(reason: string, tape: Tape, slot: number, code: CodecErrorCode = 'unrepresentable'): CodecError {
    return new CodecError(code, reason, { pointer: pointerTo(tape, slot) });
  }

  chargeCopy(bytes: number): void {
    this.copyBytesLeft -= bytes;
    if (this.copyBytesLeft < 0) throw limitExceeded('maxOutput', this.limits);
    this.budget.charge(bytes * Cost.BYTE);
  }
}
