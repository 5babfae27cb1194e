// Runs of bytes: each is written in full once, and by number from then on.
import { copyBytes, hashBytes, sameBytes } from '../../../core/tape/kernel/bytes';
import { EMPTY, HASH_TABLE_BYTES, HashTable, nonEmpty } from '../../../core/tape/kernel/hash-table';
import { append, itemAt, usedBytes } from '../../../core/tape/kernel/list';
import { addressOf, lengthOf } from '../../../core/tape/kernel/slots';
import { Kind } from '../../../core/tape/layout';
import { Image, MEDIUM_RUNS, NEAR_RUNS, RECENT_RUNS, SHORT_RUNS, Tag, Word } from '../wire';
import { moveTo, out, putByte, putFixed, putVarint, reserve, varintSize } from './sink';
import { dictionary, dictionaryWords, RUN_BYTES, RUN_LENGTH, RUNS, recentRun, setRecentRun } from './tables';
import { textTagOf } from './types';

@unmanaged
class RunEntry {
  hash: u32;
  /** The run's index in RUNS. */
  index: u32;

  @inline
  matches(address: usize, length: u32): bool {
    const run = itemAt(RUNS, this.index * RUN_BYTES);
    return load<u32>(run, RUN_LENGTH) == length && sameBytes(load<u32>(run), address, length);
  }
}

const runTable = changetype<HashTable<RunEntry>>(memory.data(HASH_TABLE_BYTES, 16));
const NO_RUN: i32 = -1;

export function startRuns(nodes: u32): void {
  runTable.clear(nodes);
}

/** How many runs have been written in full. */
// @inline
export function literalCount(): u32 {
  return usedBytes(RUNS) / RUN_BYTES;
}

/** The lowest number of a word of the dictionary with these bytes, or NO_RUN. */
function findWord(address: usize, length: u32): i32 {
  const sorted = dictionary + Image.ENTRIES + dictionaryWords * Word.BYTES;
  let found = NO_RUN;
  let low: u32 = 0;
  let high = dictionaryWords;
  while (low < high) {
    const middle = (low + high) >> 1;
    const word = sorted + middle * Word.BYTES;
    let order = <i32>(load<u32>(word, Word.LENGTH) - length);
    if (order == 0) order = memory.compare(dictionary + load<u32>(word, Word.OFFSET), address, length);
    if (order == 0) found = load<i32>(word, Word.NUMBER);
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return found;
}

/** Returns the lowest number of a run with these bytes. If it returns NO_RUN, the caller must define the run next. */
// @inline
function findRun(address: usize, length: u32): i32 {
  const word = dictionaryWords == 0 ? NO_RUN : findWord(address, length);
  if (word != NO_RUN) return word;
  const hash = nonEmpty(hashBytes(address, length));
  const entry = runTable.find(hash, address, length);
  if (entry.hash != EMPTY) return dictionaryWords + entry.index;
  entry.index = literalCount();
  runTable.add(entry, hash);
  return NO_RUN;
}

/** The size of the tag and length of a run that is written in full. */
// @inline
export function literalHeaderSize(length: u32): u32 {
  if (length < <u32>SHORT_RUNS) return 1;
  return length < <u32>(SHORT_RUNS + MEDIUM_RUNS) ? 2 : 1 + varintSize(length);
}

// @inline
export function putBytes(address: usize, length: u32): void {
  reserve(length);
  copyBytes(out, address, length);
  moveTo(out + length);
}

function writeLiteral(address: usize, length: u32): void {
  if (length < <u32>SHORT_RUNS) {
    putByte(Tag.SHORT_RUN + length);
  } else if (length < <u32>(SHORT_RUNS + MEDIUM_RUNS)) {
    putFixed(Tag.MEDIUM_RUN, length - SHORT_RUNS, 1);
  } else {
    putByte(Tag.LONG_RUN);
    putVarint(length);
  }
  putBytes(address, length);
  const run = append(RUNS, RUN_BYTES);
  store<u32>(run, <u32>address);
  store<u32>(run, length, RUN_LENGTH);
}

export function writeRun(address: usize, length: u32): void {
  if (length == 0) {
    putByte(Tag.SHORT_RUN);
    return;
  }
  const number = findRun(address, length);
  const place = number & (RECENT_RUNS - 1);
  if (number == NO_RUN) {
    writeLiteral(address, length);
  } else if (recentRun(place) == <u32>number) {
    putByte(Tag.RECENT_RUN + place);
  } else if (number < NEAR_RUNS) {
    putFixed(Tag.NEAR_RUN + (number >> 8), number, 1);
    setRecentRun(number);
  } else if (varintSize(number - NEAR_RUNS) > length) {
    writeLiteral(address, length);
  } else {
    putByte(Tag.FAR_RUN);
    putVarint(number - NEAR_RUNS);
    setRecentRun(number);
  }
}

// @inline
export function isText(head: i32): bool {
  return head == Kind.STRING || textTagOf(head) != 0;
}

// @inline
export function writeText(slot: usize, head: i32): void {
  if (head != Kind.STRING) putByte(textTagOf(head));
  writeRun(addressOf(slot), lengthOf(slot));
}
