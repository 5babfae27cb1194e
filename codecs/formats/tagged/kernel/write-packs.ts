// An array or set is written in blocks. A block becomes a pack if that is shorter than writing its items one by one.

import { integerPower } from '../../../core/tape/kernel/numbers/powers';
import { addressOf, indexOf, lengthOf, register } from '../../../core/tape/kernel/slots';
import { Field, Flag, Kind, Register, SLOT_BYTES } from '../../../core/tape/layout';
import { Column, SHORT_ARRAYS, Tag, WIDEST_ROW } from '../wire';
import { bitLength, moveTo, out, putByte, putVarint, reserve, varintSize, zigzag } from './sink';
import { SINGLE_FLOAT } from './types';
import {
  digitsOf,
  doubleSize,
  fitsSingle,
  integerSize,
  NOT_SCALED,
  SCALED_DIGITS,
  scaledForm,
  scaleOf,
  singleBits,
} from './write-numbers';
import { literalCount, literalHeaderSize, putBytes, writeRun } from './write-runs';

export const BLOCK_ITEMS: u32 = 128;
export const MIN_PACK_ITEMS: u32 = 4;
const NOT_PACKED: i32 = -1;
/** The tag, the count and the width. */
const NUMBER_PACK_HEADER_SIZE: u32 = 3;
/** The tag and the count. */
const STRING_PACK_HEADER_SIZE: u32 = 2;
const SINGLE_SIZE: u32 = 5;

/** For each column: its base (8 bytes), its Column type (4), its bits per cell (4), then its cells (8 each). */
const TYPE = 8;
const BITS = 12;
const CELLS = 16;
const COLUMN_BYTES: u32 = CELLS + BLOCK_ITEMS * 8;
const COLUMNS = memory.data(WIDEST_ROW * COLUMN_BYTES, 16);
/** The addresses of a block's slots, for `writeStrings`. */
export const BLOCK_SLOTS = memory.data(BLOCK_ITEMS * 4, 16);

/** The size that the block's items examined so far would have without packing. */
let plainSize: u32 = 0;

/** Word 0 with the flags SHARED and UNLINKED still in it, because such a node cannot be in a pack or a shape. */
// @inline
export function headWithLinkFlags(slot: usize): i32 {
  return load<i32>(slot) & ~Flag.ASCII;
}

/** Turns the scaled forms in the cells into digits at one scale. Returns false if one gets too many digits. */
function rescale(column: usize, items: u32, scale: i32): bool {
  for (let cell = column; cell < column + items * 8; cell += 8) {
    const form = load<i64>(cell, CELLS);
    if (form == 0) continue;
    const zeros = scale - scaleOf(form);
    if (zeros > SCALED_DIGITS || <u64>abs(digitsOf(form)) >= integerPower(SCALED_DIGITS - zeros)) return false;
    store<i64>(cell, digitsOf(form) * <i64>integerPower(zeros), CELLS);
  }
  return true;
}

function gatherDoubles(column: usize, first: usize, items: u32, stride: u32): i32 {
  let scale = 0;
  let allScaled = true;
  for (let item: u32 = 0; item < items; item++) {
    const slot = first + item * stride;
    if (headWithLinkFlags(slot) != Kind.FLOAT) return NOT_PACKED;
    const bits = load<i64>(slot, Field.VALUE);
    const form = scaledForm(bits);
    plainSize += doubleSize(bits, form);
    allScaled = allScaled && form != NOT_SCALED;
    scale = max(scale, scaleOf(form));
    store<i64>(column + item * 8, form, CELLS);
  }
  if (allScaled && rescale(column, items, scale)) return Column.SCALED + scale;
  for (let item: u32 = 0; item < items; item++) {
    store<i64>(column + item * 8, load<i64>(first + item * stride, Field.VALUE), CELLS);
  }
  return Column.DOUBLE;
}

/** Fills a column's cells from slots that lie `stride` bytes apart, and returns its Column, or NOT_PACKED. */
function gather(column: usize, first: usize, items: u32, stride: u32): i32 {
  const head = headWithLinkFlags(first);
  if (head == Kind.FLOAT) return gatherDoubles(column, first, items, stride);
  const type = head == Kind.INT ? Column.INTEGER : head == SINGLE_FLOAT ? Column.SINGLE : Column.BOOLEAN;
  for (let item: u32 = 0; item < items; item++) {
    const slot = first + item * stride;
    const other = headWithLinkFlags(slot);
    let cell = load<i64>(slot, Field.VALUE);
    if (type == Column.BOOLEAN) {
      if (other != Kind.FALSE && other != Kind.TRUE) return NOT_PACKED;
      cell = <i64>(other == Kind.TRUE);
      plainSize++;
    } else if (other != head) {
      return NOT_PACKED;
    } else if (type == Column.INTEGER) {
      plainSize += integerSize(cell);
    } else {
      if (!fitsSingle(cell)) return NOT_PACKED;
      cell = <i64>singleBits(cell);
      plainSize += SINGLE_SIZE;
    }
    store<i64>(column + item * 8, cell, CELLS);
  }
  return type;
}

// @inline
function bitsOf(column: usize): u32 {
  return load<u32>(column, BITS);
}

