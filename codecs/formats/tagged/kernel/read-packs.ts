// A pack encodes several items of an array or set. Each cell is its column's base plus an offset of a fixed number of
// bits.

import { hasFailed, tapeIndexOf, traceEnd, traceStart } from '../../../core/tape/kernel/reader-support';
import { Field, Kind, SLOT_BYTES, Status } from '../../../core/tape/layout';
import { Column, Fault, HIGHEST_SCALE, WIDEST_ROW } from '../wire';
import { cursor, fail, take, takeByte, takeSigned } from './cursor';
import { storeDouble, storeNumber, storeScaled, storeSingle } from './read-numbers';
import { readLiteralRun, requireUtf8 } from './read-runs';

/** For each column: its base (8 bytes), its Column type (4) and its bits per cell (4). */
const TYPE = 8;
const BITS = 12;
const COLUMN_BYTES: u32 = 16;
const COLUMNS = memory.data(WIDEST_ROW * COLUMN_BYTES, 16);

/** In a counting pass, packs are not expanded, and this adds up the slots that they would take. Otherwise it is -1. */
export let skippedSlots: i64 = -1;

export function startPacks(counting: bool): void {
  skippedSlots = counting ? 0 : -1;
}

/** In a counting pass, counts these slots and returns true: the caller must not fill them. */
export function skipIfCounting(slots: u32): bool {
  if (skippedSlots < 0) return false;
  skippedSlots += <i64>slots;
  return true;
}

/** Reads a column's bits and base, and returns the bits. */
function readRange(column: usize): u32 {
  const bits = takeByte();
  if (bits > 64) fail(Fault.BAD_PACK);
  store<u32>(column, bits, BITS);
  store<i64>(column, takeSigned());
  return bits;
}

// @inline
function cellAt(column: usize, data: usize, bit: u32): i64 {
  const bits = <u64>load<u32>(column, BITS);
  const at = data + (bit >> 3);
  const shift = <u64>(bit & 7);
  const word = (load<u64>(at) >> shift) | (((<u64>load<u8>(at, 8)) << 1) << (63 - shift));
  return load<i64>(column) + <i64>(bits == 64 ? word : word & (((<u64>1) << bits) - 1));
}

// @inline
function storeCell(slot: usize, type: i32, cell: i64): void {
  if (type == Column.INTEGER) storeNumber(slot, Kind.INT, cell);
  else if (type == Column.DOUBLE) storeDouble(slot, Kind.FLOAT, cell);
  else if (type >= Column.SCALED) storeScaled(slot, cell, type - Column.SCALED);
  else if (type == Column.BOOLEAN && <u64>cell <= 1) storeNumber(slot, cell == 0 ? Kind.FALSE : Kind.TRUE, 0);
  else if (type == Column.SINGLE && <u64>cell <= <u64>u32.MAX_VALUE) storeSingle(slot, <u32>cell);
  else fail(Fault.BAD_PACK);
}

/** Reads `items` numbers or rows of numbers into the slots from `first`, and returns the slot after them. */
export function readNumberPack(first: usize, items: u32, slotsLeft: u32, depthLeft: u32): usize {
  const width = <u32>takeByte();
  if (width > <u32>WIDEST_ROW) fail(Fault.BAD_PACK);
  if (hasFailed()) return first;
  const columnsEnd = COLUMNS + max<u32>(width, 1) * COLUMN_BYTES;
  let rowBits: u32 = 0;
  for (let column = COLUMNS; column < columnsEnd; column += COLUMN_BYTES) {
    const type = takeByte();
    if (type > Column.SINGLE && <u32>(type - Column.SCALED) > <u32>HIGHEST_SCALE) fail(Fault.BAD_PACK);
    store<i32>(column, type, TYPE);
    rowBits += readRange(column);
  }
  const data = take((items * rowBits + 7) >> 3);
  if (width > 0 && depthLeft == 0) fail(Status.TOO_DEEP);
  if (items * (width + 1) > slotsLeft) fail(Status.TOO_MANY_VALUES);
  if (hasFailed() || skipIfCounting(items * (width + 1))) return first;

  let slot = first;
  let bit: u32 = 0;
  for (let item: u32 = 0; item < items; item++) {
    if (width > 0) {
      store<i32>(slot, Kind.ARRAY);
      store<u32>(slot, width, Field.COUNT);
      store<u32>(slot, tapeIndexOf(slot) + 1 + width, Field.END);
      traceStart(slot, data + (bit >> 3));
      traceEnd(slot, data + ((bit + rowBits) >> 3));
      slot += SLOT_BYTES;
    }
    for (let column = COLUMNS; column < columnsEnd; column += COLUMN_BYTES) {
      if (TRACING) storeNumber(slot, Kind.NULL, 0);
      storeCell(slot, load<i32>(column, TYPE), cellAt(column, data, bit));
      traceStart(slot, data + (bit >> 3));
      bit += load<u32>(column, BITS);
      traceEnd(slot, data + (bit >> 3));
      slot += SLOT_BYTES;
    }
  }
  return slot;
}

/** Reads `items` new strings into the slots from `first`, which are on the tape or are a shape's keys. */
export function readStringPack(first: usize, items: u32, onTape: bool): usize {
  const bits = readRange(COLUMNS);
  const data = take((items * bits + 7) >> 3);
  let slot = first;
  for (let item: u32 = 0; item < items && !hasFailed(); item++) {
    const length = cellAt(COLUMNS, data, item * bits);
    const start = cursor;
    if (length < 1) fail(Fault.BAD_PACK);
    else readLiteralRun(slot, <u32>min<i64>(length, i32.MAX_VALUE));
    requireUtf8(slot);
    if (onTape && !hasFailed()) {
      traceStart(slot, start);
      traceEnd(slot, cursor);
    }
    slot += SLOT_BYTES;
  }
  return slot;
}
