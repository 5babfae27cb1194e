import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';

interface WriterKernel {
  msgpackWrite(tape: number, root: number): void;
}

/** Appends the value at `root`, which must already be lowered to what MessagePack holds. */
export function write(tape: Tape, root: number, output: Output): void {
  output.beginKernel();
  tape.workspace.kernelsAs<WriterKernel>().msgpackWrite(tape.base, root);
  output.endKernel();
}
