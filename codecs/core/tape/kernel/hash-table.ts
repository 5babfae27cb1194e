// A hash table with open addressing and linear probing. It starts in static memory, so that a small document allocates
// nothing, and it is never more than half full.
//
//   const names = changetype<HashTable<NameEntry>>(memory.data(HASH_TABLE_BYTES, 16));
//   names.clear(size); // Before each document, because the last one's allocations have been freed.
//   const entry = names.find(hash, address, length);
//   if (entry.hash != EMPTY) return entry.number;
//   entry.number = next;
//   names.add(entry, hash);
//
// `Entry` is an @unmanaged class of 8 to 16 bytes. It has a field `hash: u32`, fields of the caller's choice, and an
// inline method `matches(key: usize, detail: u32): bool`, which receives the last two arguments of `find`.
//
// Take hashes from bytes.ts. They are seeded, so no input can force collisions. The seed moves entries around, but
// never changes what is found.
import { allocate } from './host';

/** The hash of an unused entry. No key may have it: see `nonEmpty`. */
export const EMPTY: u32 = 0;

const HEADER_BYTES: u32 = 16;
const STATIC_BYTES: u32 = 32768;
/** The size of a table's static memory. */
export const HASH_TABLE_BYTES = HEADER_BYTES + STATIC_BYTES;

const MIN_CAPACITY: u32 = 16;
/** Below this capacity a table grows fourfold, which saves rehashing. From here it doubles, which saves memory. */
const LARGE_CAPACITY: u32 = 1 << 18;

/** Makes any hash differ from EMPTY, by setting a bit that no table is large enough to index by. */
// @inline
export function nonEmpty(hash: u32): u32 {
  return hash | (1 << 31);
}

/** `memory.copy` would be a call into the engine for each entry. */
// @inline
function copyEntry(to: usize, from: usize, bytes: u32): void {
  store<u64>(to, load<u64>(from));
  if (bytes > 8) store<u64>(to + bytes - 8, load<u64>(from + bytes - 8));
}

@unmanaged
export class HashTable<Entry> {
  private entries: usize;
  /** The capacity, which is a power of two, minus one. */
  private mask: u32;
  /** How many more entries make the table half full. */
  private untilGrowth: u32;

  /**
   * Empties the table. Its capacity starts at the next power of two above `size`, as far as static memory allows, and
   * the cost is proportional to that capacity.
   */
  clear(size: u32): void {
    const wanted = (<u32>1) << (32 - clz(size | (MIN_CAPACITY - 1)));
    const staticCapacity = (<u32>1) << (31 - clz(STATIC_BYTES / <u32>offsetof<Entry>()));
    this.useEntries(changetype<usize>(this) + HEADER_BYTES, min(wanted, staticCapacity), 0);
  }

  /** Returns the entry that matches the key, or else the EMPTY entry where the key belongs. */
  @inline
  find(hash: u32, key: usize, detail: u32): Entry {
    let probe = hash;
    let entry = this.entryAt(probe);
    while (entry.hash != EMPTY) {
      if (entry.hash == hash && entry.matches(key, detail)) break;
      entry = this.entryAt(++probe);
    }
    return entry;
  }

  /** Occupies the EMPTY entry that `find` just returned. Set its other fields first, because the entries may move. */
  @inline
  add(entry: Entry, hash: u32): void {
    entry.hash = hash;
    if (--this.untilGrowth == 0) this.grow();
  }

  @inline
  private entryAt(probe: u32): Entry {
    return changetype<Entry>(this.entries + (probe & this.mask) * offsetof<Entry>());
  }

  private useEntries(entries: usize, capacity: u32, used: u32): void {
    memory.fill(entries, 0, capacity * offsetof<Entry>());
    this.entries = entries;
    this.mask = capacity - 1;
    this.untilGrowth = capacity / 2 - used;
  }

  private grow(): void {
    if (offsetof<Entry>() < 8 || offsetof<Entry>() > 16) ERROR('A hash table entry must have 8 to 16 bytes');
    const entryBytes = <u32>offsetof<Entry>();
    const old = this.entries;
    const oldCapacity = this.mask + 1;
    const capacity = oldCapacity * (oldCapacity < LARGE_CAPACITY ? 4 : 2);
    this.useEntries(allocate(capacity * entryBytes), capacity, oldCapacity / 2);
    for (let at = old, end = old + oldCapacity * entryBytes; at < end; at += entryBytes) {
      let probe = changetype<Entry>(at).hash;
      if (probe == EMPTY) continue;
      while (this.entryAt(probe).hash != EMPTY) probe++;
      copyEntry(changetype<usize>(this.entryAt(probe)), at, entryBytes);
    }
  }
}
