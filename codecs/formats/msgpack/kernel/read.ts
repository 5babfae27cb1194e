// MessagePack to tape.
//
// The stack of open containers is threaded through their slots: word 2 has the number of children that remain in
// the parent, and word 3 has the parent's address.

import {
  finishReading,
  firstFreeSlot,
  recordFault,
  slotLimit,
  startReading,
  traceEnd,
  traceStart,
} from '../../../core/tape/kernel/reader-support';
import { indexOf, kindOf, register, slotAt } from '../../../core/tape/kernel/slots';
import { Field, FloatWidth, Kind, Register, SLOT_BYTES, Status } from '../../../core/tape/layout';
import { Fault, MAX_FIXCOUNT, MAX_FIXSTR, MIN_FIXINT, Tag } from '../wire';
import { load16, load32, load64, widen } from './numbers';
import { loadLength, putFloat, putString, putValue, readBinOrExt, readIntegers } from './read-leaves';

/** Pushes a container on the stack, and returns the number of its children. */
// @inline
function open(slot: usize, isMap: bool, count: u32, parentRemaining: u32, parent: usize): u32 {
  const children = count << (<u32>isMap);
  store<u32>(slot, isMap ? Kind.MAP : Kind.ARRAY);
  store<u32>(slot, children, Field.COUNT);
  store<u32>(slot, parentRemaining, Field.END);
  store<u32>(slot, <u32>parent, Field.EXTRA);
  return children;
}

// @inline
function isLeftToDialect(tag: i32, ownTags: i32, firstOwnFixint: i32): bool {
  if (tag < Tag.NIL) return tag >= firstOwnFixint && tag < Tag.FIXSTR;
  return tag < Tag.NEGATIVE_FIXINT && (tag >= Tag.ARRAY_16 || ((ownTags >> (tag - Tag.NIL)) & 1) != 0);
}

/**
 * This is inlined into each caller, so the checks for dialects cost plain MessagePack nothing. A header may be loaded
 * before it is known to lie within the input, which PADDING makes safe.
 */
