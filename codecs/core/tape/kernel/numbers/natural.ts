// Natural numbers of up to 4096 bits, in place: a count of limbs, then 32-bit limbs, least significant first.

export const NATURAL_BYTES: u32 = 4 + 128 * 4;
/** The highest power of five that fits a limb. */
const FIVE_TO_13: u32 = 1220703125;

// @inline
function limbCount(natural: usize): i32 {
  return load<i32>(natural);
}

// @inline
function limbAt(natural: usize, index: i32): u64 {
  return <u32>index < <u32>limbCount(natural) ? <u64>load<u32>(natural + index * 4, 4) : 0;
}

function dropLeadingZeros(natural: usize, limbs: i32): void {
  let count = limbs;
  while (count > 0 && load<u32>(natural + count * 4) == 0) count--;
  store<i32>(natural, count);
}

export function assign(natural: usize, value: u64): void {
  store<u64>(natural, value, 4);
  dropLeadingZeros(natural, 2);
}

export function multiplyAdd(natural: usize, factor: u32, addend: u32): void {
  const count = limbCount(natural);
  const end = natural + 4 + count * 4;
  let carry = <u64>addend;
  for (let limb = natural + 4; limb < end; limb += 4) {
    carry += <u64>load<u32>(limb) * factor;
    store<u32>(limb, <u32>carry);
    carry >>= 32;
  }
  store<u32>(end, <u32>carry);
  store<i32>(natural, count + <i32>(carry != 0));
}

/** Rounds down. */
export function divideByFive(natural: usize): void {
  let remainder: u64 = 0;
  for (let limb = natural + limbCount(natural) * 4; limb > natural; limb -= 4) {
    const dividend = (remainder << 32) | load<u32>(limb);
    const quotient = dividend / 5;
    store<u32>(limb, <u32>quotient);
    remainder = dividend - quotient * 5;
  }
  dropLeadingZeros(natural, limbCount(natural));
}

export function multiplyByPowerOfFive(natural: usize, exponent: i32): void {
  let left = exponent;
  for (; left >= 13; left -= 13) multiplyAdd(natural, FIVE_TO_13, 0);
  let factor: u32 = 1;
  for (; left > 0; left--) factor *= 5;
  multiplyAdd(natural, factor, 0);
}

export function multiplyByPowerOfTwo(natural: usize, exponent: i32): void {
  multiplyAdd(natural, (<u32>1) << (exponent & 31), 0);
  const added = exponent >> 5;
  if (added == 0) return;
  memory.copy(natural + 4 + added * 4, natural + 4, limbCount(natural) * 4);
  memory.fill(natural + 4, 0, added * 4);
  dropLeadingZeros(natural, limbCount(natural) + added);
}

/** Negative, zero or positive, as `left` is less than, equal to or greater than `right`. */
export function compare(left: usize, right: usize): i32 {
  for (let index = max(limbCount(left), limbCount(right)) - 1; index >= 0; index--) {
    const difference = <i64>(limbAt(left, index) - limbAt(right, index));
    if (difference != 0) return difference < 0 ? -1 : 1;
  }
  return 0;
}

/** Returns 64 bits of a positive number, starting `skipped` × 32 bits below its leading one, padded with zeros. */
export function leadingBits(natural: usize, skipped: i32): u64 {
  const top = limbCount(natural) - 1;
  const shift = <u64>clz(<u32>limbAt(natural, top));
  const index = top - skipped;
  const upper = (limbAt(natural, index) << 32) | limbAt(natural, index - 1);
  return (upper << shift) | (limbAt(natural, index - 2) >> (32 - shift));
}
