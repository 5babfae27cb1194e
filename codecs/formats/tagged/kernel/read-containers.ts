// Reads the headers of containers. Each function sets a slot's kind and count, and passes two values to the loop in
// read.ts. END says whether the map still needs a key scan. EXTRA has the address of a record's keys, or 0.

import { append, clearList, itemAt, LIST_BYTES, usedBytes } from '../../../core/tape/kernel/list';
import { hasFailed } from '../../../core/tape/kernel/reader-support';
import { lengthOf, register } from '../../../core/tape/kernel/slots';
import { Field, KIND_MASK, Kind, Register, SLOT_BYTES, Status } from '../../../core/tape/layout';
import { Fault, Tag } from '../wire';
import { beginItem, chargeCopy, fail, remaining, takeByte, takeSize } from './cursor';
import { readStringPack } from './read-packs';
import { readText } from './read-runs';
import { SHAPES, setRecentShape } from './tables';
import { hasClassName, isPackable } from './types';

/** The keys of all shapes, as slots. An entry of SHAPES is a record's own slot, with the keys' total length in END. */
const KEYS = memory.data(LIST_BYTES, 16);
/** The densest input is a pack of 256 objects without fields, which takes three bytes. */
const MAX_ITEMS_PER_BYTE: u64 = 86;

/** The number of the shape of the record that was read last. */
export let lastShape: u32 = 0;

export function startShapes(): void {
  clearList(KEYS);
}

// @inline
export function storeContainer(slot: usize, head: i32, children: u32): void {
  store<i32>(slot, head);
  store<u32>(slot, children, Field.COUNT);
  store<u64>(slot, <u64>((head & KIND_MASK) == Kind.MAP), Field.END);
}

/** Reads the header of a container whose count comes next. A map's count is that of its entries. */
export function readCounted(slot: usize, head: i32): void {
  const kind = head & KIND_MASK;
  const children = takeSize() << (<u32>(kind == Kind.MAP));
  if (<u64>children > <u64>remaining() * (isPackable(kind) ? MAX_ITEMS_PER_BYTE : 1)) fail(Status.TRUNCATED);
  storeContainer(slot, head, children);
}

// @inline
export function isRecordTag(tag: i32): bool {
  return (tag >= Tag.RECENT_SHAPE && tag < Tag.SMALL_NEGATIVE) || (tag >= Tag.NEW_SHAPE && tag <= Tag.FAR_SHAPE);
}

/** Starts a record. The caller has checked that its shape exists. */
// @inline
export function storeRecord(slot: usize, number: u32): void {
  v128.store(slot, v128.load(itemAt(SHAPES, number * SLOT_BYTES)));
  chargeCopy(load<u32>(slot, Field.END));
  store<u32>(slot, 0, Field.END);
}

// @inline
export function readRecord(slot: usize, number: u32): void {
  if (number >= usedBytes(SHAPES) / SLOT_BYTES) {
    fail(Fault.UNKNOWN_SHAPE, number);
  } else {
    lastShape = number;
    setRecentShape(number);
    storeRecord(slot, number);
  }
}

function readKeys(first: usize, count: u32): void {
  const end = first + count * SLOT_BYTES;
  let key = first;
  while (key < end && !hasFailed()) {
    beginItem();
    const tag = takeByte();
    if (tag == Tag.STRING_PACK) {
      const items = <u32>takeByte() + 1;
      if (key + items * SLOT_BYTES > end) fail(Fault.BAD_PACK);
      else key = readStringPack(key, items, false);
    } else {
      readText(key, tag);
      key += SLOT_BYTES;
    }
  }
}

/** Reads the header of a record that defines a new shape. */
export function readNewShape(slot: usize, head: i32): void {
  const kind = head & KIND_MASK;
  const count = takeSize();
  if (count == 0 || !(kind == Kind.MAP || hasClassName(kind))) fail(Fault.BAD_SHAPE);
  if (count > remaining()) fail(Status.TRUNCATED);
  // Each key of each shape is copied to the tape at least once, so the tape's capacity bounds them.
  if (usedBytes(KEYS) / SLOT_BYTES + count > <u32>register(Register.TAPE_CAPACITY)) fail(Status.TOO_MANY_VALUES);
  if (hasFailed()) return;
  const keys = append(KEYS, count * SLOT_BYTES);
  readKeys(keys, count);
  if (hasFailed()) return;

  // The sum cannot overflow: new keys are bounded by the input, and repeated ones by the limit on copies.
  let keyBytes: u32 = 0;
  for (let key: u32 = 0; key < count; key++) keyBytes += lengthOf(keys + key * SLOT_BYTES);
  storeContainer(slot, head, count * 2 - <u32>hasClassName(kind));
  store<u32>(slot, <u32>keys, Field.EXTRA);
  lastShape = usedBytes(SHAPES) / SLOT_BYTES;
  setRecentShape(lastShape);
  const shape = append(SHAPES, SLOT_BYTES);
  v128.store(shape, v128.load(slot));
  // `tryChargeCopy` takes less than 2^31. No limit on copies that is left at this point covers that much.
  store<u32>(shape, min<u32>(keyBytes, i32.MAX_VALUE), Field.END);
}
