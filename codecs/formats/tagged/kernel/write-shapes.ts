// Records: maps and objects whose list of keys is written once, as a shape, and by number from then on.
import { hashBytes, hashWord, sameBytes } from '../../../core/tape/kernel/bytes';
import { EMPTY, HASH_TABLE_BYTES, HashTable, nonEmpty } from '../../../core/tape/kernel/hash-table';
import { append, itemAt, usedBytes } from '../../../core/tape/kernel/list';
import { addressOf, kindOf, lengthOf, slotAfter } from '../../../core/tape/kernel/slots';
import { Kind, SLOT_BYTES } from '../../../core/tape/layout';
import { RECENT_SHAPES, Tag } from '../wire';
import { putByte, putFixed, putVarint, reserve } from './sink';
import { recentShape, SHAPES, setRecentShape } from './tables';
import { hasClassName, headOf, typeOfHead } from './types';
import { BLOCK_ITEMS, BLOCK_SLOTS, headWithLinkFlags, writeStrings } from './write-packs';
import { isText, writeText } from './write-runs';

@unmanaged
class ShapeEntry {
  hash: u32;
  /** The shape's number. For each number, SHAPES has the address of the first record with that shape. */
  number: u32;

  @inline
  matches(record: usize, tape: u32): bool {
    return haveSameShape(tape, record, load<u32>(itemAt(SHAPES, this.number * 4)));
  }
}

const shapeTable = changetype<HashTable<ShapeEntry>>(memory.data(HASH_TABLE_BYTES, 16));
/** Few documents have more shapes than one in this many nodes. */
const NODES_PER_SHAPE: u32 = 16;

export function startShapeTable(nodes: u32): void {
  shapeTable.clear(nodes / NODES_PER_SHAPE);
}

/** A class name counts as the first key, and has no value after it. */
// @inline
function keyAfter(tape: usize, record: usize, key: usize): usize {
  const next = key + SLOT_BYTES;
  return key == record + SLOT_BYTES && hasClassName(kindOf(record)) ? next : slotAfter(tape, next);
}

// @inline
function keyCount(record: usize): u32 {
  return (lengthOf(record) + 1) >> 1;
}

/** The caller has checked that all keys of `record` can be in a shape. */
function haveSameShape(tape: usize, record: usize, other: usize): bool {
  if (headOf(record) != headOf(other) || lengthOf(record) != lengthOf(other)) return false;
  let key = record + SLOT_BYTES;
  let otherKey = other + SLOT_BYTES;
  for (let left = keyCount(record); left > 0; left--) {
    if (headWithLinkFlags(key) != headWithLinkFlags(otherKey) || lengthOf(key) != lengthOf(otherKey)) return false;
    if (!sameBytes(addressOf(key), addressOf(otherKey), lengthOf(key))) return false;
    key = keyAfter(tape, record, key);
    otherKey = keyAfter(tape, other, otherKey);
  }
  return true;
}

// @inline
export function hasKeys(slot: usize): bool {
  return (kindOf(slot) == Kind.MAP || hasClassName(kindOf(slot))) && lengthOf(slot) > 0;
}

/** Whether a block has only records of one shape, none of them shared or unlinked. */
export function isRecordPack(tape: usize, first: usize, items: u32): bool {
  if (!hasKeys(first) || headWithLinkFlags(first) != headOf(first)) return false;
  let key = first + SLOT_BYTES;
  for (let left = keyCount(first); left > 0; left--) {
    if (!isText(headWithLinkFlags(key))) return false;
    key = keyAfter(tape, first, key);
  }
  let record = first;
  for (let left = items - 1; left > 0; left--) {
    record = slotAfter(tape, record);
    if (headWithLinkFlags(record) != headOf(first) || !haveSameShape(tape, first, record)) return false;
  }
  return true;
}

function writeKeys(tape: usize, record: usize): void {
  let key = record + SLOT_BYTES;
  for (let left = keyCount(record); left > 0; left -= min(left, BLOCK_ITEMS)) {
    const items = min(left, BLOCK_ITEMS);
    let allStrings = true;
    for (let item: u32 = 0; item < items; item++) {
      store<u32>(BLOCK_SLOTS + item * 4, <u32>key);
      allStrings = allStrings && headOf(key) == Kind.STRING;
      key = keyAfter(tape, record, key);
    }
    if (allStrings) {
      writeStrings(items);
      continue;
    }
    for (let item: u32 = 0; item < items; item++) {
      const slot = <usize>load<u32>(BLOCK_SLOTS + item * 4);
      reserve(0);
      writeText(slot, headOf(slot));
    }
  }
}

function writeNewShape(tape: usize, record: usize): void {
  setRecentShape(usedBytes(SHAPES) / 4);
  store<u32>(append(SHAPES, 4), <u32>record);
  if (headOf(record) == Kind.MAP) putByte(Tag.NEW_SHAPE);
  else putFixed(Tag.NEW_TYPED_SHAPE, typeOfHead(headOf(record)), 1);
  putVarint(keyCount(record));
  writeKeys(tape, record);
}

// @inline
function writeShapeNumber(number: u32): void {
  const place = number & (RECENT_SHAPES - 1);
  if (recentShape(place) == number) {
    putByte(Tag.RECENT_SHAPE + place);
  } else {
    putByte(Tag.FAR_SHAPE);
    putVarint(number);
    setRecentShape(number);
  }
}

/** Writes a map or object except for its values. Returns false, and writes nothing, if a key cannot be in a shape. */
export function writeShape(tape: usize, record: usize): bool {
  let hash = <u32>headOf(record);
  let key = record + SLOT_BYTES;
  for (let left = keyCount(record); left > 0; left--) {
    const head = headWithLinkFlags(key);
    if (!isText(head)) return false;
    hash = hashWord(((<u64>hash) << 32) | <u64>(hashBytes(addressOf(key), lengthOf(key)) + head));
    key = keyAfter(tape, record, key);
  }
  hash = nonEmpty(hash);
  const entry = shapeTable.find(hash, record, <u32>tape);
  if (entry.hash != EMPTY) {
    writeShapeNumber(entry.number);
    return true;
  }
  entry.number = usedBytes(SHAPES) / 4;
  shapeTable.add(entry, hash);
  writeNewShape(tape, record);
  return true;
}
