// Comparing, hashing and copying short byte ranges. Each function may touch up to 16 bytes past a range; see PADDING.
import { Register } from '../layout';

const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;
/** From this length, `memory.copy` is faster than a loop despite the cost of the call. */
const BULK_COPY_BYTES: u32 = 256;

/** Copies between ranges that do not overlap. */
// @inline
export function copyBytes(to: usize, from: usize, length: u32): void {
  v128.store(to, v128.load(from));
  if (length > 16) {
    if (length >= BULK_COPY_BYTES) {
      memory.copy(to, from, length);
    } else {
      for (let done: u32 = 16; done < length; done += 16) v128.store(to + done, v128.load(from + done));
    }
  }
}

// @inline
export function sameBytes(left: usize, right: usize, length: u32): bool {
  let done: u32 = 0;
  let differing = i8x16.bitmask(i8x16.ne(v128.load(left), v128.load(right)));
  while (differing == 0 && done + 16 < length) {
    done += 16;
    differing = i8x16.bitmask(i8x16.ne(v128.load(left + done), v128.load(right + done)));
  }
  return differing == 0 || done + ctz(differing) >= length;
}

// @inline
function mix(state: u64): u64 {
  const product = (state ^ (state >> 29)) * MULTIPLIER;
  return product ^ (product >> 32);
}

/** A seeded hash of a 64-bit word. All bits of the result are usable. */
// @inline
export function hashWord(word: u64): u32 {
  return <u32>((mix(load<u64>(Register.HASH_SEED) ^ word) * MULTIPLIER) >> 32);
}

/** A seeded hash of a byte range. All bits of the result are usable. */
// @inline
export function hashBytes(address: usize, length: u32): u32 {
  const seed = load<u64>(Register.HASH_SEED);
  let state = seed * (<u64>length + 1);
  let left = length;
  let at = address;
  while (left >= 8) {
    state = mix(state ^ load<u64>(at)) + seed;
    at += 8;
    left -= 8;
  }
  const tail = load<u64>(at) & (((<u64>1) << (<u64>left * 8)) - 1);
  return <u32>((mix(state ^ tail) * MULTIPLIER) >> 32);
}
