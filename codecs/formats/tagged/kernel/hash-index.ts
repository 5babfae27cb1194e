// Finds the writer's earlier runs and shapes by hash. The seed moves entries around, but never changes what is found.
// An index is the address of its header. An entry is a hash and a value that is not 0.
import { allocate } from '../../../core/tape/kernel/host';

const TABLE = 0;
const MASK = 4;
const USED = 8;
const HEADER_BYTES = 16;
const ENTRY_BYTES: u32 = 8;
const FEWEST_ENTRIES: u32 = 16;
const STATIC_ENTRIES: u32 = 4096;
/** What to give `memory.data` for an index. */
export const INDEX_BYTES = HEADER_BYTES + STATIC_ENTRIES * ENTRY_BYTES;

function useTable(index: usize, table: usize, entries: u32): void {
  memory.fill(table, 0, entries * ENTRY_BYTES);
  store<u32>(index, <u32>table, TABLE);
  store<u32>(index, entries - 1, MASK);
}

/** Empties an index, at a cost that goes with the number of entries expected. */
export function clearIndex(index: usize, expected: u32): void {
  const entries = (<u32>1) << (32 - clz(expected | (FEWEST_ENTRIES - 1)));
  useTable(index, index + HEADER_BYTES, min(entries, STATIC_ENTRIES));
  store<u32>(index, 0, USED);
}

/** The entry to look at for a `probe` that counts up from the hash. */
// @inline
export function entryAt(index: usize, probe: u32): usize {
  return load<u32>(index, TABLE) + (probe & load<u32>(index, MASK)) * ENTRY_BYTES;
}

// @inline
export function hashIn(entry: usize): u32 {
  return load<u32>(entry);
}

// @inline
export function valueIn(entry: usize): u32 {
  return load<u32>(entry, 4);
}

function grow(index: usize): void {
  const old = <usize>load<u32>(index, TABLE);
  const entries = load<u32>(index, MASK) + 1;
  useTable(index, allocate(entries * 4 * ENTRY_BYTES), entries * 4);
  for (let entry = old; entry < old + entries * ENTRY_BYTES; entry += ENTRY_BYTES) {
    if (valueIn(entry) == 0) continue;
    let probe = hashIn(entry);
    while (valueIn(entryAt(index, probe)) != 0) probe++;
    store<u64>(entryAt(index, probe), load<u64>(entry));
  }
}

/** Fills the empty entry at which a search ended. */
// @inline
export function fillEntry(index: usize, entry: usize, hash: u32, value: u32): void {
  store<u32>(entry, hash);
  store<u32>(entry, value, 4);
  const used = load<u32>(index, USED) + 1;
  store<u32>(index, used, USED);
  if (used * 2 > load<u32>(index, MASK)) grow(index);
}
