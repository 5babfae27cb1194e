// A growable list of bytes. It starts in static memory, so that a small document allocates nothing:
//
//   const NAMES = memory.data(LIST_BYTES, 16);
//   clearList(NAMES); // Before each document, because the last one's allocations have been freed.
//   store<u32>(append(NAMES, 4), name);
//
// A list is the address of its header. Growing copies the items and leaves the old copy intact, so an address obtained
// earlier is still valid for reading an item that has not changed since.
import { allocate } from './host';

const ITEMS = 0;
const USED = 4;
const CAPACITY = 8;
const HEADER_BYTES = 16;
const STATIC_CAPACITY = 16384;
/** The size of a list's static memory. */
export const LIST_BYTES = HEADER_BYTES + STATIC_CAPACITY;

// @inline
export function clearList(list: usize): void {
  store<u32>(list, <u32>list + HEADER_BYTES, ITEMS);
  store<u32>(list, 0, USED);
  store<u32>(list, STATIC_CAPACITY, CAPACITY);
}

// @inline
export function usedBytes(list: usize): u32 {
  return load<u32>(list, USED);
}

/** The address of the item at a byte offset. */
// @inline
export function itemAt(list: usize, offset: u32): usize {
  return load<u32>(list, ITEMS) + offset;
}

function grow(list: usize, needed: u32): void {
  const capacity = max(needed, load<u32>(list, CAPACITY) * 2);
  const moved = allocate(capacity);
  memory.copy(moved, itemAt(list, 0), usedBytes(list));
  store<u32>(list, <u32>moved, ITEMS);
  store<u32>(list, capacity, CAPACITY);
}

/** Adds `bytes` bytes for the caller to fill, and returns their address. */
// @inline
export function append(list: usize, bytes: u32): usize {
  const used = usedBytes(list);
  const needed = used + bytes;
  if (needed > load<u32>(list, CAPACITY)) grow(list, needed);
  store<u32>(list, needed, USED);
  return itemAt(list, used);
}

/** Removes all but the first `bytes` bytes. */
// @inline
export function truncate(list: usize, bytes: u32): void {
  store<u32>(list, bytes, USED);
}

/** Removes the last `bytes` bytes and returns their address. They can be read until the next `append`. */
// @inline
export function removeLast(list: usize, bytes: u32): usize {
  const used = usedBytes(list) - bytes;
  truncate(list, used);
  return itemAt(list, used);
}
