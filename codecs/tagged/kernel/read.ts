// Tagged bytes to tape, in one pass. Strings point into the input or the dictionary; nothing is copied.
import { surveyMap } from '../../kernel/keys';
import { indexOf, kindOf, lengthOf, register, setRegister, slotAt } from '../../kernel/slots';
import { Feature, FIRST_CONTAINER, Field, Flag, Kind, Register, SLOT_BYTES, Status } from '../../tape/layout';
import { Fault, Tag } from '../wire';
import {
  addFeatures,
  beginItem,
  cursor,
  fail,
  startCursor,
  status,
  takeByte,
  takeSize,
  traceEnd,
  traceStart,
} from './cursor';
import { append, itemAt, removeLast, usedBytes } from './list';
import { readCounted, readNewShape, readRecord, startShapes, storeContainer } from './read-containers';
import { readFloat, readInteger, storeNumber } from './read-numbers';
import { readNumberPack, readStringPack } from './read-packs';
import { readText } from './read-runs';
import { readType, readTyped } from './read-typed';
import { ANCHORS, FRAMES, recentShape, startTables } from './tables';
import { isList } from './types';

/** An entry of FRAMES: the outer container's slot, children left and next key, and whether to survey the inner one. */
const FRAME_BYTES: u32 = 16;

function readReference(slot: usize): void {
  const anchor = takeSize();
  if (anchor >= usedBytes(ANCHORS) / 4) {
    fail(Fault.UNKNOWN_ANCHOR, anchor);
    return;
  }
  const target = <usize>load<u32>(itemAt(ANCHORS, anchor * 4));
  store<i32>(target, load<i32>(target) | Flag.SHARED);
  storeNumber(slot, Kind.REFERENCE, indexOf(register(Register.TAPE_ADDRESS), target));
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

/** A leaf, or the head of a container. */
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

/** A reference, or a node with Tag.SHARED, Tag.UNLINKED or both ahead of it. */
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

/** Appends one value from the slot `first`, and gives the slot after it. */
function readValue(tape: usize, first: usize): usize {
  const limit = slotAt(tape, <u32>register(Register.TAPE_CAPACITY));
  let depthLeft = <u32>register(Register.DEPTH_LEFT);
  let slot = first;
  let parent: usize = 0;
  let left: u32 = 1;
  let key: usize = 0;
  while (true) {
    beginItem();
    if (slot >= limit) break;
    // Pairs come last in a record, so an even count left means a key. So does the place of a class name.
    if (key != 0 && ((left & 1) == 0 || slot == parent + SLOT_BYTES)) {
      v128.store(slot, v128.load(key));
      traceStart(slot, cursor);
      traceEnd(slot, cursor);
      key += SLOT_BYTES;
      slot += SLOT_BYTES;
      left--;
    } else {
      const start = cursor;
      const tag = takeByte();
      if (tag == Tag.NUMBER_PACK || tag == Tag.STRING_PACK) {
        const items = <u32>takeByte() + 1;
        const slotsLeft = indexOf(slot, limit);
        if (parent == 0 || !isList(kindOf(parent))) fail(Fault.MISPLACED_TAG, tag);
        else if (items > left) fail(Fault.BAD_PACK);
        else if (items > slotsLeft) break;
        else if (tag == Tag.STRING_PACK) slot = readStringPack(slot, items, true);
        else slot = readNumberPack(slot, items, slotsLeft, depthLeft);
        if (status != Status.OK) break;
        left -= items;
      } else {
        if (tag >= Tag.SHARED && tag <= Tag.REFERENCE) readLinkedNode(slot, tag);
        else readNode(slot, tag);
        if (status != Status.OK) break;
        const node = slot;
        slot += SLOT_BYTES;
        left--;
        if (kindOf(node) >= FIRST_CONTAINER) {
          if (depthLeft == 0) fail(Status.TOO_DEEP);
          if (depthLeft == 0 || lengthOf(node) > indexOf(slot, limit)) break;
          if (lengthOf(node) != 0) {
            traceStart(node, start);
            const frame = append(FRAMES, FRAME_BYTES);
            store<u32>(frame, <u32>parent);
            store<u32>(frame, left, 4);
            store<u32>(frame, <u32>key, 8);
            store<u32>(frame, load<u32>(node, Field.END), 12);
            store<i32>(node, -1, Field.END);
            parent = node;
            left = lengthOf(node);
            key = load<u32>(node, Field.EXTRA);
            depthLeft--;
            continue;
          }
          store<u32>(node, indexOf(tape, slot), Field.END);
        }
        traceStart(node, start);
        traceEnd(node, cursor);
      }
    }

    while (left == 0) {
      if (parent == 0) return slot;
      store<u32>(parent, indexOf(tape, slot), Field.END);
      traceEnd(parent, cursor);
      const frame = removeLast(FRAMES, FRAME_BYTES);
      // One survey serves for all records of a shape.
      if (load<u32>(frame, 12) != 0) addFeatures(surveyMap(tape, indexOf(tape, parent)));
      parent = load<u32>(frame);
      left = load<u32>(frame, 4);
      key = load<u32>(frame, 8);
      depthLeft++;
    }
  }
  // Unless a fault came first, the loop ran out of slots.
  fail(Status.TOO_MANY_VALUES);
  return slot;
}

/**
 * Reads one value from INPUT_POSITION and surveys its keys. Gives a Status or a Fault. After success,
 * Register.DETAIL is 1 if there are rare kinds, whose content and features are left to the caller.
 */
export function readTagged(dictionary: usize): i32 {
  const tape = register(Register.TAPE_ADDRESS);
  startCursor();
  startTables(dictionary);
  startShapes();
  setRegister(Register.DETAIL, 0);
  const after = readValue(tape, slotAt(tape, <u32>register(Register.TAPE_LENGTH)));
  if (status == Status.OK) {
    setRegister(Register.INPUT_POSITION, cursor);
    setRegister(Register.TAPE_LENGTH, indexOf(tape, after));
  }
  return status;
}
