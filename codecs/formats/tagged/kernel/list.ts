// Lists that start in static memory, so that a small document allocates nothing. A list is the address of its header.
// Growing one copies it and leaves the old bytes as they are, so an address of a finished item stays good to read.
import { allocate } from '../../../core/tape/kernel/host';

const BASE = 0;
const USED = 4;
const CAPACITY = 8;
const HEADER_BYTES = 16;
const FIRST_CAPACITY = 2048;
/** What to give `memory.data` for a list. */
export const LIST_BYTES = HEADER_BYTES + FIRST_CAPACITY;

// @inline
export function clearList(list: usize): void {
  store<u32>(list, <u32>list + HEADER_BYTES, BASE);
  store<u32>(list, 0, USED);
  store<u32>(list, FIRST_CAPACITY, CAPACITY);
}

// @inline
export function usedBytes(list: usize): u32 {
  return load<u32>(list, USED);
}

// @inline
export function itemAt(list: usize, offset: u32): usize {
  return load<u32>(list, BASE) + offset;
}

function grow(list: usize, needed: u32): void {
  const capacity = max(needed, load<u32>(list, CAPACITY) * 2);
  const moved = allocate(capacity);
  memory.copy(moved, itemAt(list, 0), usedBytes(list));
  store<u32>(list, <u32>moved, BASE);
  store<u32>(list, capacity, CAPACITY);
}

/** Gives the address of `bytes` more bytes for the caller to fill. */
// @inline
export function append(list: usize, bytes: u32): usize {
  const used = usedBytes(list);
  if (used + bytes > load<u32>(list, CAPACITY)) grow(list, used + bytes);
  store<u32>(list, used + bytes, USED);
  return itemAt(list, used);
}

/** Takes off the last `bytes` bytes, and gives their address. */
// @inline
export function removeLast(list: usize, bytes: u32): usize {
  const used = usedBytes(list) - bytes;
  store<u32>(list, used, USED);
  return itemAt(list, used);
}
