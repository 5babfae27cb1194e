import type { Context } from '../../core/format/context.js';
import { Kind } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';
import { MAX_SIZE, SolidityTag } from './wire.js';

interface WriterKernel {
  soliditypackWrite(tape: number, first: number, end: number): number;
}

/** The reference implementation cannot read signed 64-bit and 128-bit integers, so a negative value takes 256 bits. */
function writeWideInteger(value: bigint, output: Output): void {
  const fits128 = value >> 128n === 0n;
  if (value < 0n) output.u8(SolidityTag.INT_256);
  else output.u8(fits128 ? SolidityTag.UINT_128 : SolidityTag.UINT_256);
  for (let shift = fits128 ? 64n : 192n; shift >= 0n; shift -= 64n) output.u64(value >> shift);
}

function describeSize(tape: Tape, slot: number): string {
  if (tape.kind(slot) === Kind.MAP) return `entries in a map, not ${tape.count(slot) / 2}`;
  if (tape.kind(slot) === Kind.ARRAY) return `items in an array, not ${tape.count(slot)}`;
  return `bytes in a string, not ${tape.byteLength(slot)}`;
}

export function write(tape: Tape, root: number, output: Output, context: Context): void {
  const kernel = tape.workspace.kernelsAs<WriterKernel>();
  for (let slot = root, end = tape.after(root); slot < end; slot++) {
    output.beginKernel();
    slot = kernel.soliditypackWrite(tape.base, slot, end);
    output.endKernel();
    if (slot === end) return;
    if (!tape.isInteger(slot)) {
      throw context.refusal(`The target holds at most ${MAX_SIZE} ${describeSize(tape, slot)}`, tape, slot);
    }
    writeWideInteger(BigInt(tape.integer(slot)), output);
  }
}
