import { Cost } from '../../core/base/budget.js';
import type { Place } from '../../core/base/errors.js';
import { CodecError } from '../../core/base/errors.js';
import type { LossName } from '../../core/base/losses.js';
import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { Register, Status } from '../../core/tape/layout.js';
import { pointerTo } from '../../core/tape/pointer.js';
import { beginReading, endReading } from '../../core/tape/reader-kernel.js';
import { explainFault } from './faults.js';
import { Fault, REMARK_BYTES, Remark, RemarkField } from './wire.js';

interface ReaderKernel {
  readJson(): number;
}

/** Appends one JSON value to the tape, and skips the whitespace on both sides of it. */
export function read(input: Input, tape: TapeBuilder, context: Context): void {
  // To bound the slots: a value takes at least two bytes with its comma, except for the last one and unclosed
  // containers.
  const { remaining } = input;
  beginReading(input, tape, ((remaining + Math.min(remaining, tape.maxDepth)) >>> 1) + 2);
  const status = tape.workspace.kernelsAs<ReaderKernel>().readJson();
  if (status === Fault.REMARKS) {
    endReading(input, tape, Status.OK);
    actOnRemarks(input, tape, context);
  } else if (endReading(input, tape, status) !== Status.OK) {
    throw explainFault(input, status);
  }
}

function actOnRemarks(input: Input, tape: TapeBuilder, context: Context): void {
  const { workspace } = tape;
  context.budget.charge(Cost.RARE_VALUE);
  const records = workspace.register(Register.DETAIL);
  const field = (remark: Remark, offset: RemarkField): number =>
    workspace.words[(records + remark * REMARK_BYTES + offset) >> 2];
  const placeOf = (remark: Remark): Place => ({
    ...input.placeOf(field(remark, RemarkField.ADDRESS) - input.base),
    pointer: pointerTo(tape, field(remark, RemarkField.SLOT)),
  });

  if (field(Remark.OVERFLOW, RemarkField.COUNT) > 0) {
    const reason = 'A number is too large for a 64-bit float. Write it as a string, or as an integer in full';
    throw new CodecError('unrepresentable', reason, placeOf(Remark.OVERFLOW));
  }
  const losses: [Remark, LossName][] = [
    [Remark.UNDERFLOW, 'float-underflow'],
    [Remark.ROUNDING, 'float-precision'],
    [Remark.LONE_SURROGATE, 'lone-surrogate'],
  ];
  losses.sort(([left], [right]) => field(left, RemarkField.ADDRESS) - field(right, RemarkField.ADDRESS));
  for (const [remark, name] of losses) {
    const count = field(remark, RemarkField.COUNT);
    // Computing a place takes a walk from the start, which is too slow to do for each record of a sequence.
    if (count > 0) context.loseAt(name, context.options.strict ? placeOf(remark) : {}, count);
  }
}
