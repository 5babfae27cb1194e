// Parses digits a vector at a time, without a branch on their number. These functions load up to 33 bytes on either
// side of the digits and mask them off. That is safe because the registers lie below every input, and PADDING above.

// V8 builds a vector constant from scalars at each use, so it is quicker to load one.
const ZEROS = memory.data<u64>([0x3030303030303030, 0x3030303030303030], 16);
/** After this is added to a byte, only a digit is greater than DIGIT_FLOOR in a signed comparison. */
const DIGIT_BIAS = memory.data<u64>([0x4646464646464646, 0x4646464646464646], 16);
const DIGIT_FLOOR = memory.data<u64>([0x7575757575757575, 0x7575757575757575], 16);
const PAIR_WEIGHTS = memory.data<u16>([0xa01, 0xa01, 0xa01, 0xa01, 0xa01, 0xa01, 0xa01, 0xa01], 16);
const QUAD_WEIGHTS = memory.data<u16>([100, 1, 100, 1, 100, 1, 100, 1], 16);
const OCTET_WEIGHTS = memory.data<u16>([10000, 1, 10000, 1, 10000, 1, 10000, 1], 16);
/** The 32 bytes from offset n are a mask of the last n. */
const LAST_BYTES = memory.data<i64>([0, 0, 0, 0, -1, -1, -1, -1], 16);

/** What `significandBefore` returns for more than 19 significant digits. */
export const TOO_LONG: u64 = u64.MAX_VALUE;

/** A bit for each of the 16 bytes at `address`, set for a digit. */
// @inline
export function digitMask(address: usize): u32 {
  return i8x16.bitmask(i8x16.gt_s(i8x16.add(v128.load(address), v128.load(DIGIT_BIAS)), v128.load(DIGIT_FLOOR)));
}

/** The first address from `start` whose byte is not a digit, or `end` if that comes first. */
// @inline
export function skipDigits(start: usize, end: usize): usize {
  let at = start;
  let run: u32;
  do {
    run = ctz(~digitMask(at));
    at += run;
  } while (run == 16 && at < end);
  return min(at, end);
}

/** Turns the characters under `mask` into four numbers of four digits. */
// @inline
function quadsOf(characters: v128, mask: v128): v128 {
  const digits = v128.and(v128.xor(characters, v128.load(ZEROS)), mask);
  const pairs = i16x8.shr_u(i16x8.mul(digits, v128.load(PAIR_WEIGHTS)), 8);
  return i32x4.dot_i16x8_s(pairs, v128.load(QUAD_WEIGHTS));
}

// @inline
function octetsOf(firstQuads: v128, secondQuads: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(firstQuads, secondQuads), v128.load(OCTET_WEIGHTS));
}

// @inline
function joinOctets(octets: u64): u64 {
  return <u64>(<u32>octets) * 100_000_000 + (octets >> 32);
}

/** The value of the `count` digits, at most 16, that end before `end`. */
// @inline
export function integerBefore(end: usize, count: u32): u64 {
  const quads = quadsOf(v128.load(end - 16), v128.load(count, LAST_BYTES + 16));
  return joinOctets(i64x2.extract_lane(octetsOf(quads, quads), 0));
}

/**
 * The value of the `count` digits, at most 32, that end before `end`; or TOO_LONG. A decimal point before the last
 * `afterPoint` digits is skipped. If there is no point, `afterPoint` is `count`.
 */
// @inline
export function significandBefore(end: usize, count: u32, afterPoint: u32): u64 {
  const base = end - 33;
  const high = v128.bitselect(v128.load(base, 1), v128.load(base), v128.load(afterPoint, LAST_BYTES));
  const low = v128.bitselect(v128.load(base, 17), v128.load(base, 16), v128.load(afterPoint, LAST_BYTES + 16));
  const octets = octetsOf(quadsOf(low, v128.load(count, LAST_BYTES + 16)), quadsOf(high, v128.load(count, LAST_BYTES)));
  const leading = rotl<u64>(i64x2.extract_lane(octets, 1), 32);
  return leading < 1000 ? leading * 10_000_000_000_000_000 + joinOctets(i64x2.extract_lane(octets, 0)) : TOO_LONG;
}
