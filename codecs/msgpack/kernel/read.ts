// MessagePack to tape.
//
// The stack of open containers is threaded through their slots: word 2 has how many children the parent still
// lacks, word 3 the parent's address.
import { spanEnd, spanStart } from '../../kernel/host';
import { indexOf, kindOf, register, setRegister, slotAt } from '../../kernel/slots';
import { isAscii, isUtf8 } from '../../kernel/utf8';
import { Feature, Field, Flag, FloatWidth, Kind, Register, SLOT_BYTES, Status, VARIANT_SHIFT } from '../../tape/layout';
import { Fault, MAX_FIXCOUNT, MAX_FIXSTR, Tag, TIMESTAMP, TIMESTAMP_64_SECOND_BITS } from '../wire';
import { isFiniteDouble, load16, load32, load64, widen } from './numbers';

const NANOSECONDS_PER_SECOND: u32 = 1_000_000_000;
/** "UTF-8", the encoding of a str that is not valid in it. */
const ENCODING_NAME = memory.data<u8>([0x55, 0x54, 0x46, 0x2d, 0x38]);
const ENCODING_NAME_LENGTH = 5;

// @inline
function addFeature(feature: Feature): void {
  setRegister(Register.FEATURES, register(Register.FEATURES) | feature);
}

// @inline
function putValue(slot: usize, head: u32, value: u64): void {
  store<u64>(slot, <u64>head);
  store<u64>(slot, value, Field.VALUE);
}

// @inline
function putFloat(slot: usize, width: FloatWidth, bits: u64): void {
  putValue(slot, Kind.FLOAT | (width << VARIANT_SHIFT), bits);
  if (!isFiniteDouble(bits)) addFeature(Feature.NON_FINITE);
}

// @inline
function putBytes(slot: usize, head: u32, address: usize, length: u32): void {
  store<u32>(slot, head);
  store<u32>(slot, length, Field.LENGTH);
  store<u64>(slot, <u64>address, Field.ADDRESS);
}

function putNonAscii(slot: usize, address: usize, length: u32): void {
  putBytes(slot, Kind.STRING, address, length);
  if (isUtf8(address, length)) return;
  store<u32>(slot, Kind.FOREIGN_STRING | (ENCODING_NAME_LENGTH << VARIANT_SHIFT));
  store<u32>(slot, <u32>ENCODING_NAME, Field.EXTRA);
  addFeature(Feature.FOREIGN_TEXT);
}

// @inline
function putString(slot: usize, address: usize, length: u32): void {
  if (isAscii(address, length)) putBytes(slot, Kind.STRING | Flag.ASCII, address, length);
  else putNonAscii(slot, address, length);
}

/** u32 seconds; or u30 nanoseconds and u34 seconds; or u32 nanoseconds and i64 seconds. */
function putTimestamp(slot: usize, payload: usize, length: u32): i32 {
  let nanoseconds: u32 = 0;
  let seconds = <u64>load32(payload);
  if (length == 8) {
    const both = load64(payload);
    nanoseconds = <u32>(both >> TIMESTAMP_64_SECOND_BITS);
    seconds = both & (((<u64>1) << TIMESTAMP_64_SECOND_BITS) - 1);
  } else if (length == 12) {
    nanoseconds = load32(payload);
    seconds = load64(payload + 4);
  } else if (length != 4) {
    return Fault.TIMESTAMP_LENGTH;
  }
  if (nanoseconds >= NANOSECONDS_PER_SECOND) return Fault.TIMESTAMP_NANOSECONDS;
  putValue(slot, Kind.TIME, seconds);
  store<u32>(slot, nanoseconds, Field.LENGTH);
  addFeature(Feature.TIME);
  return Status.OK;
}

// @inline
function fail(status: i32, at: usize): i32 {
  setRegister(Register.INPUT_POSITION, at);
  return status;
}

/** A length field of 1, 2 or 4 bytes. */
// @inline
function loadLength(at: usize, width: u32): u32 {
  return load32(at) >> (32 - width * 8);
}

