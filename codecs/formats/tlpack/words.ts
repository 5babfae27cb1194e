// Numbered words, in a hash table with open addressing. The kernels' tables do not outlast a workspace, and a Map would
// have to decode every word. Everything here is plain data, so that a stream can move to another thread.

const FIRST_WORDS = 64;
const GROWTH = 2;
/** Two for the word, and two buckets. */
const CELLS_PER_WORD = 4;
const FIRST_TEXT_BYTES = 64;
const NO_NUMBERS = new Int32Array(0);
const NO_TEXT = new Uint8Array(0);
const SEED = (Math.random() * 2 ** 32) | 0;
const OVERHEAD_BYTES = CELLS_PER_WORD * Int32Array.BYTES_PER_ELEMENT;

/**
 * Adding a word changes nothing below `count`. So a shallow copy is a snapshot, as long as the same words are added to
 * it again.
 */
export interface WordTable {
  count: number;
  /** It keeps input from choosing words that collide. */
  readonly seed: number;
  /**
   * The first half has each word's start in some text, then its length. The second half has the buckets: a word's index
   * plus one. A bucket of 0, or above `count`, is empty. They share an array because allocating one is slow.
   */
  cells: Int32Array;
}

/** A table with its own copy of the text. */
export interface WordList extends WordTable {
  text: Uint8Array;
  textLength: number;
  /** A word was left out for lack of room, so no later word has a known index. */
  isFull: boolean;
}

export function newTable(): WordTable {
  return { count: 0, seed: SEED, cells: NO_NUMBERS };
}

export function newList(): WordList {
  return { count: 0, seed: SEED, cells: NO_NUMBERS, text: NO_TEXT, textLength: 0, isFull: false };
}

function hashOf(seed: number, bytes: Uint8Array, start: number, length: number): number {
  let hash = seed;
  for (let at = start, end = start + length; at < end; at++) {
    hash = Math.imul(hash + bytes[at] + 1, 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash >>> 2;
}

export function sameBytes(one: Uint8Array, oneAt: number, other: Uint8Array, otherAt: number, length: number): boolean {
  for (let done = 0; done < length; done++) if (one[oneAt + done] !== other[otherAt + done]) return false;
  return true;
}

/**
 * Looks for a word of `bytes` in a table whose words are in `text`. Returns its index, or else the complement of the
 * bucket where it belongs.
 */
export function find(table: WordTable, text: Uint8Array, bytes: Uint8Array, start: number, length: number): number {
  const { count, cells } = table;
  if (cells.length === 0) return ~0;
  const half = cells.length >> 1;
  for (let probe = hashOf(table.seed, bytes, start, length); ; probe++) {
    const bucket = half + (probe & (half - 1));
    const index = cells[bucket] - 1;
    if (index < 0 || index >= count) return ~bucket;
    if (cells[index * 2 + 1] === length && sameBytes(text, cells[index * 2], bytes, start, length)) return index;
  }
}

/** How many more words the table takes before it has to grow. */
export function roomIn({ count, cells }: WordTable): number {
  return cells.length / CELLS_PER_WORD - count;
}

/** Adds a word of `text`. `notFound` is what `find` returned for it. */
export function add(table: WordTable, text: Uint8Array, start: number, length: number, notFound: number): void {
  const needsRoom = roomIn(table) === 0;
  if (needsRoom) grow(table, text);
  const bucket = ~(needsRoom ? find(table, text, text, start, length) : notFound);
  table.cells[table.count * 2] = start;
  table.cells[table.count * 2 + 1] = length;
  table.cells[bucket] = ++table.count;
}

function grow(table: WordTable, text: Uint8Array): void {
  const { count, cells } = table;
  table.cells = new Int32Array(Math.max(FIRST_WORDS, count * GROWTH) * CELLS_PER_WORD);
  table.count = 0;
  for (let at = 0; at < count * 2; at += 2)
    add(table, text, cells[at], cells[at + 1], find(table, text, text, cells[at], cells[at + 1]));
}

/** Copies a word of `bytes` into the list, unless the list has it or would then take more than `maxBytes`. */
export function keep(list: WordList, bytes: Uint8Array, start: number, length: number, maxBytes = Infinity): void {
  const found = find(list, list.text, bytes, start, length);
  if (found >= 0) return;
  const end = list.textLength + length;
  list.isFull ||= end + list.count * OVERHEAD_BYTES > maxBytes;
  if (list.isFull) return;
  if (end > list.text.length) {
    const text = new Uint8Array(Math.max(FIRST_TEXT_BYTES, end, list.text.length * 2));
    text.set(list.text);
    list.text = text;
  }
  list.text.set(bytes.subarray(start, start + length), list.textLength);
  add(list, list.text, list.textLength, length, found);
  list.textLength = end;
}
