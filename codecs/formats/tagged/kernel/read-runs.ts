// Runs of bytes, and the strings, symbols and binary values made of them. A run is validated once, when it is defined.

import { append, itemAt, usedBytes } from '../../../core/tape/kernel/list';
import { addFeatures, hasFailed } from '../../../core/tape/kernel/reader-support';
import { isAscii, isUtf8 } from '../../../core/tape/kernel/utf8';
import { Feature, Field, Flag, Kind } from '../../../core/tape/layout';
import { Fault, Image, NEAR_RUNS, SHORT_RUNS, Tag, Word } from '../wire';
import { chargeCopy, fail, take, takeByte, takeSize } from './cursor';
import { dictionary, dictionaryWords, RUN_BYTES, RUN_LENGTH, RUNS, recentRun, setRecentRun } from './tables';
import { ASCII_STRING, UNLABELLED_BYTES } from './types';

/** In RUNS, this bit of the address says that a run is ASCII, and this bit of the length that it is UTF-8. */
const MARK: u32 = 0x80000000;

/** Fills in a slot as a STRING if the run is UTF-8, and else as BYTES. */
// @inline
function storeRun(slot: usize, address: u32, length: u32): void {
  store<i32>(slot, address & MARK ? Kind.STRING | Flag.ASCII : length & MARK ? Kind.STRING : Kind.BYTES);
  store<u32>(slot, length & ~MARK, Field.LENGTH);
  store<u64>(slot, <u64>(address & ~MARK), Field.ADDRESS);
}

export function readLiteralRun(slot: usize, length: u32): void {
  const address = <u32>take(length);
  if (hasFailed()) return;
  const ascii = isAscii(address, length);
  const markedAddress = ascii ? address | MARK : address;
  const markedLength = ascii || isUtf8(address, length) ? length | MARK : length;
  storeRun(slot, markedAddress, markedLength);
  if (length == 0) return;
  const run = append(RUNS, RUN_BYTES);
  store<u32>(run, markedAddress);
  store<u32>(run, markedLength, RUN_LENGTH);
}

function repeatRun(slot: usize, number: u32): void {
  if (number < dictionaryWords) {
    const word = dictionary + Image.ENTRIES + number * Word.BYTES;
    const address = <u32>dictionary + load<u32>(word, Word.OFFSET);
    const length = load<u32>(word, Word.LENGTH);
    storeRun(slot, isAscii(address, length) ? address | MARK : address, length | MARK);
  } else if (number - dictionaryWords < usedBytes(RUNS) / RUN_BYTES) {
    const run = itemAt(RUNS, (number - dictionaryWords) * RUN_BYTES);
    storeRun(slot, load<u32>(run), load<u32>(run, RUN_LENGTH));
  } else {
    fail(Fault.UNKNOWN_RUN, number);
    return;
  }
  setRecentRun(number);
  chargeCopy(load<u32>(slot, Field.LENGTH));
}

/** Reads the run that begins with `tag` into a slot: a STRING if it is UTF-8, and else BYTES. */
export function readRun(slot: usize, tag: i32): void {
  if (<u32>(tag - Tag.SHORT_RUN) < <u32>SHORT_RUNS) readLiteralRun(slot, tag - Tag.SHORT_RUN);
  else if (tag >= Tag.RECENT_RUN && tag < Tag.SHORT_ARRAY) repeatRun(slot, recentRun(tag - Tag.RECENT_RUN));
  else if (tag >= Tag.NEAR_RUN && tag < Tag.NULL) repeatRun(slot, ((tag - Tag.NEAR_RUN) << 8) + takeByte());
  else if (tag == Tag.FAR_RUN) repeatRun(slot, NEAR_RUNS + takeSize());
  else if (tag == Tag.MEDIUM_RUN) readLiteralRun(slot, SHORT_RUNS + takeByte());
  else if (tag == Tag.LONG_RUN) readLiteralRun(slot, takeSize());
  else fail(Fault.MISPLACED_TAG, tag);
}

// @inline
export function requireUtf8(slot: usize): void {
  if (load<u8>(slot) != Kind.STRING) fail(Fault.NOT_UTF8);
}

// @inline
export function isKnownAscii(slot: usize): bool {
  return (load<i32>(slot) & Flag.ASCII) != 0;
}

/** Reads a string, a symbol or bytes. These are the kinds that a shape's key can have. */
export function readText(slot: usize, tag: i32): void {
  const isBare = tag < Tag.SYMBOL || tag > Tag.UNLABELLED;
  readRun(slot, isBare ? tag : takeByte());
  if (isBare) {
    requireUtf8(slot);
  } else if (tag == Tag.SYMBOL) {
    requireUtf8(slot);
    store<u8>(slot, Kind.SYMBOL);
    addFeatures(Feature.SYMBOL);
  } else if (tag == Tag.ASCII) {
    if (!isKnownAscii(slot)) fail(Fault.NOT_ASCII);
    store<i32>(slot, ASCII_STRING | Flag.ASCII);
  } else {
    store<i32>(slot, tag == Tag.BYTES ? Kind.BYTES : UNLABELLED_BYTES);
    addFeatures(Feature.BYTES);
  }
}
