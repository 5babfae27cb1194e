// Each converted reply is a new Buffer, and the garbage collector frees megabytes of them at once. glibc then returns
// that memory to the system, and the next replies fault it back in, which can take longer than converting them.

/** glibc keeps up to twice the size of the largest block that it has unmapped: see M_MMAP_THRESHOLD in mallopt(3). */
const BLOCK_BYTES = 8 * 1024 * 1024;

let isDone = false;

/**
 * Lets the allocator keep freed replies for reuse, as it would after any Buffer of this size. The block is never
 * touched, so it takes no physical memory. V8 counts it all the same, so only the first call allocates it.
 */
export function keepFreedMemory(): void {
  if (!isDone) Buffer.allocUnsafeSlow(BLOCK_BYTES);
  isDone = true;
}
