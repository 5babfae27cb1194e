// Gives equal byte ranges the same number, so that keys can be compared without building JavaScript strings.
import { hashBytes, sameBytes } from '../../../tape/kernel/bytes';
import { EMPTY, HASH_TABLE_BYTES, HashTable, nonEmpty } from '../../../tape/kernel/hash-table';

@unmanaged
class Range {
  hash: u32;
  address: u32;
  length: u32;
  number: u32;

  @inline
  matches(address: usize, length: u32): bool {
    return this.length == length && sameBytes(this.address, address, length);
  }
}

const ranges = changetype<HashTable<Range>>(memory.data(HASH_TABLE_BYTES, 16));

/** Forgets all ranges, and expects about `size` new ones. */
export function beginInterning(size: u32): void {
  ranges.clear(size * 2);
}

/** Returns the number of an earlier range with these bytes. Without one, this range gets `number` and must stay. */
export function intern(address: usize, length: u32, number: u32): u32 {
  const hash = nonEmpty(hashBytes(address, length));
  const range = ranges.find(hash, address, length);
  if (range.hash != EMPTY) return range.number;
  range.address = <u32>address;
  range.length = length;
  range.number = number;
  ranges.add(range, hash);
  return number;
}