/** Reads bin or ext. Gives the address after it, or a status negated. */
function readOpaque(slot: usize, start: usize, end: usize): isize {
  const tag = <i32>load<u8>(start);
  const isBin = tag <= Tag.BIN_32;
  const width: u32 = tag >= Tag.FIXEXT_1 ? 0 : 1 << (tag - (isBin ? Tag.BIN_8 : Tag.EXT_8));
  const length: u32 = width == 0 ? 1 << (tag - Tag.FIXEXT_1) : loadLength(start + 1, width);
  const payload = start + width + (isBin ? 1 : 2);
  if (payload > end || length > <u32>(end - payload)) return -Status.TRUNCATED;
  const type = <i32>load<i8>(payload - 1);
  if (isBin) {
    putBytes(slot, Kind.BYTES, payload, length);
    addFeature(Feature.BYTES);
  } else if (type != TIMESTAMP) {
    putBytes(slot, Kind.EXTENSION | (type << VARIANT_SHIFT), payload, length);
    addFeature(Feature.EXTENSION);
  } else {
    const status = putTimestamp(slot, payload, length);
    if (status != Status.OK) return -status;
  }
  return payload + length;
}

// @inline
function succeed(at: usize, length: u32): i32 {
  setRegister(Register.INPUT_POSITION, at);
  setRegister(Register.TAPE_LENGTH, length);
  return Status.OK;
}

// @inline
function endsRun(tag: i32, ownTags: i32): bool {
  if (tag < Tag.NIL) return tag >= Tag.FIXMAP && tag < Tag.FIXSTR;
  return tag < Tag.NEGATIVE_FIXINT && (tag >= Tag.ARRAY_16 || ((ownTags >> (tag - Tag.NIL)) & 1) != 0);
}

/**
 * Each caller gets a copy of its own, so MessagePack pays nothing for its dialects. A header may be read before it is
 * known to lie within the input; see PADDING.
 */
