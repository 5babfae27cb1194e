import type { Context } from '../../core/format/context.js';
import { indentOf } from '../../core/format/options.js';
import { Register } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';

interface WriterKernels {
  writeJson(root: number): void;
  writePrettyJson(root: number, indent: number): void;
}

/**
 * Appends the value at `root` as JSON. It may have only null, booleans, integers, finite floats, strings, arrays and
 * maps with string keys. Word 3 of its containers is overwritten. An `indent` of 0 gives compact text.
 */
export function writeJson(tape: Tape, root: number, output: Output, indent: number): void {
  const kernels = tape.workspace.kernelsAs<WriterKernels>();
  tape.workspace.setRegister(Register.TAPE_ADDRESS, tape.base);
  output.beginKernel();
  if (indent > 0) kernels.writePrettyJson(root, indent);
  else kernels.writeJson(root);
  output.endKernel();
}

export function write(tape: Tape, root: number, output: Output, context: Context): void {
  writeJson(tape, root, output, indentOf(context.options));
}
