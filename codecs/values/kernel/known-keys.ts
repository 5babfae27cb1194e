// Gives a number to each short key that `decode` meets, so that JavaScript makes its string once.
import { copyBytes, hashBytes, sameBytes } from '../../kernel/bytes';
import { LONGEST_KEY, MOST_KEYS, MOST_NEW_KEYS } from '../wire';

export const UNKNOWN_KEY: u32 = 0;

/** An entry is a key's bytes, then its length. Entry 0 is not used. */
const ENTRY_BYTES: u32 = LONGEST_KEY + 4;
const ENTRIES = memory.data(MOST_KEYS * ENTRY_BYTES, 16);
/** Open addressing, at most half full; a bucket is the 16-bit number of an entry. */
const BUCKET_COUNT: u32 = MOST_KEYS * 2;
const BUCKETS = memory.data(BUCKET_COUNT * 2, 16);

let nextNumber: u32 = 1;
let lastAllowed: u32 = 0;

/** Begins a document. True if the table was full and is now empty: every number is then free for another key. */
export function beginKeys(): bool {
  const full = nextNumber + MOST_NEW_KEYS > <u32>MOST_KEYS;
  if (full) {
    memory.fill(BUCKETS, 0, BUCKET_COUNT * 2);
    nextNumber = 1;
  }
  lastAllowed = nextNumber + MOST_NEW_KEYS - 1;
  return full;
}

// @inline
export function numberOfKey(address: usize, length: u32): u32 {
  if (length > <u32>LONGEST_KEY) return UNKNOWN_KEY;
  let probe = hashBytes(address, length);
  let number: u32;
  while (true) {
    const bucket = BUCKETS + (probe++ & (BUCKET_COUNT - 1)) * 2;
    number = load<u16>(bucket);
    if (number == UNKNOWN_KEY) {
      if (nextNumber <= lastAllowed) number = addKey(bucket, address, length);
      break;
    }
    const entry = ENTRIES + number * ENTRY_BYTES;
    if (load<u32>(entry + LONGEST_KEY) == length && sameBytes(entry, address, length)) break;
  }
  return number;
}

function addKey(bucket: usize, address: usize, length: u32): u32 {
  const entry = ENTRIES + nextNumber * ENTRY_BYTES;
  copyBytes(entry, address, length);
  store<u32>(entry + LONGEST_KEY, length);
  store<u16>(bucket, <u16>nextNumber);
  return nextNumber++;
}
