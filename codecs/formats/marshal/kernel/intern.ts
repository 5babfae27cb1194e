// The values of one dump that a later one may link to: an open-addressed table from a slot's content to a number.
import { hashBytes, hashWord, sameBytes } from '../../../core/tape/kernel/bytes';
import { EMPTY, HASH_TABLE_BYTES, HashTable } from '../../../core/tape/kernel/hash-table';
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
/** Enough for the names and keys of a small dump. */
const INITIAL_TABLE_SIZE: u32 = 63;

@unmanaged
class SeenEntry {
  /** The realm, then 29 bits of hash. The realm is never NONE, so this is never EMPTY. */
  hash: u32;
  slot: usize;
  number: i32;

  @inline
  matches(slot: usize, realm: u32): bool {
    return isSame(<Realm>realm, this.slot, slot);
  }
}

const table = changetype<HashTable<SeenEntry>>(memory.data(HASH_TABLE_BYTES, 16));

export function forgetSeen(): void {
  table.clear(INITIAL_TABLE_SIZE);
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
  const hash = (hashOf(realm, slot) >> (32 - REALM_SHIFT)) | ((<u32>realm) << REALM_SHIFT);
  const entry = table.find(hash, slot, realm);
  if (entry.hash != EMPTY) return entry.number;
  entry.slot = slot;
  entry.number = number;
  table.add(entry, hash);
  return UNSEEN;
}

export function intern(realm: Realm, slot: usize, number: i32): i32 {
  return internInline(realm, slot, number);
}
