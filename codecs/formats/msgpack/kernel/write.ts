// Tape to MessagePack, in the shortest forms. Containers know their counts, so the slots are written one after
// another, with no stack. Each function takes the address to write at, and returns the address after what it wrote.
import { copyBytes } from '../../../core/tape/kernel/bytes';
import { ensureOutput } from '../../../core/tape/kernel/output';
import {
  addressOf,
  kindOf,
  lengthOf,
  register,
  setRegister,
  slotAfter,
  slotAt,
  variantOf,
} from '../../../core/tape/kernel/slots';
import { Field, FloatWidth, Kind, Register, SLOT_BYTES } from '../../../core/tape/layout';
import {
  MAX_FIXCOUNT,
  MAX_FIXINT,
  MAX_FIXSTR,
  MIN_FIXINT,
  Tag,
  TIMESTAMP,
  TIMESTAMP_64_SECOND_BITS,
  TIMESTAMP_96_BYTES,
} from '../wire';
import { narrow, store16, store32, store64 } from './numbers';

// @inline
export function putByte(at: usize, byte: u32): usize {
  store<u8>(at, byte);
  return at + 1;
}

// @inline
export function put8(at: usize, tag: u32, value: u32): usize {
  store<u16>(at, tag | (value << 8));
  return at + 2;
}

// @inline
export function put16(at: usize, tag: u32, value: u32): usize {
  store<u8>(at, tag);
  store16(at + 1, value);
  return at + 3;
}

// @inline
export function put32(at: usize, tag: u32, value: u32): usize {
  store<u8>(at, tag);
  store32(at + 1, value);
  return at + 5;
}

// @inline
export function put64(at: usize, tag: u32, value: u64): usize {
  store<u8>(at, tag);
  store64(at + 1, value);
  return at + 9;
}

/** Writes the shortest form of three consecutive tags, which take a u8, a u16 and a u32. */
// @inline
export function putSized(at: usize, tag8: u32, value: u32): usize {
  if (value <= u8.MAX_VALUE) return put8(at, tag8, value);
  return value <= u16.MAX_VALUE ? put16(at, tag8 + 1, value) : put32(at, tag8 + 2, value);
}

// @inline
export function putCount(at: usize, fixTag: u32, tag16: u32, count: u32): usize {
  if (count <= <u32>MAX_FIXCOUNT) return putByte(at, fixTag | count);
  return count <= u16.MAX_VALUE ? put16(at, tag16, count) : put32(at, tag16 + 1, count);
}

/**
 * Picks among the forms of up to 16 bits without a branch: the widths of small integers are
 * unpredictable.
 */
// @inline
function putSmallInteger(at: usize, value: i32): usize {
  const sign = value >> 31;
  const hasTag = <u32>(<u32>(value - MIN_FIXINT) > <u32>(MAX_FIXINT - MIN_FIXINT));
  const isWide = <u32>(<u32>(value - i8.MIN_VALUE) > <u32>(<i32>u8.MAX_VALUE - i8.MIN_VALUE));
  const tag = Tag.UINT_8 + isWide + (sign & (Tag.INT_8 - Tag.UINT_8));
  const tagged = tag | (((value >> (isWide * 8)) & 0xff) << 8) | (value << 16);
  store<u32>(at, select<u32>(tagged, value, <bool>hasTag));
  return at + 1 + hasTag + isWide;
}

// @inline
export function putInteger(at: usize, value: i64): usize {
  if (<u64>(value - i16.MIN_VALUE) <= <u64>(<i32>u16.MAX_VALUE - i16.MIN_VALUE)) return putSmallInteger(at, <i32>value);
  if (<u64>value <= <u64>u32.MAX_VALUE) return put32(at, Tag.UINT_32, <u32>value);
  if (value > 0) return put64(at, Tag.UINT_64, value);
  return value >= i32.MIN_VALUE ? put32(at, Tag.INT_32, <u32>value) : put64(at, Tag.INT_64, value);
}

