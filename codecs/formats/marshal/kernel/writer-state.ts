// The writer's position on the tape, and the primitives of the wire. Each function takes the output position and
// returns the new one.
//
// The writer calls `ensureOutput` before each value, each prefix and each payload. The most that it stores between
// two calls is a float: 2 bytes and its text, which together fit in the PADDING.
import { copyBytes } from '../../../core/tape/kernel/bytes';
import { ensureOutput } from '../../../core/tape/kernel/output';
import { indexOf, setRegister, slotAfter, slotAt } from '../../../core/tape/kernel/slots';
import { Field, Register, SLOT_BYTES } from '../../../core/tape/layout';
import { LARGEST_SHORT_LONG, LONG_BIAS, SMALLEST_SHORT_LONG } from '../wire';

/** What the next child of the innermost container is. It fits in the low bits of a slot's address. */
export const enum Role {
  ITEM = 0,
  /** The name or value of an instance variable after `I`. */
  VARIABLE = 1,
  KEY = 2,
  VALUE = 3,
  /** The value after an `I`. Its count of pairs must be written next. */
  ANNOTATED = 4,
}

const ROLE_MASK: usize = SLOT_BYTES - 1;

@unmanaged
class Writer {
  tape: usize;
  /** The next slot to write. */
  slot: usize;
  /**
   * The innermost open container, or 0, and the slot at which the main loop must close it or write its count of pairs.
   */
  parent: usize;
  stop: usize;
  role: Role;
  /** How many objects and symbols have been numbered. */
  objects: i32;
  symbols: i32;
  /** See `encodingPairFor`. */
  encodingPair: u32;
  status: i32;
}

export const writer = changetype<Writer>(memory.data(offsetof<Writer>(), 16));

export function stopAt(status: i32, slot: usize): void {
  writer.status = status;
  setRegister(Register.DETAIL, indexOf(writer.tape, slot));
}

/** Opens a container. Its scratch word saves its parent's address and role. */
// @inline
export function enter(container: usize, role: Role): void {
  store<u32>(container, <u32>writer.parent | writer.role, Field.EXTRA);
  writer.parent = container;
  writer.role = role;
  writer.stop = role == Role.ANNOTATED ? slotAfter(writer.tape, container + SLOT_BYTES) : endOf(container);
}

// @inline
export function endOf(container: usize): usize {
  return slotAt(writer.tape, load<u32>(container, Field.END));
}

// @inline
export function leave(): void {
  const outer = <usize>load<u32>(writer.parent, Field.EXTRA);
  const parent = outer & ~ROLE_MASK;
  const role = <Role>(outer & ROLE_MASK);
  writer.parent = parent;
  writer.role = role;
  // In the role ANNOTATED, `stop` is already right: the parent's count of pairs is due where this container ends.
  if (parent != 0 && role != Role.ANNOTATED) writer.stop = endOf(parent);
}

// @inline
export function writeByte(out: usize, byte: u32): usize {
  store<u8>(out, byte);
  return out + 1;
}

// @inline
export function writeLong(out: usize, value: i32): usize {
  if (<u32>(value - SMALLEST_SHORT_LONG) <= <u32>(LARGEST_SHORT_LONG - SMALLEST_SHORT_LONG)) {
    return writeByte(out, value + (<i32>(value > 0) - <i32>(value < 0)) * LONG_BIAS);
  }
  const sign = value >> 31;
  const count = (39 - clz(value ^ sign)) >> 3;
  store<u8>(out, (count ^ sign) - sign);
  store<i32>(out, value, 1);
  return out + 1 + count;
}

// @inline
export function writeTypeAndLong(out: usize, type: u32, value: i32): usize {
  return writeLong(writeByte(out, type), value);
}

// @inline
export function writeRaw(out: usize, address: usize, length: u32): usize {
  const at = ensureOutput(out, length);
  copyBytes(at, address, length);
  return at + length;
}

// @inline
export function writeBytes(out: usize, address: usize, length: u32): usize {
  return writeRaw(writeLong(out, length), address, length);
}
