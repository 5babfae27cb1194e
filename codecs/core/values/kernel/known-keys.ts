// Assigns a number to each short key that `decode` sees, so that JavaScript creates its string only once. The table
// outlives a conversion and so must never allocate, which is why it is not a HashTable.
import { copyBytes, hashBytes, sameBytes } from '../../tape/kernel/bytes';
import { MAX_KEY_BYTES, MAX_KEYS, MAX_NEW_KEYS } from '../wire';

export const UNKNOWN_KEY: u32 = 0;

/** An entry is a key's bytes, its length, and the number of the key that last followed it. */
const LENGTH: u32 = MAX_KEY_BYTES;
const NEXT_KEY: u32 = MAX_KEY_BYTES + 2;
const ENTRY_BYTES: u32 = MAX_KEY_BYTES + 4;
const ENTRIES = memory.data(MAX_KEYS * ENTRY_BYTES, 16);
/** The buckets use open addressing and are at most half full. A bucket is the 16-bit number of an entry. */
const BUCKET_COUNT: u32 = MAX_KEYS * 2;
const BUCKETS = memory.data(BUCKET_COUNT * 2, 16);

let nextNumber: u32 = 1;
let lastAllowed: u32 = 0;

/** Begins a document. Returns true if the table was full and has been emptied, so that its numbers will be reused. */
export function beginKeys(): bool {
  const full = nextNumber + MAX_NEW_KEYS > <u32>MAX_KEYS;
  if (full) {
    memory.fill(BUCKETS, 0, BUCKET_COUNT * 2);
    store<u16>(ENTRIES + UNKNOWN_KEY * ENTRY_BYTES + NEXT_KEY, <u16>UNKNOWN_KEY);
    nextNumber = 1;
  }
  lastAllowed = nextNumber + MAX_NEW_KEYS - 1;
  return full;
}

// @inline
function isEntry(number: u32, address: usize, length: u32): bool {
  const entry = ENTRIES + number * ENTRY_BYTES;
  return <u32>load<u16>(entry + LENGTH) == length && sameBytes(entry, address, length);
}

function addKey(bucket: usize, address: usize, length: u32): u32 {
  const entry = ENTRIES + nextNumber * ENTRY_BYTES;
  copyBytes(entry, address, length);
  store<u16>(entry + LENGTH, <u16>length);
  store<u16>(entry + NEXT_KEY, <u16>UNKNOWN_KEY);
  store<u16>(bucket, <u16>nextNumber);
  return nextNumber++;
}

function lookUp(address: usize, length: u32): u32 {
  if (length > <u32>MAX_KEY_BYTES) return UNKNOWN_KEY;
  let probe = hashBytes(address, length);
  while (true) {
    const bucket = BUCKETS + (probe++ & (BUCKET_COUNT - 1)) * 2;
    const number = <u32>load<u16>(bucket);
    if (number == UNKNOWN_KEY) return nextNumber <= lastAllowed ? addKey(bucket, address, length) : UNKNOWN_KEY;
    if (isEntry(number, address, length)) return number;
  }
}

/**
 * Records tend to repeat their key order, so the key that followed `previous` last time is tried before any hashing.
 */
// @inline
export function numberOfKey(previous: u32, address: usize, length: u32): u32 {
  const nextKey = ENTRIES + previous * ENTRY_BYTES + NEXT_KEY;
  let number = <u32>load<u16>(nextKey);
  if (number == UNKNOWN_KEY || !isEntry(number, address, length)) {
    number = lookUp(address, length);
    store<u16>(nextKey, <u16>number);
  }
  return number;
}
