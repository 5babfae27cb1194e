import { integerBytes, parseInteger } from '../../core/base/long-integers.js';
import type { Context } from '../../core/format/context.js';
import { Register, Status } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';
import { Fault } from './wire.js';

interface WriterKernel {
  writeMarshal(tape: number, root: number): number;
  /** Resumes after BIGNUM_WANTED: writes that integer from its little-endian magnitude, and continues. */
  resumeMarshal(negative: boolean, magnitude: number, length: number): number;
}

const REFUSALS: Readonly<Record<number, string>> = {
  [Fault.MISPLACED_PREFIX]: 'Marshal cannot give this kind of value instance variables, a module or a subclass',
  [Fault.CYCLE_IN_DUMP]: 'Marshal cannot link to an object with _dump from its own instance variables',
  [Fault.UNWRITABLE_KIND]: 'Marshal has no form for this kind of value',
};

/** Marshal writes a long integer as whole 16-bit words, the least significant first. */
const WORD_BYTES = 2;

export function write(tape: Tape, root: number, output: Output, context: Context): void {
  const { workspace } = tape;
  const kernel = workspace.kernelsAs<WriterKernel>();
  output.beginKernel();
  let status = kernel.writeMarshal(tape.base, root);
  while (status === Fault.BIGNUM_WANTED) {
    const text = tape.text(workspace.register(Register.DETAIL), 'latin1');
    const negative = text.startsWith('-');
    const magnitude = integerBytes(parseInteger(negative ? text.slice(1) : text, context), WORD_BYTES).reverse();
    status = kernel.resumeMarshal(negative, workspace.storeBytes(magnitude), magnitude.length);
  }
  if (status !== Status.OK) {
    const code = status === Fault.CYCLE_IN_DUMP ? 'cycle' : 'unrepresentable';
    throw context.refusal(REFUSALS[status], tape, workspace.register(Register.DETAIL), code);
  }
  output.endKernel();
}
