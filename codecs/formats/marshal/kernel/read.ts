// The reader's main loop, with fast paths for the most common values.

import { clearList } from '../../../core/tape/kernel/list';
import {
  finishReading,
  firstFreeSlot,
  hasFailed,
  slotLimit,
  startReading,
} from '../../../core/tape/kernel/reader-support';
import { kindOf, register, setRegister } from '../../../core/tape/kernel/slots';
import { isAscii } from '../../../core/tape/kernel/utf8';
import { Kind, Register, SLOT_BYTES, Status } from '../../../core/tape/layout';
import { Type } from '../wire';
import { clearPools, Pool } from './intern';
import { addLink, internLastLeaf, stringPool } from './read-links';
import { addBignum, addFloat } from './read-numbers';
import { addPrefixed } from './read-objects';
import { addName, addSymbol, US_ASCII_HEAD, utf8Head } from './read-text';
import {
  addObject,
  claimLeaf,
  close,
  expectPairs,
  fail,
  fill,
  Mode,
  OBJECTS,
  objectCount,
  open,
  readBytes,
  readCount,
  reader,
  readLong,
  SYMBOLS,
} from './reader-state';
import { ENCODING_PAIR_MASK, NO_ENCODING_PAIR } from './rules';

/**
 * Reads what follows `I"`. Returns false unless the string is valid UTF-8 or US-ASCII and its only pair, `;E`, says so.
 */
// @inline
function tryAddCommonString(start: usize): bool {
  const length = readBytes();
  const after = reader.at;
  const address = after - length;
  const pair = load<u32>(after);
  if ((pair & ENCODING_PAIR_MASK) != reader.encodingPair || after + 4 > reader.end) return false;
  let head = 0;
  if (pair >> 24 == Type.TRUE) head = utf8Head(address, length);
  else if (pair >> 24 == Type.FALSE && isAscii(address, length)) head = US_ASCII_HEAD;
  if (head == 0) return false;
  reader.at = after + 4;
  const pool = reader.exact ? stringPool() : Pool.NONE;
  addObject(reader.slot);
  fill(claimLeaf(start), head, length, address);
  if (pool != Pool.NONE) internLastLeaf(pool, objectCount() - 1);
  return true;
}

// @inline
function addValue(start: usize): void {
  const type = <u32>load<u8>(start);
  reader.at = start + 1;
  switch (type) {
    case Type.OBJECT_LINK:
      addLink(start);
      return;
    case Type.NIL:
      fill(claimLeaf(start), Kind.NULL, 0, 0);
      return;
    case Type.TRUE:
    case Type.FALSE:
      fill(claimLeaf(start), type == Type.TRUE ? Kind.TRUE : Kind.FALSE, 0, 0);
      return;
    case Type.FIXNUM: {
      const value = readLong();
      fill(claimLeaf(start), Kind.INT, 0, value);
      return;
    }
    case Type.BIGNUM:
      addBignum(start);
      return;
    case Type.FLOAT:
      addFloat(start);
      return;
    case Type.ARRAY:
      addObject(reader.slot);
      open(Kind.ARRAY, readCount(1), Mode.VALUES, start);
      return;
    case Type.HASH:
      addObject(reader.slot);
      open(Kind.MAP, readCount(2) * 2, Mode.ENTRIES, start);
      return;
    case Type.SYMBOL:
    case Type.SYMBOL_LINK:
      reader.at = start;
      addSymbol();
      return;
    case Type.VARIABLES: {
      const inner = start + 1 < reader.end ? <u32>load<u8>(start, 1) : 0;
      if (inner == Type.STRING) {
        reader.at = start + 2;
        if (tryAddCommonString(start) || hasFailed()) return;
      } else if (inner == Type.SYMBOL) {
        reader.at = start;
        addName();
        return;
      }
    }
  }
  reader.at = start;
  addPrefixed();
}

/** Called when the innermost container has all the children expected so far. Closes it, unless its variables follow. */
// @inline
function finishContainer(): void {
  if (reader.mode == Mode.BEFORE_VARIABLES) {
    expectPairs(Mode.VARIABLES);
    return;
  }
  if (reader.mode == Mode.VARIABLES && kindOf(reader.parent + SLOT_BYTES) == Kind.DUMPED_BYTES)
    addObject(reader.parent);
  close();
}

function begin(exact: bool): void {
  startReading();
  reader.at = register(Register.INPUT_POSITION);
  reader.end = register(Register.INPUT_END);
  reader.slot = firstFreeSlot();
  reader.slotLimit = slotLimit();
  reader.parent = 0;
  reader.mode = Mode.VALUES;
  reader.left = 1;
  reader.depthLeft = <i32>register(Register.DEPTH_LEFT);
  reader.exact = exact;
  reader.encodingPair = NO_ENCODING_PAIR;
  reader.lastBignum = -1;
  clearList(SYMBOLS);
  clearList(OBJECTS);
  if (exact) clearPools();
}

/** Appends the value that follows the version. Sets DETAIL to the index of the last BIG_INTEGER, or -1. */
export function readMarshal(exact: bool): i32 {
  begin(exact);
  while (!hasFailed()) {
    const start = reader.at;
    if (reader.left == 0) {
      if (reader.parent == 0) break;
      finishContainer();
    } else if (start >= reader.end) {
      fail(Status.TRUNCATED, start);
    } else if (reader.mode >= Mode.FIELDS && (reader.left & 1) == 0) {
      addName();
    } else {
      addValue(start);
    }
  }
  setRegister(Register.DETAIL, reader.lastBignum);
  return finishReading(reader.at, reader.slot);
}
