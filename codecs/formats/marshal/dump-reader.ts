import { type CodecError, hexByte } from '../../core/base/errors.js';
import { DIGITS_PER_BYTE, radixCost } from '../../core/base/long-integers.js';
import type { Context } from '../../core/format/context.js';
import type { Holds } from '../../core/format/holds.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { Feature, Flag, Kind, Register, Status } from '../../core/tape/layout.js';
import { beginReading, endReading } from '../../core/tape/reader-kernel.js';
import { Fault, MAJOR_VERSION, MINOR_VERSION } from './wire.js';

interface ReaderKernel {
  readMarshal(exact: boolean): number;
}

const CAUSES: Readonly<Record<number, string>> = {
  [Fault.NEGATIVE_LENGTH]: 'a length or count is negative',
  [Fault.SYMBOL_EXPECTED]: 'the name of a class or variable is no symbol',
  [Fault.UNKNOWN_SYMBOL_LINK]: 'a link points at a symbol that has not occurred',
  [Fault.UNKNOWN_OBJECT_LINK]: 'a link points at an object that has not occurred',
  [Fault.SYMBOL_VARIABLES]: 'a symbol has variables other than its encoding',
  [Fault.BAD_FLOAT]: 'the text of a float is no number',
  [Fault.BAD_SIGN]: 'the sign of an integer is neither + nor -',
  [Fault.MISPLACED_PREFIX]: 'variables, a module or a subclass are given for a value that cannot have them',
};

/** Whether the target keeps the original bytes of floats, and the marks on repeats that Ruby did not link. */
function keepsSpelling(target: Holds | undefined): boolean {
  return target === undefined || (target.rubyValues !== undefined && (target.features & Feature.SPELLING) !== 0);
}

function readHeader(input: Input): void {
  input.beginValue();
  const major = input.u8();
  if (major !== MAJOR_VERSION) throw input.malformed(`it starts with ${hexByte(major)} rather than 0x04 0x08`);
  const minor = input.u8();
  if (minor > MINOR_VERSION) {
    throw input.malformed(`version ${major}.${minor} is newer than 4.8`, input.valueStart, 'unsupported-version');
  }
}

/**
 * The kernel leaves an integer beyond 64 bits as it is on the wire, with its sign in the variant, and chains these
 * slots backwards through word 3. BigInt then converts them in less than quadratic time.
 */
function convertBignums(input: Input, tape: TapeBuilder, last: number): void {
  const { workspace } = tape;
  for (let slot = last; slot >= 0; slot = tape.word(slot, 3)) {
    workspace.budget.charge(radixCost(tape.byteLength(slot) * DIGITS_PER_BYTE));
    const digits = BigInt(`0x${Buffer.from(tape.bytes(slot)).reverse().toString('hex')}`).toString();
    if (digits.length > tape.owner.limits.maxDigits) {
      input.valueStart = tape.address(slot) - input.base;
      throw tape.exceeded('maxDigits');
    }
    const address = workspace.storeText(tape.variant(slot) === 0 ? digits : `-${digits}`);
    tape.setWord(slot, 0, (tape.word(slot, 0) & Flag.SHARED) | Kind.BIG_INTEGER);
    tape.setWord(slot, 1, workspace.top - address);
    tape.setWord(slot, 2, address);
  }
}

function faultOf(input: Input, status: number): CodecError {
  return input.malformed(CAUSES[status] ?? `the type byte ${hexByte(input.peek())} is unknown`);
}

/** Reads one dump: the version and a value. */
export function readDump(input: Input, tape: TapeBuilder, context: Context): void {
  const { workspace } = tape;
  readHeader(input);
  // A value never needs more slots than it has bytes.
  beginReading(input, tape, input.remaining);
  const status = workspace.kernelsAs<ReaderKernel>().readMarshal(keepsSpelling(context.target));
  // Convert after an error too if tracing, because the inspector shows what was read before the error.
  if (status === Status.OK || tape.trace !== undefined)
    convertBignums(input, tape, workspace.register(Register.DETAIL));
  if (endReading(input, tape, status) !== Status.OK) throw faultOf(input, status);
}
