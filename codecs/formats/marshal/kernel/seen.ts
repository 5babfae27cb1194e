// The values of one dump that a later one may link to: an open-addressed table from a slot's content to a number.
import { hashBytes, hashWord, sameBytes } from '../../../core/tape/kernel/bytes';
import { allocate } from '../../../core/tape/kernel/host';
import { addressOf, kindOf, lengthOf, variantOf } from '../../../core/tape/kernel/slots';
import { Field, Kind } from '../../../core/tape/layout';

/** Equal values are one object only within a realm. */
export const enum Realm {
  NONE = 0,
  FLOAT = 1,
  CLASS = 2,
  KEY = 3,
  ZONE = 4,
  SYMBOL = 5,
  /** The encoding of a FOREIGN_STRING or FOREIGN_SYMBOL. */
  ENCODING = 6,
  /** The slot itself, whatever it holds. */
  SHARED = 7,
}

export const UNSEEN: i32 = -1;

const REALM_SHIFT = 29;
const FIRST_CAPACITY: u32 = 64;
/** Up to here the table grows fourfold, which saves rehashing; beyond, memory matters more. */
const LARGE_CAPACITY: u32 = 1 << 18;

@unmanaged
class Entry {
  /** The realm, then 29 bits of hash. Zero for an empty entry. */
  tag: u32;
  slot: usize;
  number: i32;
}

@unmanaged
class Table {
  entries: usize;
  mask: u32;
  /** Entries that may be added before the table is half full. */
  room: u32;
}

const ENTRY_BYTES = <u32>offsetof<Entry>();
const FIRST_ENTRIES = memory.data(FIRST_CAPACITY * ENTRY_BYTES, 16);
const table = changetype<Table>(memory.data(offsetof<Table>(), 4));

// @inline
function entryAt(probe: u32): Entry {
  return changetype<Entry>(table.entries + (probe & table.mask) * ENTRY_BYTES);
}

function useEntries(entries: usize, capacity: u32, used: u32): void {
  memory.fill(entries, 0, capacity * ENTRY_BYTES);
  table.entries = entries;
  table.mask = capacity - 1;
  table.room = capacity / 2 - used;
}

export function forgetSeen(): void {
  useEntries(FIRST_ENTRIES, FIRST_CAPACITY, 0);
}

function grow(): void {
  const old = table.entries;
  const oldCapacity = table.mask + 1;
  const capacity = oldCapacity * (oldCapacity < LARGE_CAPACITY ? 4 : 2);
  useEntries(allocate(capacity * ENTRY_BYTES), capacity, oldCapacity / 2);
  for (let at = old, end = old + oldCapacity * ENTRY_BYTES; at < end; at += ENTRY_BYTES) {
    const moved = changetype<Entry>(at);
    if (moved.tag == 0) continue;
    let probe = moved.tag;
    while (entryAt(probe).tag != 0) probe++;
    const entry = entryAt(probe);
    entry.tag = moved.tag;
    entry.slot = moved.slot;
    entry.number = moved.number;
  }
}

// @inline
function isForeign(slot: usize): bool {
  return <u32>(kindOf(slot) - Kind.FOREIGN_STRING) <= <u32>(Kind.FOREIGN_SYMBOL - Kind.FOREIGN_STRING);
}

function hashEncoding(slot: usize): u32 {
  return hashBytes(load<u32>(slot, Field.EXTRA), variantOf(slot));
}

function sameEncoding(left: usize, right: usize): bool {
  const length = variantOf(left);
  return length == variantOf(right) && sameBytes(load<u32>(left, Field.EXTRA), load<u32>(right, Field.EXTRA), length);
}

// @inline
function hashOf(realm: Realm, slot: usize): u32 {
  if (realm == Realm.FLOAT) return hashWord(load<u64>(slot, Field.VALUE));
  if (realm == Realm.SHARED) return hashWord(slot);
  if (realm == Realm.ENCODING) return hashEncoding(slot);
  const hash = hashBytes(addressOf(slot), lengthOf(slot));
  return isForeign(slot) ? hash * 3 + hashEncoding(slot) : hash;
}

// @inline
function isSame(realm: Realm, left: usize, right: usize): bool {
  if (realm == Realm.FLOAT) return load<u64>(left, Field.VALUE) == load<u64>(right, Field.VALUE);
  if (realm == Realm.SHARED) return left == right;
  if (realm == Realm.ENCODING) return sameEncoding(left, right);
  const kind = kindOf(left);
  const length = lengthOf(left);
  if (kind != kindOf(right) || length != lengthOf(right)) return false;
  if (!sameBytes(addressOf(left), addressOf(right), length)) return false;
  return isForeign(left) ? sameEncoding(left, right) : variantOf(left) == variantOf(right) || kind == Kind.BYTES;
}

/** The number of the first equal value. If there is none, gives UNSEEN and remembers `number` for this one. */
// @inline
export function internInline(realm: Realm, slot: usize, number: i32): i32 {
  const tag = (hashOf(realm, slot) >> (32 - REALM_SHIFT)) | ((<u32>realm) << REALM_SHIFT);
  let probe = tag;
  let entry = entryAt(probe);
  while (entry.tag != 0) {
    if (entry.tag == tag && isSame(realm, entry.slot, slot)) return entry.number;
    entry = entryAt(++probe);
  }
  entry.tag = tag;
  entry.slot = slot;
  entry.number = number;
  if (--table.room == 0) grow();
  return UNSEEN;
}

export function intern(realm: Realm, slot: usize, number: i32): i32 {
  return internInline(realm, slot, number);
}
