// Tagged bytes to tape, in one pass. Strings point into the input or the dictionary; nothing is copied.
import { scanMapKeys } from '../../../core/tape/kernel/keys';
import { append, itemAt, removeLast, usedBytes } from '../../../core/tape/kernel/list';
import {
  addFeatures,
  finishReading,
  firstFreeSlot,
  hasFailed,
  slotLimit,
  startReading,
  tapeIndexOf,
  traceEnd,
  traceStart,
} from '../../../core/tape/kernel/reader-support';
import { indexOf, kindOf, lengthOf, register, setRegister } from '../../../core/tape/kernel/slots';
import { Feature, FIRST_CONTAINER, Field, Flag, Kind, Register, SLOT_BYTES, Status } from '../../../core/tape/layout';
import { Fault, Tag } from '../wire';
import { beginItem, cursor, fail, startCursor, takeByte, takeSize } from './cursor';
import {
  isRecordTag,
  lastShape,
  readCounted,
  readNewShape,
  readRecord,
  startShapes,
  storeContainer,
  storeRecord,
} from './read-containers';
import { readFloat, readInteger, storeNumber } from './read-numbers';
import { readNumberPack, readStringPack, skipIfCounting, skippedSlots, startPacks } from './read-packs';
import { readText } from './read-runs';
import { readType, readTyped } from './read-typed';
import { ANCHORS, FRAMES, recentShape, startTables } from './tables';
import { isPackable } from './types';

/** An entry of FRAMES: the state of the loop for the outer container, and whether the inner one needs a key scan. */
const enum Frame {
  PARENT = 0,
  LEFT = 4,
  KEY = 8,
  REPEATS = 12,
  SHAPE = 16,
  NEEDS_KEY_SCAN = 20,
  BYTES = 24,
}

function readReference(slot: usize): void {
  const anchor = takeSize();
  if (anchor >= usedBytes(ANCHORS) / 4) {
    fail(Fault.UNKNOWN_ANCHOR, anchor);
    return;
  }
  const target = <usize>load<u32>(itemAt(ANCHORS, anchor * 4));
  store<i32>(target, load<i32>(target) | Flag.SHARED);
  storeNumber(slot, Kind.REFERENCE, tapeIndexOf(target));
  addFeatures(Feature.REFERENCE);
}

function readUncommonNode(slot: usize, tag: i32): void {
  if (tag == Tag.ARRAY) readCounted(slot, Kind.ARRAY);
  else if (tag == Tag.MAP) readCounted(slot, Kind.MAP);
  else if (tag == Tag.EMPTY_MAP) storeContainer(slot, Kind.MAP, 0);
  else if (tag == Tag.NEW_SHAPE) readNewShape(slot, Kind.MAP);
  else if (tag == Tag.NEW_TYPED_SHAPE) readNewShape(slot, readType());
  else if (tag == Tag.FAR_SHAPE) readRecord(slot, takeSize());
  else if (tag <= Tag.UNLABELLED) readText(slot, tag);
  else if (tag == Tag.TYPED) readTyped(slot);
  else fail(tag >= Tag.FIRST_RESERVED ? Fault.RESERVED_TAG : Fault.MISPLACED_TAG, tag);
}

/** Reads a leaf, or the header of a container. */
// @inline
function readNode(slot: usize, tag: i32): void {
  if (tag < Tag.SMALL_NEGATIVE) {
    if (tag < Tag.SHORT_RUN) storeNumber(slot, Kind.INT, tag - Tag.SMALL_INTEGER);
    else if (tag < Tag.SHORT_ARRAY) readText(slot, tag);
    else if (tag < Tag.RECENT_SHAPE) storeContainer(slot, Kind.ARRAY, tag - Tag.SHORT_ARRAY);
    else readRecord(slot, recentShape(tag - Tag.RECENT_SHAPE));
  } else if (tag < Tag.SHORT_SCALED) {
    readInteger(slot, tag);
  } else if (tag < Tag.MEDIUM_RUN) {
    readFloat(slot, tag);
  } else if (tag < Tag.NULL) {
    readText(slot, tag);
  } else if (tag <= Tag.TRUE) {
    storeNumber(slot, tag == Tag.NULL ? Kind.NULL : tag == Tag.TRUE ? Kind.TRUE : Kind.FALSE, 0);
  } else {
    readUncommonNode(slot, tag);
  }
}

/** Reads a reference, or a node with Tag.SHARED, Tag.UNLINKED or both ahead of it. */
function readLinkedNode(slot: usize, first: i32): void {
  if (first == Tag.REFERENCE) {
    readReference(slot);
    return;
  }
  let tag = first;
  if (tag == Tag.SHARED) {
    store<u32>(append(ANCHORS, 4), <u32>slot);
    tag = takeByte();
  }
  const isUnlinked = tag == Tag.UNLINKED;
  readNode(slot, isUnlinked ? takeByte() : tag);
  if (isUnlinked) store<i32>(slot, load<i32>(slot) | Flag.UNLINKED);
}

function readFirstOfPack(slot: usize): void {
  const tag = takeByte();
  if (isRecordTag(tag)) readNode(slot, tag);
  else fail(Fault.MISPLACED_TAG, tag);
}

