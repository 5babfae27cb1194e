// What a document has defined so far. The reader and the writer share these tables, as they never run at once.

import { clearList, LIST_BYTES } from '../../../core/tape/kernel/list';
import { Image, RECENT_INTEGERS, RECENT_RUNS, RECENT_SHAPES } from '../wire';

/** The runs after the dictionary's, by number: an address and a length each. */
export const RUNS = memory.data(LIST_BYTES, 16);
export const RUN_BYTES: u32 = 8;
/** The offset of the length in an item of RUNS. */
export const RUN_LENGTH = 4;
/** The shapes, by number. The reader and the writer each document what an item is. */
export const SHAPES = memory.data(LIST_BYTES, 16);
/** The address of each shared slot, by number. */
export const ANCHORS = memory.data(LIST_BYTES, 16);
/** A stack with an item for each open container: the loop state to restore when it closes. */
export const FRAMES = memory.data(LIST_BYTES, 16);

const RUN_NUMBERS = memory.data(RECENT_RUNS * 4, 16);
const SHAPE_NUMBERS = memory.data(RECENT_SHAPES * 4, 16);
const INTEGERS = memory.data(RECENT_INTEGERS * 8, 16);
const GOLDEN_RATIO: u64 = 0x9e3779b97f4a7c15;

/** The address of the dictionary's image, and how many words it has. Both are 0 without one. */
export let dictionary: usize = 0;
export let dictionaryWords: u32 = 0;

export function startTables(image: usize): void {
  dictionary = image;
  dictionaryWords = image == 0 ? 0 : load<u32>(image, Image.COUNT);
  clearList(RUNS);
  clearList(SHAPES);
  clearList(ANCHORS);
  clearList(FRAMES);
  for (let place = 0; place < RECENT_RUNS; place++) setRecentRun(place);
  for (let place = 0; place < RECENT_SHAPES; place++) setRecentShape(place);
  memory.fill(INTEGERS, 0, RECENT_INTEGERS * 8);
}

// @inline
export function recentRun(place: u32): u32 {
  return load<u32>(place << 2, RUN_NUMBERS);
}

// @inline
export function setRecentRun(run: u32): void {
  store<u32>((run & (RECENT_RUNS - 1)) << 2, run, RUN_NUMBERS);
}

// @inline
export function recentShape(place: u32): u32 {
  return load<u32>(place << 2, SHAPE_NUMBERS);
}

// @inline
export function setRecentShape(shape: u32): void {
  store<u32>((shape & (RECENT_SHAPES - 1)) << 2, shape, SHAPE_NUMBERS);
}

// @inline
export function placeOfInteger(value: i64): u32 {
  return <u32>((<u64>value * GOLDEN_RATIO) >> 56);
}

// @inline
export function recentInteger(place: u32): i64 {
  return load<i64>(place << 3, INTEGERS);
}

// @inline
export function setRecentInteger(value: i64): void {
  store<i64>(placeOfInteger(value) << 3, value, INTEGERS);
}
