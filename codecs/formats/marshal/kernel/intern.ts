// The values in a dump that a later value may link to: a hash table from a slot's content to its link number.
import { hashBytes, hashWord, sameBytes } from '../../../core/tape/kernel/bytes';
import { EMPTY, HASH_TABLE_BYTES, HashTable } from '../../../core/tape/kernel/hash-table';
import { addressOf, kindOf, lengthOf, variantOf } from '../../../core/tape/kernel/slots';
import { Field, Kind } from '../../../core/tape/layout';

/** Equal values are one object only within a pool. */
export const enum Pool {
  NONE = 0,
  FLOAT = 1,
  CLASS = 2,
  KEY = 3,
  ZONE = 4,
  SYMBOL = 5,
  /** The encoding of a FOREIGN_STRING or FOREIGN_SYMBOL. */
  ENCODING = 6,
  /** A slot that is flagged SHARED. It is compared by identity, not by content. */
  SHARED = 7,
}

export const NOT_FOUND: i32 = -1;

const POOL_SHIFT = 29;
/** Enough for the names and keys of a small dump. */
const INITIAL_TABLE_SIZE: u32 = 63;

@unmanaged
class InternEntry {
  /** The pool, then 29 bits of hash. The pool is never NONE, so this is never EMPTY. */
  hash: u32;
  slot: usize;
  number: i32;

  @inline
  matches(slot: usize, pool: u32): bool {
    return isSame(<Pool>pool, this.slot, slot);
  }
}

const table = changetype<HashTable<InternEntry>>(memory.data(HASH_TABLE_BYTES, 16));

export function clearPools(): void {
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
function hashOf(pool: Pool, slot: usize): u32 {
  if (pool == Pool.FLOAT) return hashWord(load<u64>(slot, Field.VALUE));
  if (pool == Pool.SHARED) return hashWord(slot);
  if (pool == Pool.ENCODING) return hashEncoding(slot);
  const hash = hashBytes(addressOf(slot), lengthOf(slot));
  return isForeign(slot) ? hash * 3 + hashEncoding(slot) : hash;
}

// @inline
function isSame(pool: Pool, left: usize, right: usize): bool {
  if (pool == Pool.FLOAT) return load<u64>(left, Field.VALUE) == load<u64>(right, Field.VALUE);
  if (pool == Pool.SHARED) return left == right;
  if (pool == Pool.ENCODING) return sameEncoding(left, right);
  const kind = kindOf(left);
  const length = lengthOf(left);
  if (kind != kindOf(right) || length != lengthOf(right)) return false;
  if (!sameBytes(addressOf(left), addressOf(right), length)) return false;
  return isForeign(left) ? sameEncoding(left, right) : variantOf(left) == variantOf(right) || kind == Kind.BYTES;
}

/**
 * Returns the number of the first equal value. If there is none, returns NOT_FOUND and remembers `number` for this one.
 */
// @inline
export function internInline(pool: Pool, slot: usize, number: i32): i32 {
  const hash = (hashOf(pool, slot) >> (32 - POOL_SHIFT)) | ((<u32>pool) << POOL_SHIFT);
  const entry = table.find(hash, slot, pool);
  if (entry.hash != EMPTY) return entry.number;
  entry.slot = slot;
  entry.number = number;
  table.add(entry, hash);
  return NOT_FOUND;
}

export function intern(pool: Pool, slot: usize, number: i32): i32 {
  return internInline(pool, slot, number);
}