/** Reads how many items a pack has. Fails if a pack is not allowed here, or has too many items. */
function readPackCount(tag: i32, parent: usize, left: u32, slotsLeft: u32): u32 {
  const items = <u32>takeByte() + 1;
  if (parent == 0 || !isPackable(kindOf(parent))) fail(Fault.MISPLACED_TAG, tag);
  else if (items > left) fail(Fault.BAD_PACK);
  else if (items > slotsLeft) fail(Status.TOO_MANY_VALUES);
  return items;
}

/** Appends one value, starting at the slot `first`, and returns the slot after it. */
function readValue(tape: usize, first: usize): usize {
  const limit = slotLimit();
  let depthLeft = <u32>register(Register.DEPTH_LEFT);
  let slot = first;
  // The innermost open container, how many of its children remain, and the next key if it is a record.
  let parent: usize = 0;
  let left: u32 = 1;
  let key: usize = 0;
  // In a pack of records: how many remain, and their shape.
  let repeats: u32 = 0;
  let shape: u32 = 0;
  while (true) {
    while (left == 0) {
      if (parent == 0) return slot;
      store<u32>(parent, indexOf(tape, slot), Field.END);
      traceEnd(parent, cursor);
      const frame = removeLast(FRAMES, Frame.BYTES);
      // Only the first record of each shape needs a key scan.
      if (load<u32>(frame, Frame.NEEDS_KEY_SCAN) != 0) addFeatures(scanMapKeys(tape, indexOf(tape, parent)));
      parent = load<u32>(frame, Frame.PARENT);
      left = load<u32>(frame, Frame.LEFT);
      key = load<u32>(frame, Frame.KEY);
      repeats = load<u32>(frame, Frame.REPEATS);
      shape = load<u32>(frame, Frame.SHAPE);
      depthLeft++;
    }
    beginItem();
    if (slot >= limit) break;
    // A record ends in pairs, so a key is next if an even number of children remain. A class name is a key too.
    if (key != 0 && ((left & 1) == 0 || slot == parent + SLOT_BYTES)) {
      v128.store(slot, v128.load(key));
      traceStart(slot, cursor);
      traceEnd(slot, cursor);
      key += SLOT_BYTES;
      slot += SLOT_BYTES;
      left--;
      continue;
    }

    const start = cursor;
    if (repeats > 0) {
      repeats--;
      storeRecord(slot, shape);
    } else {
      const tag = takeByte();
      if (tag < Tag.SHARED || tag == Tag.TYPED || tag >= Tag.FIRST_RESERVED) {
        readNode(slot, tag);
      } else if (tag <= Tag.REFERENCE) {
        readLinkedNode(slot, tag);
      } else {
        const items = readPackCount(tag, parent, left, indexOf(slot, limit));
        if (hasFailed()) break;
        if (tag != Tag.RECORD_PACK) {
          if (tag == Tag.STRING_PACK) slot = readStringPack(slot, items, true);
          else slot = readNumberPack(slot, items, indexOf(slot, limit), depthLeft);
          if (hasFailed()) break;
          left -= items;
          continue;
        }
        readFirstOfPack(slot);
        repeats = items - 1;
        shape = lastShape;
        // Objects without fields are the only records that take no bytes.
        if (!hasFailed() && lengthOf(slot) == 1 && skipIfCounting(repeats * 2)) {
          left -= repeats;
          repeats = 0;
        }
      }
    }
    if (hasFailed()) break;

    const node = slot;
    slot += SLOT_BYTES;
    left--;
    if (kindOf(node) >= FIRST_CONTAINER) {
      if (depthLeft == 0) fail(Status.TOO_DEEP);
      if (depthLeft == 0 || lengthOf(node) > indexOf(slot, limit)) break;
      if (lengthOf(node) != 0) {
        traceStart(node, start);
        const frame = append(FRAMES, Frame.BYTES);
        store<u32>(frame, <u32>parent, Frame.PARENT);
        store<u32>(frame, left, Frame.LEFT);
        store<u32>(frame, <u32>key, Frame.KEY);
        store<u32>(frame, repeats, Frame.REPEATS);
        store<u32>(frame, shape, Frame.SHAPE);
        store<u32>(frame, load<u32>(node, Field.END), Frame.NEEDS_KEY_SCAN);
        store<i32>(node, -1, Field.END);
        parent = node;
        left = lengthOf(node);
        key = load<u32>(node, Field.EXTRA);
        repeats = 0;
        depthLeft--;
        continue;
      }
      store<u32>(node, indexOf(tape, slot), Field.END);
    }
    traceStart(node, start);
    traceEnd(node, cursor);
  }
  // Unless a fault came first, the loop ran out of slots.
  fail(Status.TOO_MANY_VALUES);
  return slot;
}

/**
 * Reads one value from INPUT_POSITION and scans its keys. Returns a Status or a Fault. After success,
 * Register.DETAIL is 1 if there are rare kinds, whose content and features are left to the caller.
 *
 * With `counting`, packs are not expanded and the tape is not valid. Only the status counts: it says whether the value
 * fits.
 */
export function readTagged(dictionary: usize, counting: bool): i32 {
  const tape = register(Register.TAPE_ADDRESS);
  startReading();
  startCursor();
  startTables(dictionary);
  startShapes();
  startPacks(counting);
  setRegister(Register.DETAIL, 0);
  const after = readValue(tape, firstFreeSlot());
  if (<i64>indexOf(tape, after) + skippedSlots > <i64>register(Register.TAPE_CAPACITY)) fail(Status.TOO_MANY_VALUES);
  return finishReading(cursor, after);
}