/** Sets a column's base and bits from its cells, and returns their encoded size. */
function measure(column: usize, items: u32): u32 {
  let lowest = i64.MAX_VALUE;
  let highest = i64.MIN_VALUE;
  for (let cell = column; cell < column + items * 8; cell += 8) {
    lowest = min(lowest, load<i64>(cell, CELLS));
    highest = max(highest, load<i64>(cell, CELLS));
  }
  store<i64>(column, lowest);
  store<u32>(column, bitLength(<u64>(highest - lowest)), BITS);
  return 1 + varintSize(zigzag(lowest));
}

function putRange(column: usize): void {
  putByte(bitsOf(column));
  putVarint(zigzag(load<i64>(column)));
}

/** Writes the cells as offsets from their bases, row by row, lowest bit first. */
function putCells(columnsEnd: usize, items: u32): void {
  let at = out;
  let pending: u64 = 0;
  let filled: u32 = 0;
  for (let item: u32 = 0; item < items; item++) {
    for (let column = COLUMNS; column < columnsEnd; column += COLUMN_BYTES) {
      const offset = load<u64>(column + item * 8, CELLS) - load<u64>(column);
      pending |= offset << filled;
      if (filled + bitsOf(column) >= 64) {
        store<u64>(at, pending);
        at += 8;
        pending = (offset >> 1) >> (63 - filled);
      }
      filled = (filled + bitsOf(column)) & 63;
    }
  }
  store<u64>(at, pending);
  moveTo(at + ((filled + 7) >> 3));
}

/** If the items are flat arrays of the same length, returns that length. Otherwise returns 0. */
function rowWidth(first: usize, items: u32): u32 {
  const width = lengthOf(first);
  if (width > <u32>WIDEST_ROW) return 0;
  for (let item: u32 = 0; item < items; item++) {
    const row = first + item * (width + 1) * SLOT_BYTES;
    if (headWithLinkFlags(row) != Kind.ARRAY || lengthOf(row) != width) return 0;
    if (load<u32>(row, Field.END) != indexOf(register(Register.TAPE_ADDRESS), row) + 1 + width) return 0;
  }
  return width;
}

function writeNumberPack(first: usize, items: u32, width: u32): usize {
  const stride = (width + 1) * SLOT_BYTES;
  const columnsEnd = COLUMNS + max<u32>(width, 1) * COLUMN_BYTES;
  plainSize = width == 0 ? 0 : width < <u32>SHORT_ARRAYS ? items : items * 2;
  let size = NUMBER_PACK_HEADER_SIZE;
  let rowBits: u32 = 0;
  let cell = width == 0 ? first : first + SLOT_BYTES;
  for (let column = COLUMNS; column < columnsEnd; column += COLUMN_BYTES) {
    const type = gather(column, cell, items, stride);
    if (type == NOT_PACKED) return first;
    store<i32>(column, type, TYPE);
    size += 1 + measure(column, items);
    rowBits += bitsOf(column);
    cell += SLOT_BYTES;
  }
  size += (items * rowBits + 7) >> 3;
  if (size >= plainSize) return first;

  reserve(size);
  putByte(Tag.NUMBER_PACK);
  putByte(items - 1);
  putByte(width);
  for (let column = COLUMNS; column < columnsEnd; column += COLUMN_BYTES) {
    putByte(load<i32>(column, TYPE));
    putRange(column);
  }
  putCells(columnsEnd, items);
  return first + items * stride;
}

/**
 * Writes the plain strings in BLOCK_SLOTS. A pack can contain only new runs, and that is known only after writing them.
 * So this writes them one by one, and then overwrites them with a pack if all were new and the pack is shorter.
 */
export function writeStrings(items: u32): void {
  const literalsBefore = literalCount();
  let headerBytes: u32 = 0;
  let textBytes: u32 = 0;
  for (let item: u32 = 0; item < items; item++) {
    const slot = <usize>load<u32>(BLOCK_SLOTS + item * 4);
    reserve(0);
    writeRun(addressOf(slot), lengthOf(slot));
    store<i64>(COLUMNS + item * 8, lengthOf(slot), CELLS);
    headerBytes += literalHeaderSize(lengthOf(slot));
    textBytes += lengthOf(slot);
  }
  if (items < MIN_PACK_ITEMS || literalCount() - literalsBefore != items) return;
  const rangeSize = measure(COLUMNS, items);
  if (rangeSize + STRING_PACK_HEADER_SIZE + ((items * bitsOf(COLUMNS) + 7) >> 3) >= headerBytes) return;

  moveTo(out - headerBytes - textBytes);
  putByte(Tag.STRING_PACK);
  putByte(items - 1);
  putRange(COLUMNS);
  putCells(COLUMNS + COLUMN_BYTES, items);
  for (let item: u32 = 0; item < items; item++) {
    const slot = <usize>load<u32>(BLOCK_SLOTS + item * 4);
    putBytes(addressOf(slot), lengthOf(slot));
  }
}

/** Writes a block and returns the slot after it, or returns `first` if the caller must write the items one by one. */
export function writeBlock(first: usize, items: u32): usize {
  const head = headWithLinkFlags(first);
  if (head == Kind.ARRAY) {
    const width = rowWidth(first, items);
    return width == 0 ? first : writeNumberPack(first, items, width);
  }
  if (head != Kind.STRING) return writeNumberPack(first, items, 0);
  for (let item: u32 = 0; item < items; item++) {
    if (headWithLinkFlags(first + item * SLOT_BYTES) != Kind.STRING) return first;
    store<u32>(BLOCK_SLOTS + item * 4, <u32>first + item * SLOT_BYTES);
  }
  writeStrings(items);
  return first + items * SLOT_BYTES;
}
