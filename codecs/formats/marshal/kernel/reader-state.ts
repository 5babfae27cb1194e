// The reader's cursor, its stack of open containers and its two link tables.
//
// A fault is sticky: `fail` keeps the first one and moves the cursor to the end. After that, every length reads as 0
// and every new node goes to DISCARD_SLOT. So only the main loop has to check for a fault.
import { append, itemAt, LIST_BYTES, usedBytes } from '../../../core/tape/kernel/list';
import {
  hasFailed,
  recordFault,
  tapeIndexOf,
  traceEnd,
  traceStart,
  tryChargeCopy,
} from '../../../core/tape/kernel/reader-support';
import { lengthOf } from '../../../core/tape/kernel/slots';
import { Field, SLOT_BYTES, Status } from '../../../core/tape/layout';
import { Fault, LONG_BIAS } from '../wire';

/** What the children of the innermost container are. It fits in the low bits of a slot's address. */
export const enum Mode {
  VALUES = 0,
  ENTRIES = 1,
  /** An even count of children left means that a name is next, here and in VARIABLES. */
  FIELDS = 2,
  VARIABLES = 3,
  /** The value after an `I`. Its count of pairs has not been read yet. */
  BEFORE_VARIABLES = 4,
}

const MODE_MASK: usize = SLOT_BYTES - 1;

@unmanaged
class Reader {
  at: usize;
  end: usize;
  /** The next free slot, and the first that is out of bounds. */
  slot: usize;
  slotLimit: usize;
  /** The innermost open container, or 0, and how many of its children are still to come. */
  parent: usize;
  mode: Mode;
  left: u32;
  depthLeft: i32;
  /** Whether to keep spellings, and to flag unlinked repeats. */
  exact: bool;
  /** See `encodingPairFor`. */
  encodingPair: u32;
  /** The name of the current encoding: the one that was read last. */
  encoding: usize;
  encodingLength: u32;
  /** The index of the last BIG_INTEGER, or -1. */
  lastBignum: i32;
}

export const reader = changetype<Reader>(memory.data(offsetof<Reader>(), 16));
/** Each symbol as a finished slot. */
export const SYMBOLS = memory.data(LIST_BYTES, 16);
/**
 * A 32-bit item for each object: the address of its slot, plus twice its Pool. The name of an encoding is an object
 * without a slot, so its item is twice its address in the input, plus 1.
 */
export const OBJECTS = memory.data(LIST_BYTES, 16);
const OBJECT_BYTES: u32 = 4;
const DISCARD_SLOT = memory.data(SLOT_BYTES, 16);

// @inline
export function objectCount(): u32 {
  return usedBytes(OBJECTS) / OBJECT_BYTES;
}

/** The address of an object's item in OBJECTS. */
// @inline
export function objectAt(number: u32): usize {
  return itemAt(OBJECTS, number * OBJECT_BYTES);
}

// @inline
export function addObject(item: usize): void {
  store<u32>(append(OBJECTS, OBJECT_BYTES), <u32>item);
}

export function fail(status: i32, at: usize): void {
  recordFault(status, at);
  reader.at = reader.end;
  reader.slotLimit = 0;
}

/** Returns the next byte without consuming it, or 0 after a fault. */
// @inline
export function peekByte(): u32 {
  if (reader.at < reader.end) return load<u8>(reader.at);
  fail(Status.TRUNCATED, reader.at);
  return 0;
}

export function readByte(): u32 {
  const byte = peekByte();
  if (!hasFailed()) reader.at++;
  return byte;
}

/** A first byte from -4 to 4 is the number of little-endian bytes that follow, with the sign of the value. */
// @inline
export function readLong(): i64 {
  const at = reader.at;
  const first = <i32>load<i8>(at);
  let next = at + 1;
  let value = <i64>(first - LONG_BIAS);
  if (first <= -LONG_BIAS) {
    value = first + LONG_BIAS;
  } else if (first < LONG_BIAS) {
    const count = abs(first);
    const scale = (<i64>1) << (count * 8);
    value = (<i64>load<u32>(next) & (scale - 1)) - (first < 0 ? scale : 0);
    next += count;
  }
  if (next > reader.end) {
    fail(Status.TRUNCATED, at);
    return 0;
  }
  reader.at = next;
  return value;
}

/** Reads a count of items, and checks that the remaining input has at least `bytesEach` bytes for each. */
// @inline
export function readCount(bytesEach: u32): u32 {
  const start = reader.at;
  const count = readLong();
  if (<u64>count * bytesEach <= <u64>(reader.end - reader.at)) return <u32>count;
  fail(count < 0 ? Fault.NEGATIVE_LENGTH : Status.TRUNCATED, start);
  return 0;
}

/** Reads a length and skips that many bytes, so that they end at the cursor. Returns the length. */
// @inline
export function readBytes(): u32 {
  const length = readCount(1);
  reader.at += length;
  return length;
}

// @inline
export function chargeCopy(bytes: u32, start: usize): void {
  if (!tryChargeCopy(bytes)) fail(Status.TOO_MANY_COPIES, start);
}

/** PrefixLevel the slot for the next child, whose input began at `start`. */
// @inline
function claim(start: usize): usize {
  const slot = reader.slot;
  if (slot >= reader.slotLimit) {
    fail(Status.TOO_MANY_VALUES, start);
    return DISCARD_SLOT;
  }
  reader.slot = slot + SLOT_BYTES;
  reader.left--;
  traceStart(slot, start);
  return slot;
}

/** PrefixLevel the slot for a leaf that ends at the cursor. */
// @inline
export function claimLeaf(start: usize): usize {
  const slot = claim(start);
  if (slot != DISCARD_SLOT) traceEnd(slot, reader.at);
  return slot;
}

// @inline
export function fill(slot: usize, head: i32, length: u32, value: u64): void {
  store<i32>(slot, head);
  store<u32>(slot, length, Field.LENGTH);
  store<u64>(slot, value, Field.VALUE);
}

/**
 * While a container is open, END is the complement of its parent's `left`, and EXTRA is its parent's address and Mode.
 */
// @inline
export function open(head: i32, children: u32, mode: Mode, start: usize): void {
  if (--reader.depthLeft < 0) fail(Status.TOO_DEEP, start);
  const slot = claim(start);
  store<i32>(slot, head);
  store<u32>(slot, children, Field.COUNT);
  store<u32>(slot, ~reader.left, Field.END);
  store<u32>(slot, <u32>reader.parent | reader.mode, Field.EXTRA);
  reader.parent = slot;
  reader.mode = mode;
  reader.left = children;
}

/** Reads a count of pairs, which become further children of the innermost container. */
export function expectPairs(mode: Mode): void {
  const children = readCount(2) * 2;
  store<u32>(reader.parent, lengthOf(reader.parent) + children, Field.COUNT);
  reader.left += children;
  reader.mode = mode;
}

// @inline
export function close(): void {
  const slot = reader.parent;
  const outer = <usize>load<u32>(slot, Field.EXTRA);
  reader.left = ~load<u32>(slot, Field.END);
  reader.parent = outer & ~MODE_MASK;
  reader.mode = <Mode>(outer & MODE_MASK);
  reader.depthLeft++;
  store<u32>(slot, tapeIndexOf(reader.slot), Field.END);
  traceEnd(slot, reader.at);
}
