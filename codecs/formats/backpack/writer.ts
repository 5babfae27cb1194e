import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';

interface WriterKernel {
  backpackWrite(tape: number, root: number): number;
}

export function write(tape: Tape, root: number, output: Output): void {
  const { workspace } = tape;
  const start = output.length;
  output.claim(2);
  output.beginKernel();
  const entries = workspace.kernelsAs<WriterKernel>().backpackWrite(tape.base, root);
  output.endKernel();
  workspace.view.setUint16(output.base + start, entries);
}
