// The two sides of a call to a reader kernel:
//
//   beginReading(input, tape, maxSlots);
//   const status = endReading(input, tape, kernels.read());
//   if (status !== Status.OK) throw theFormatsOwnError(status);
import { Cost } from '../base/budget.js';
import { limitExceeded } from '../base/limits.js';
import type { TapeBuilder } from './builder.js';
import type { Input } from './input.js';
import { Register, Status } from './layout.js';

/** `maxSlots` is the most slots that the remaining input can produce. Reserving them touches no memory. */
export function beginReading(input: Input, tape: TapeBuilder, maxSlots: number): void {
  tape.reserve(maxSlots);
  const { workspace, owner } = tape;
  const { words } = workspace;
  input.beginValue();
  workspace.kernelTrace = tape.trace;
  words[Register.TAPE_ADDRESS >> 2] = tape.base;
  words[Register.TAPE_LENGTH >> 2] = tape.length;
  // A kernel cannot be interrupted, so it gets no more slots than the budget covers.
  words[Register.TAPE_CAPACITY >> 2] = Math.min(tape.capacity, tape.length + workspace.budget.affordable(Cost.SLOT));
  words[Register.FEATURES >> 2] = tape.features;
  words[Register.DEPTH_LEFT >> 2] = tape.maxDepth - tape.depth;
  words[Register.MAX_DIGITS >> 2] = owner.limits.maxDigits;
  words[Register.COPY_BYTES_LEFT >> 2] = owner.copyBytesLeft;
  words[Register.INPUT_POSITION >> 2] = input.base + input.position;
  words[Register.INPUT_END >> 2] = input.base + input.end;
}

/** After TOO_MANY_VALUES: charges for the slots that the kernel had. This throws if the budget is what stopped it. */
export function chargeFullTape({ workspace, length }: TapeBuilder): void {
  workspace.budget.charge((workspace.register(Register.TAPE_CAPACITY) - length + 1) * Cost.SLOT);
}

/** Adds the kernel's result to the tape. Throws for a status that all kernels share, and returns any other. */
export function endReading(input: Input, tape: TapeBuilder, status: number): number {
  const { words } = tape.workspace;
  input.position = words[Register.INPUT_POSITION >> 2] - input.base;
  if (status === Status.OK) {
    const length = words[Register.TAPE_LENGTH >> 2];
    tape.workspace.budget.charge(Cost.VALUE + (length - tape.length) * Cost.SLOT);
    tape.length = length;
    tape.features = words[Register.FEATURES >> 2];
    tape.owner.copyBytesLeft = words[Register.COPY_BYTES_LEFT >> 2];
    tape.siblings++;
    return status;
  }
  input.beginValue();
  switch (status) {
    case Status.TRUNCATED:
      throw input.truncated();
    case Status.TOO_DEEP:
      throw tape.exceeded('maxDepth');
    case Status.TOO_MANY_VALUES:
      chargeFullTape(tape);
      throw tape.exceeded('maxValues');
    case Status.TOO_MANY_DIGITS:
      throw tape.exceeded('maxDigits');
    case Status.TOO_MANY_COPIES:
      throw limitExceeded('maxOutput', tape.owner.limits, input.placeOf(input.position));
    default:
      return status;
  }
}
