// Tape to tagged bytes, in one pass. Every choice made here is fixed by "The canonical form" in the specification.

import { append, itemAt, removeLast, usedBytes } from '../../../core/tape/kernel/list';
import { indexOf, kindOf, lengthOf, register, setRegister, slotAfter, slotAt } from '../../../core/tape/kernel/slots';
import { FIRST_CONTAINER, Field, Flag, Kind, Register, SLOT_BYTES } from '../../../core/tape/layout';
import { SHORT_ARRAYS, Tag } from '../wire';
import { moveTo, out, putByte, putFixed, putVarint, reserve } from './sink';
import { ANCHORS, FRAMES, startTables } from './tables';
import { headOf, isPackable, SINGLE_FLOAT } from './types';
import { fitsSingle, singleBits, writeDouble, writeInteger, writeUnsigned } from './write-numbers';
import { BLOCK_ITEMS, MIN_PACK_ITEMS, writeBlock } from './write-packs';
import { isText, startRuns, writeText } from './write-runs';
import { hasKeys, isRecordPack, startShapeTable, writeShape } from './write-shapes';
import { writeTyped } from './write-typed';

/** An entry of FRAMES: the outer container's `left`, `mode` and `inRecordPack`. */
const enum Frame {
  LEFT = 0,
  MODE = 4,
  IN_RECORD_PACK = 8,
  BYTES = 12,
}

// A container's mode is one of these two, or positive for an array or set that is written in blocks. A positive mode is
// the value that `left` will have where the next block begins.
const ONE_BY_ONE: i32 = 0;
const RECORD: i32 = -1;

/** ANCHORS is sorted by slot address, so this is a binary search. */
function anchorOf(target: usize): u32 {
  let low: u32 = 0;
  let high = usedBytes(ANCHORS) / 4;
  while (low < high) {
    const middle = (low + high) >> 1;
    const slot = <usize>load<u32>(itemAt(ANCHORS, middle * 4));
    if (slot == target) return middle;
    if (slot < target) low = middle + 1;
    else high = middle;
  }
  return unreachable();
}

function writeFlags(slot: usize): void {
  if (load<i32>(slot) & Flag.SHARED) {
    putByte(Tag.SHARED);
    store<u32>(append(ANCHORS, 4), <u32>slot);
  }
  if (load<i32>(slot) & Flag.UNLINKED) putByte(Tag.UNLINKED);
}

// @inline
function writeLeaf(tape: usize, slot: usize): void {
  const head = headOf(slot);
  const value = load<i64>(slot, Field.VALUE);
  if (head == Kind.INT) {
    writeInteger(value);
  } else if (head == Kind.FLOAT) {
    writeDouble(value);
  } else if (head == Kind.NULL || head == Kind.FALSE || head == Kind.TRUE) {
    putByte(head == Kind.NULL ? Tag.NULL : head == Kind.TRUE ? Tag.TRUE : Tag.FALSE);
  } else if (isText(head)) {
    writeText(slot, head);
  } else if (head == Kind.REFERENCE) {
    putByte(Tag.REFERENCE);
    putVarint(anchorOf(slotAt(tape, <u32>value)));
  } else if (head == Kind.UINT) {
    writeUnsigned(value);
  } else if (head == SINGLE_FLOAT && fitsSingle(value)) {
    putFixed(Tag.SINGLE, singleBits(value), 4);
  } else {
    writeTyped(slot);
  }
}

/** Writes a container's header and returns its mode. */
// @inline
function openContainer(tape: usize, slot: usize): i32 {
  const head = headOf(slot);
  const kind = kindOf(slot);
  const children = lengthOf(slot);
  if (hasKeys(slot) && writeShape(tape, slot)) return RECORD;
  if (head == Kind.ARRAY && children < <u32>SHORT_ARRAYS) {
    putByte(Tag.SHORT_ARRAY + children);
  } else if (head == Kind.MAP && children == 0) {
    putByte(Tag.EMPTY_MAP);
  } else if (head == Kind.ARRAY || head == Kind.MAP) {
    putByte(head == Kind.MAP ? Tag.MAP : Tag.ARRAY);
    putVarint(children >> <u32>(head == Kind.MAP));
  } else {
    writeTyped(slot);
  }
  return isPackable(kind) && children >= MIN_PACK_ITEMS ? children : ONE_BY_ONE;
}

function writeValue(tape: usize, root: usize): void {
  let slot = root;
  let left: u32 = 1;
  let mode = ONE_BY_ONE;
  let inRecordPack = false;
  while (true) {
    while (left == 0) {
      if (usedBytes(FRAMES) == 0) return;
      const frame = removeLast(FRAMES, Frame.BYTES);
      left = load<u32>(frame, Frame.LEFT);
      mode = load<i32>(frame, Frame.MODE);
      inRecordPack = load<bool>(frame, Frame.IN_RECORD_PACK);
    }
    reserve(0);
    let hasHeader = !inRecordPack;
    if (mode == RECORD) {
      slot += SLOT_BYTES;
      left--;
    } else if (mode == <i32>left) {
      const items = min(left, BLOCK_ITEMS);
      inRecordPack = items >= MIN_PACK_ITEMS && isRecordPack(tape, slot, items);
      hasHeader = true;
      if (inRecordPack) putFixed(Tag.RECORD_PACK, items - 1, 1);
      const after = inRecordPack || items < MIN_PACK_ITEMS ? slot : writeBlock(slot, items);
      mode -= items;
      if (after != slot) {
        slot = after;
        left -= items;
        continue;
      }
    }

    const node = slot;
    slot += SLOT_BYTES;
    left--;
    if (load<i32>(node) & (Flag.SHARED | Flag.UNLINKED)) writeFlags(node);
    if (kindOf(node) < FIRST_CONTAINER) {
      writeLeaf(tape, node);
      continue;
    }
    const innerMode = hasHeader ? openContainer(tape, node) : RECORD;
    if (lengthOf(node) == 0) continue;
    const frame = append(FRAMES, Frame.BYTES);
    store<u32>(frame, left, Frame.LEFT);
    store<i32>(frame, mode, Frame.MODE);
    store<bool>(frame, inRecordPack, Frame.IN_RECORD_PACK);
    inRecordPack = false;
    left = lengthOf(node);
    mode = innerMode;
    // The class name is in the shape.
    if (mode == RECORD && (left & 1) != 0) {
      slot += SLOT_BYTES;
      left--;
    }
  }
}

/** Writes the node in slot `index` at OUTPUT_POSITION. */
export function writeTagged(index: u32, dictionary: usize): void {
  const tape = register(Register.TAPE_ADDRESS);
  const root = slotAt(tape, index);
  const nodes = indexOf(root, slotAfter(tape, root));
  startTables(dictionary);
  startRuns(nodes);
  startShapeTable(nodes);
  moveTo(register(Register.OUTPUT_POSITION));
  writeValue(tape, root);
  reserve(0);
  setRegister(Register.OUTPUT_POSITION, out);
}