// @inline
function readValues(values: u32, inDialect: bool, ownTags: i32): i32 {
  const tape = register(Register.TAPE_ADDRESS);
  const lastSlot = slotAt(tape, <u32>register(Register.TAPE_CAPACITY));
  const end = register(Register.INPUT_END);
  let at = register(Register.INPUT_POSITION);
  let slot = slotAt(tape, <u32>register(Register.TAPE_LENGTH));
  let depthLeft = <i32>register(Register.DEPTH_LEFT);
  let parent: usize = 0;
  let lacking = values;

  while (true) {
    const start = at;
    if (start >= end) return fail(Status.TRUNCATED, start);
    if (slot >= lastSlot) return fail(Status.TOO_MANY_VALUES, start);
    const tag = <i32>load<u8>(start);
    if (inDialect && endsRun(tag, ownTags)) return succeed(start, indexOf(tape, slot));
    let container = Kind.NULL;
    let children: u32 = 0;

    if ((tag & ~MAX_FIXSTR) == Tag.FIXSTR) {
      at += 1 + (tag & MAX_FIXSTR);
      putString(slot, start + 1, tag & MAX_FIXSTR);
    } else if (tag < Tag.FIXMAP || tag >= Tag.NEGATIVE_FIXINT) {
      at += 1;
      putValue(slot, Kind.INT, <u64>(<i64>(<i8>tag)));
    } else if (tag < Tag.FIXSTR) {
      at += 1;
      container = tag < Tag.FIXARRAY ? Kind.MAP : Kind.ARRAY;
      children = (tag & MAX_FIXCOUNT) << (<i32>(tag < Tag.FIXARRAY));
    } else {
      switch (tag) {
        case Tag.NIL:
          at += 1;
          putValue(slot, Kind.NULL, 0);
          break;
        case Tag.FALSE:
        case Tag.TRUE:
          at += 1;
          putValue(slot, Kind.FALSE + (tag - Tag.FALSE), 0);
          break;
        case Tag.FLOAT_32:
          at += 5;
          putFloat(slot, FloatWidth.SINGLE, widen(load32(start + 1)));
          break;
        case Tag.FLOAT_64:
          at += 9;
          putFloat(slot, FloatWidth.DOUBLE, load64(start + 1));
          break;
        case Tag.UINT_8:
          at += 2;
          putValue(slot, Kind.INT, <u64>load<u8>(start, 1));
          break;
        case Tag.UINT_16:
          at += 3;
          putValue(slot, Kind.INT, <u64>load16(start + 1));
          break;
        case Tag.UINT_32:
          at += 5;
          putValue(slot, Kind.INT, <u64>load32(start + 1));
          break;
        case Tag.UINT_64:
          at += 9;
          putValue(slot, load<i8>(start, 1) < 0 ? Kind.UINT : Kind.INT, load64(start + 1));
          break;
        case Tag.INT_8:
        case Tag.INT_16:
        case Tag.INT_32:
        case Tag.INT_64: {
          const width = 1 << (tag - Tag.INT_8);
          at += 1 + width;
          putValue(slot, Kind.INT, <u64>(<i64>load64(start + 1) >> (64 - width * 8)));
          break;
        }
        case Tag.STR_8:
        case Tag.STR_16:
        case Tag.STR_32: {
          const width = 1 << (tag - Tag.STR_8);
          const length = loadLength(start + 1, width);
          at += 1 + width;
          if (at > end || length > <u32>(end - at)) return fail(Status.TRUNCATED, start);
          putString(slot, at, length);
          at += length;
          break;
        }
        case Tag.ARRAY_16:
        case Tag.ARRAY_32:
        case Tag.MAP_16:
        case Tag.MAP_32: {
          const width = 2 << (tag & 1);
          const count = loadLength(start + 1, width);
          const perItem = <u32>(tag >= Tag.MAP_16);
          at += 1 + width;
          if (at > end || count > <u32>(end - at) >> perItem) return fail(Status.TRUNCATED, start);
          container = tag >= Tag.MAP_16 ? Kind.MAP : Kind.ARRAY;
          children = count << perItem;
          break;
        }
        case Tag.NEVER_USED:
          return fail(Fault.NEVER_USED, start);
        default: {
          const next = readOpaque(slot, start, end);
          if (next < 0) return fail(<i32>-next, start);
          at = next;
        }
      }
    }

    if (at > end) return fail(Status.TRUNCATED, start);
    if (inDialect && kindOf(slot) == Kind.FOREIGN_STRING) return fail(Fault.NOT_UTF8, start);
    lacking--;
    if (container == Kind.NULL) {
      if (TRACING) {
        spanStart(indexOf(tape, slot), start);
        spanEnd(indexOf(tape, slot), at);
      }
    } else {
      if (--depthLeft < 0) return fail(Status.TOO_DEEP, start);
      store<u32>(slot, container);
      store<u32>(slot, children, Field.COUNT);
      store<u32>(slot, lacking, Field.END);
      store<u32>(slot, <u32>parent, Field.EXTRA);
      if (TRACING) spanStart(indexOf(tape, slot), start);
      parent = slot;
      lacking = children;
    }
    slot += SLOT_BYTES;

    while (lacking == 0) {
      if (parent == 0) return succeed(at, indexOf(tape, slot));
      if (TRACING) spanEnd(indexOf(tape, parent), at);
      lacking = load<u32>(parent, Field.END);
      store<u32>(parent, indexOf(tape, slot), Field.END);
      parent = load<u32>(parent, Field.EXTRA);
      depthLeft++;
    }
  }
}

/** Appends one value. */
export function msgpackRead(): i32 {
  return readValues(1, false, 0);
}

/** Appends up to `most` leaves, and stops ahead of a container or one of `ownTags`, which has a bit for each from NIL. */
export function msgpackReadLeaves(most: u32, ownTags: i32): i32 {
  return readValues(most, true, ownTags);
}