// @inline
function readValues(values: u32, inDialect: bool, ownTags: i32, firstOwnFixint: i32, needsUtf8: bool): i32 {
  startReading();
  const tape = register(Register.TAPE_ADDRESS);
  const limit = slotLimit();
  const end = register(Register.INPUT_END);
  let at = register(Register.INPUT_POSITION);
  let slot = firstFreeSlot();
  let depthLeft = <i32>register(Register.DEPTH_LEFT);
  let parent: usize = 0;
  let remaining = values;

  while (true) {
    const start = at;
    if (start >= end) return recordFault(Status.TRUNCATED, start);
    if (slot >= limit) return recordFault(Status.TOO_MANY_VALUES, start);
    const tag = <i32>load<u8>(start);
    if (inDialect && isLeftToDialect(tag, ownTags, firstOwnFixint)) return finishReading(start, slot);
    const node = slot;
    slot += SLOT_BYTES;
    remaining--;

    if ((tag & ~MAX_FIXSTR) == Tag.FIXSTR) {
      at += 1 + (tag & MAX_FIXSTR);
      if (at > end) return recordFault(Status.TRUNCATED, start);
      putString(node, start + 1, tag & MAX_FIXSTR);
    } else if (<i8>tag >= MIN_FIXINT) {
      at += 1;
      putValue(node, Kind.INT, <u64>(<i64>(<i8>tag)));
    } else if (tag < Tag.FIXSTR) {
      if (--depthLeft < 0) return recordFault(Status.TOO_DEEP, start);
      const isMap = tag < Tag.FIXARRAY;
      at += 1;
      remaining = open(node, isMap, tag & MAX_FIXCOUNT, remaining, parent);
      parent = node;
    } else {
      switch (tag) {
        case Tag.NIL:
          at += 1;
          putValue(node, Kind.NULL, 0);
          break;
        case Tag.FALSE:
        case Tag.TRUE:
          at += 1;
          putValue(node, Kind.FALSE + (tag - Tag.FALSE), 0);
          break;
        case Tag.FLOAT_32:
          at += 5;
          putFloat(node, FloatWidth.SINGLE, widen(load32(start + 1)));
          break;
        case Tag.FLOAT_64:
          at += 9;
          putFloat(node, FloatWidth.DOUBLE, load64(start + 1));
          break;
        case Tag.UINT_8:
          at += 2;
          putValue(node, Kind.INT, <u64>load<u8>(start, 1));
          break;
        case Tag.UINT_16:
          at += 3;
          putValue(node, Kind.INT, <u64>load16(start + 1));
          break;
        case Tag.UINT_32:
          at += 5;
          putValue(node, Kind.INT, <u64>load32(start + 1));
          break;
        case Tag.UINT_64:
          at += 9;
          putValue(node, load<i8>(start, 1) < 0 ? Kind.UINT : Kind.INT, load64(start + 1));
          break;
        case Tag.INT_8:
        case Tag.INT_16:
        case Tag.INT_32:
        case Tag.INT_64: {
          const width = 1 << (tag - Tag.INT_8);
          at += 1 + width;
          putValue(node, Kind.INT, <u64>(<i64>load64(start + 1) >> (64 - width * 8)));
          break;
        }
        case Tag.STR_8:
        case Tag.STR_16:
        case Tag.STR_32: {
          const width = 1 << (tag - Tag.STR_8);
          const length = loadLength(start + 1, width);
          at += 1 + width;
          if (at > end || length > <u32>(end - at)) return recordFault(Status.TRUNCATED, start);
          putString(node, at, length);
          at += length;
          break;
        }
        case Tag.ARRAY_16:
        case Tag.ARRAY_32:
        case Tag.MAP_16:
        case Tag.MAP_32: {
          const width = 2 << (tag & 1);
          const count = loadLength(start + 1, width);
          const isMap = tag >= Tag.MAP_16;
          at += 1 + width;
          if (at > end || count > <u32>(end - at) >> <u32>isMap) return recordFault(Status.TRUNCATED, start);
          if (--depthLeft < 0) return recordFault(Status.TOO_DEEP, start);
          remaining = open(node, isMap, count, remaining, parent);
          parent = node;
          if (TRACING || isMap) break;
          const integers = readIntegers(slot, min(count, indexOf(slot, limit)), at, end);
          at = register(Register.INPUT_POSITION);
          slot = slotAt(slot, integers);
          remaining -= integers;
          break;
        }
        case Tag.NEVER_USED:
          return recordFault(Fault.NEVER_USED, start);
        default: {
          const next = readBinOrExt(node, start, end);
          if (next < 0) return recordFault(<i32>-next, start);
          at = next;
        }
      }
      if (at > end) return recordFault(Status.TRUNCATED, start);
    }

    if (inDialect && needsUtf8 && kindOf(node) == Kind.FOREIGN_STRING) return recordFault(Fault.NOT_UTF8, start);
    traceStart(node, start);
    if (node != parent) traceEnd(node, at);

    while (remaining == 0) {
      if (parent == 0) return finishReading(at, slot);
      traceEnd(parent, at);
      remaining = load<u32>(parent, Field.END);
      store<u32>(parent, indexOf(tape, slot), Field.END);
      parent = load<u32>(parent, Field.EXTRA);
      depthLeft++;
    }
  }
}

/** Appends one value. */
export function msgpackRead(): i32 {
  return readValues(1, false, 0, 0, false);
}

/**
 * Appends up to `most` leaves. It stops at a container, at a fixint from `firstOwnFixint` up, or at a tag in `ownTags`,
 * a bit set whose bit 0 is NIL.
 */
export function msgpackReadLeaves(most: u32, ownTags: i32, firstOwnFixint: i32, needsUtf8: bool): i32 {
  return readValues(most, true, ownTags, firstOwnFixint, needsUtf8);
}
