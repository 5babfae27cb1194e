// Fills the slot of one leaf.

import { addFeatures } from '../../../core/tape/kernel/reader-support';
import { setRegister, slotAt } from '../../../core/tape/kernel/slots';
import { isAscii, isUtf8 } from '../../../core/tape/kernel/utf8';
import { Feature, Field, Flag, FloatWidth, Kind, Register, Status, VARIANT_SHIFT } from '../../../core/tape/layout';
import {
  Fault,
  MIN_FIXINT,
  Tag,
  TIMESTAMP,
  TIMESTAMP_32_BYTES,
  TIMESTAMP_64_BYTES,
  TIMESTAMP_64_SECOND_BITS,
  TIMESTAMP_96_BYTES,
} from '../wire';
import { isFiniteDouble, load32, load64 } from './numbers';

const NANOSECONDS_PER_SECOND: u32 = 1_000_000_000;
/** "UTF-8", the encoding name for a str that is not valid UTF-8. */
const ENCODING_NAME = memory.data<u8>([0x55, 0x54, 0x46, 0x2d, 0x38]);
const ENCODING_NAME_LENGTH = 5;

// @inline
export function putValue(slot: usize, head: u32, value: u64): void {
  store<u64>(slot, <u64>head);
  store<u64>(slot, value, Field.VALUE);
}

// @inline
export function putFloat(slot: usize, width: FloatWidth, bits: u64): void {
  putValue(slot, Kind.FLOAT | (width << VARIANT_SHIFT), bits);
  if (!isFiniteDouble(bits)) addFeatures(Feature.NON_FINITE);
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
  addFeatures(Feature.FOREIGN_TEXT);
}

// @inline
export function putString(slot: usize, address: usize, length: u32): void {
  if (isAscii(address, length)) putBytes(slot, Kind.STRING | Flag.ASCII, address, length);
  else putNonAscii(slot, address, length);
}

/** u32 seconds; or u30 nanoseconds and u34 seconds; or u32 nanoseconds and i64 seconds. */
function putTimestamp(slot: usize, payload: usize, length: u32): i32 {
  let nanoseconds: u32 = 0;
  let seconds = <u64>load32(payload);
  if (length == TIMESTAMP_64_BYTES) {
    const both = load64(payload);
    nanoseconds = <u32>(both >> TIMESTAMP_64_SECOND_BITS);
    seconds = both & (((<u64>1) << TIMESTAMP_64_SECOND_BITS) - 1);
  } else if (length == TIMESTAMP_96_BYTES) {
    nanoseconds = load32(payload);
    seconds = load64(payload + 4);
  } else if (length != TIMESTAMP_32_BYTES) {
    return Fault.TIMESTAMP_LENGTH;
  }
  if (nanoseconds >= NANOSECONDS_PER_SECOND) return Fault.TIMESTAMP_NANOSECONDS;
  putValue(slot, Kind.TIME, seconds);
  store<u32>(slot, nanoseconds, Field.LENGTH);
  addFeatures(Feature.TIME);
  return Status.OK;
}

/** A length field of 1, 2 or 4 bytes. */
// @inline
export function loadLength(at: usize, width: u32): u32 {
  return load32(at) >> (32 - width * 8);
}

/** Reads bin or ext. Returns the address after it, or a negated status. */
export function readBinOrExt(slot: usize, start: usize, end: usize): isize {
  const tag = <i32>load<u8>(start);
  const isBin = tag <= Tag.BIN_32;
  const width: u32 = tag >= Tag.FIXEXT_1 ? 0 : 1 << (tag - (isBin ? Tag.BIN_8 : Tag.EXT_8));
  const length: u32 = width == 0 ? 1 << (tag - Tag.FIXEXT_1) : loadLength(start + 1, width);
  const payload = start + width + (isBin ? 1 : 2);
  if (payload > end || length > <u32>(end - payload)) return -Status.TRUNCATED;
  const type = <i32>load<i8>(payload - 1);
  if (isBin) {
    putBytes(slot, Kind.BYTES, payload, length);
    addFeatures(Feature.BYTES);
  } else if (type != TIMESTAMP) {
    putBytes(slot, Kind.EXTENSION | (type << VARIANT_SHIFT), payload, length);
    addFeatures(Feature.EXTENSION);
  } else {
    const status = putTimestamp(slot, payload, length);
    if (status != Status.OK) return -status;
  }
  return payload + length;
}

/**
 * Reads up to `most` integers in a row, returns how many, and sets INPUT_POSITION after them. Their widths are
 * unpredictable, so this does not branch on them as the main loop does.
 */
export function readIntegers(first: usize, most: u32, start: usize, end: usize): u32 {
  let at = start;
  let done: u32 = 0;
  while (done < most) {
    if (i8x16.bitmask(v128.load(at)) == 0 && done + 16 <= most && at + 16 <= end) {
      for (const stop = at + 16; at < stop; at++) putValue(slotAt(first, done++), Kind.INT, <u64>load<u8>(at));
      continue;
    }
    const tag = <i32>load<i8>(at);
    const isFix = tag >= MIN_FIXINT;
    // The tags are uint 8, 16, 32, 64, then int 8, 16, 32, 64. A uint 64 may not fit an INT, so it ends the loop.
    const form = <u32>(tag - <i8>Tag.UINT_8);
    const width = 1 << (form & 3);
    const next = at + 1 + select<usize>(0, width, isFix);
    const isInt = <i32>isFix | (<i32>(form <= <u32>(Tag.INT_64 - Tag.UINT_8)) & <i32>(tag != <i8>Tag.UINT_64));
    if (isInt == 0 || next > end) break;
    const field = load64(at + 1);
    const surplus = <u64>(64 - width * 8);
    const value = select<i64>(<i64>(field >> surplus), <i64>field >> surplus, tag < <i8>Tag.INT_8);
    putValue(slotAt(first, done++), Kind.INT, <u64>select<i64>(<i64>tag, value, isFix));
    at = next;
  }
  setRegister(Register.INPUT_POSITION, at);
  return done;
}
