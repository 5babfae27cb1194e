// The key scan finds maps that have a key that is not a string, or the same string twice.
import { Feature, Field, Kind, SLOT_BYTES } from '../layout';
import { hashBytes, sameBytes } from './bytes';
import { allocate } from './host';
import { addressOf, indexOf, kindOf, lengthOf, slotAfter, slotAt } from './slots';

/** Up to this many keys, comparing every pair is faster than hashing. */
const FEW_KEYS: u32 = 8;
const EARLIER_KEYS = memory.data(FEW_KEYS * 4, 16);
/** A table entry is a key's hash, then its slot's address. */
const ENTRY_BYTES: u32 = 8;
const SMALL_TABLE_ENTRIES: u32 = 512;
const SMALL_TABLE = memory.data(SMALL_TABLE_ENTRIES * ENTRY_BYTES, 16);
const BATCH_KEYS: u32 = 64;
const BATCH = memory.data(BATCH_KEYS * ENTRY_BYTES, 16);

// @inline
function sameText(left: usize, right: usize): bool {
  const length = lengthOf(left);
  return length == lengthOf(right) && sameBytes(addressOf(left), addressOf(right), length);
}

// @inline
function scanFewKeys(tape: usize, map: usize, keys: u32): i32 {
  let key = map + SLOT_BYTES;
  for (let seen: u32 = 0; seen < keys; seen++) {
    if (kindOf(key) != Kind.STRING) return Feature.OTHER_KEYS;
    for (let earlier: u32 = 0; earlier < seen; earlier++) {
      if (sameText(key, load<u32>(EARLIER_KEYS + earlier * 4))) return Feature.REPEATED_KEYS;
    }
    store<u32>(EARLIER_KEYS + seen * 4, <u32>key);
    key = slotAfter(tape, key + SLOT_BYTES);
  }
  return 0;
}

/** Returns false if an equal key is already in the table. */
// @inline
function insert(table: usize, entries: u32, hash: u32, key: usize): bool {
  let probe = hash;
  let entry = table + (probe & (entries - 1)) * ENTRY_BYTES;
  while (load<u32>(entry, 4) != 0) {
    if (load<u32>(entry) == hash && sameText(key, load<u32>(entry, 4))) return false;
    entry = table + (++probe & (entries - 1)) * ENTRY_BYTES;
  }
  store<u32>(entry, hash);
  store<u32>(entry, <u32>key, 4);
  return true;
}

/**
 * This does not use hash-table.ts, which was measured to be much slower on a very large map. Instead it hashes a batch
 * of keys and touches their entries before it inserts any, so that the cache misses overlap.
 */
function scanManyKeys(tape: usize, map: usize, keys: u32): i32 {
  const entries = (<u32>2) << (32 - clz(keys - 1));
  const table = entries <= SMALL_TABLE_ENTRIES ? SMALL_TABLE : allocate(entries * ENTRY_BYTES);
  memory.fill(table, 0, entries * ENTRY_BYTES);
  let key = map + SLOT_BYTES;
  for (let seen: u32 = 0; seen < keys; seen += BATCH_KEYS) {
    const batchEnd = BATCH + min(keys - seen, BATCH_KEYS) * ENTRY_BYTES;
    for (let waiting = BATCH; waiting < batchEnd; waiting += ENTRY_BYTES) {
      if (kindOf(key) != Kind.STRING) return Feature.OTHER_KEYS;
      store<u32>(waiting, hashBytes(addressOf(key), lengthOf(key)));
      store<u32>(waiting, <u32>key, 4);
      key = slotAfter(tape, key + SLOT_BYTES);
    }
    if (entries > SMALL_TABLE_ENTRIES) {
      for (let waiting = BATCH; waiting < batchEnd; waiting += ENTRY_BYTES) {
        // WebAssembly has no prefetch, and a load whose result is unused would be removed.
        store<u32>(EARLIER_KEYS, load<u32>(table + (load<u32>(waiting) & (entries - 1)) * ENTRY_BYTES));
      }
    }
    for (let waiting = BATCH; waiting < batchEnd; waiting += ENTRY_BYTES) {
      if (!insert(table, entries, load<u32>(waiting), load<u32>(waiting, 4))) return Feature.REPEATED_KEYS;
    }
  }
  return 0;
}

/** Returns OTHER_KEYS or REPEATED_KEYS, whichever it finds first in the MAP at `index`, or 0 if it finds neither. */
export function scanMapKeys(tape: usize, index: u32): i32 {
  const map = slotAt(tape, index);
  const keys = lengthOf(map) >> 1;
  return keys <= FEW_KEYS ? scanFewKeys(tape, map, keys) : scanManyKeys(tape, map, keys);
}

/** Returns the union of the results of `scanMapKeys` for every map from slot `first` up to `length`. */
export function scanKeys(tape: usize, first: u32, length: u32): i32 {
  const end = slotAt(tape, length);
  let found = 0;
  for (let slot = slotAt(tape, first); slot < end; slot += SLOT_BYTES) {
    const kind = kindOf(slot);
    if (kind != Kind.MAP && kind != Kind.ARRAY) continue;
    const index = indexOf(tape, slot);
    if (kind == Kind.MAP) found |= scanMapKeys(tape, index);
    // Skip the children if each takes one slot, since none of them can then be a map with keys.
    const children = lengthOf(slot);
    if (load<u32>(slot, Field.END) == index + 1 + children) slot += children * SLOT_BYTES;
  }
  return found;
}
