import type { WasmModule } from './webassembly.js';
import { compileKernels, Workspace } from './workspace.js';

/** WebAssembly memory cannot shrink. A workspace that grew beyond this is left to the garbage collector. */
const KEPT_BYTES = 32 * 1024 * 1024;
/** Input of at least this size uses the large workspace, unless that has been garbage collected. */
const LARGE_INPUT_BYTES = 512 * 1024;

/** Lends out workspaces. A nested call, as from a `toJSON`, finds the usual one taken and gets its own. */
export class WorkspacePool {
  private module: WasmModule | undefined = undefined;
  private readonly idle: Workspace[] = [];
  /** Weak, so that a run of large documents reuses warm pages and the garbage collector frees them afterwards. */
  private large: WeakRef<Workspace> | undefined = undefined;
  private lastWasLarge = false;

  constructor(private readonly tracing: boolean) {}

  /** `inputBytes` is undefined where the size is not known beforehand. */
  take(inputBytes: number | undefined): Workspace {
    if (this.large !== undefined && this.expectsLarge(inputBytes)) {
      const large = this.large.deref();
      this.large = undefined;
      if (large !== undefined) return large;
    }
    this.module ??= compileKernels(this.tracing);
    return this.idle.pop() ?? new Workspace(this.module);
  }

  release(workspace: Workspace): void {
    this.lastWasLarge = workspace.top >= LARGE_INPUT_BYTES;
    workspace.reset();
    if (workspace.bytes.length <= KEPT_BYTES) this.idle.push(workspace);
    else this.large = new WeakRef(workspace);
  }

  /** Small jobs must not keep the large workspace in use, but one that follows a large job may be large itself. */
  private expectsLarge(inputBytes: number | undefined): boolean {
    if (inputBytes === undefined) return this.lastWasLarge;
    return inputBytes >= LARGE_INPUT_BYTES || (this.lastWasLarge && this.idle.length === 0);
  }
}