/** fixext: tag, type. ext: tag, length, type. */
export function putExtensionHeader(at: usize, type: i32, length: u32): usize {
  const isFix = length <= 16 && popcnt(length) == 1;
  return putByte(isFix ? putByte(at, Tag.FIXEXT_1 + ctz(length)) : putSized(at, Tag.EXT_8, length), type);
}

/** u32 seconds; or u30 nanoseconds and u34 seconds; or u32 nanoseconds and i64 seconds. */
function putTimestamp(at: usize, seconds: u64, nanoseconds: u32): usize {
  if (seconds >> TIMESTAMP_64_SECOND_BITS != 0) {
    const payload = putExtensionHeader(at, TIMESTAMP, TIMESTAMP_96_BYTES);
    store32(payload, nanoseconds);
    store64(payload + 4, seconds);
    return payload + TIMESTAMP_96_BYTES;
  }
  const both = ((<u64>nanoseconds) << TIMESTAMP_64_SECOND_BITS) | seconds;
  if (both >> 32 == 0) return put32(putByte(at, Tag.FIXEXT_4), TIMESTAMP, <u32>both);
  return put64(putByte(at, Tag.FIXEXT_8), TIMESTAMP, both);
}

/** Copies the bytes that follow a header. */
// @inline
export function putPayload(at: usize, address: usize, length: u32): usize {
  const to = ensureOutput(at, length);
  copyBytes(to, address, length);
  return to + length;
}

// @inline
export function putString(at: usize, address: usize, length: u32): usize {
  const payload = length <= <u32>MAX_FIXSTR ? putByte(at, Tag.FIXSTR | length) : putSized(at, Tag.STR_8, length);
  return putPayload(payload, address, length);
}

function putRareNode(at: usize, slot: usize): usize {
  const value = load<u64>(slot, Field.VALUE);
  switch (kindOf(slot)) {
    case Kind.UINT:
      return put64(at, Tag.UINT_64, value);
    case Kind.FLOAT:
      return put32(at, Tag.FLOAT_32, narrow(value));
    case Kind.TIME:
      return putTimestamp(at, value, lengthOf(slot));
    case Kind.FOREIGN_STRING:
      return putString(at, addressOf(slot), lengthOf(slot));
    case Kind.BYTES:
      return putPayload(putSized(at, Tag.BIN_8, lengthOf(slot)), addressOf(slot), lengthOf(slot));
    case Kind.EXTENSION:
      return putPayload(putExtensionHeader(at, variantOf(slot), lengthOf(slot)), addressOf(slot), lengthOf(slot));
    default:
      return unreachable();
  }
}

/** Writes a leaf or the header of a container. It may end in the PADDING, so call `ensureOutput` after each node. */
// @inline
export function putNode(at: usize, slot: usize): usize {
  const kind = kindOf(slot);
  if (kind == Kind.STRING) return putString(at, addressOf(slot), lengthOf(slot));
  if (kind == Kind.INT) return putInteger(at, load<i64>(slot, Field.VALUE));
  if (kind == Kind.MAP) return putCount(at, Tag.FIXMAP, Tag.MAP_16, lengthOf(slot) >> 1);
  if (kind == Kind.ARRAY) return putCount(at, Tag.FIXARRAY, Tag.ARRAY_16, lengthOf(slot));
  if (kind <= Kind.TRUE) return putByte(at, kind == Kind.NULL ? Tag.NIL : Tag.FALSE + (kind - Kind.FALSE));
  if (kind == Kind.FLOAT && variantOf(slot) == FloatWidth.DOUBLE) {
    return put64(at, Tag.FLOAT_64, load<u64>(slot, Field.VALUE));
  }
  return putRareNode(at, slot);
}

export function msgpackWrite(tape: usize, root: u32): void {
  const first = slotAt(tape, root);
  const end = slotAfter(tape, first);
  let at = register(Register.OUTPUT_POSITION);
  for (let slot = first; slot < end; slot += SLOT_BYTES) at = ensureOutput(putNode(at, slot), 0);
  setRegister(Register.OUTPUT_POSITION, at);
}
