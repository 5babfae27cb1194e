// Prints integers. The digits in a word or vector are computed in parallel, by splitting groups of 8 into 4, 2 and 1.
import { MINUS } from './characters';

const ZERO_CHARACTERS: u64 = 0x3030303030303030;
const E8: u64 = 100_000_000;

// A division is a multiplication and a shift. (x << n) - quotient * ((divisor << n) - 1) then leaves the quotient in
// the low half of a lane and the remainder in the high half: the order in which they are printed.
const BY_HUNDRED = memory.data<u32>([5243, 5243, 5243, 5243], 16);
const HUNDRED = memory.data<u32>([100, 100, 100, 100], 16);
const BY_TEN = memory.data<u16>([103, 103, 103, 103, 103, 103, 103, 103], 16);
const SPLIT_TEN = memory.data<u16>([2559, 2559, 2559, 2559, 2559, 2559, 2559, 2559], 16);
const ZEROS = memory.data<u64>([ZERO_CHARACTERS, ZERO_CHARACTERS], 16);

/** The digit values of a number below 10^4, one a byte. */
// @inline
function fourDigits(value: u32): u32 {
  const pairs = (value << 16) - ((value * 5243) >> 19) * ((100 << 16) - 1);
  return (pairs << 8) - (((pairs * 103) >> 10) & 0x000f000f) * ((10 << 8) - 1);
}

/** The two halves of a number below 10^8, one in each 32 bits. */
// @inline
function twoQuads(value: u64): u64 {
  return (value << 32) - ((value * 109951163) >> 40) * (((<u64>10000) << 32) - 1);
}

/** The digit values of a number below 10^8, one a byte. */
// @inline
function eightDigits(value: u64): u64 {
  const quads = twoQuads(value);
  const pairs = (quads << 16) - (((quads * 5243) >> 19) & 0x0000007f0000007f) * ((100 << 16) - 1);
  return (pairs << 8) - (((pairs * 103) >> 10) & 0x000f000f000f000f) * ((10 << 8) - 1);
}

/** The characters of two numbers below 10^8, with leading zeros. */
// @inline
export function sixteenCharacters(high: u64, low: u64): v128 {
  const quads = i64x2.replace_lane(i64x2.splat(twoQuads(high)), 1, twoQuads(low));
  const hundreds = i32x4.shr_u(i32x4.dot_i16x8_s(quads, v128.load(BY_HUNDRED)), 19);
  const pairs = v128.or(hundreds, i32x4.shl(i16x8.sub(quads, i16x8.mul(hundreds, v128.load(HUNDRED))), 16));
  const tens = i16x8.shr_u(i16x8.mul(pairs, v128.load(BY_TEN)), 10);
  return v128.or(i16x8.sub(i16x8.shl(pairs, 8), i16x8.mul(tens, v128.load(SPLIT_TEN))), v128.load(ZEROS));
}

/** A bit for each character that is not `0`. */
// @inline
export function nonZeroMask(characters: v128): u32 {
  return i8x16.bitmask(i8x16.gt_s(characters, v128.load(ZEROS)));
}

// @inline
function writeUpToFour(out: usize, value: u32): usize {
  const digits = fourDigits(value);
  const zeroBits = ctz(digits | (1 << 24)) & 24;
  store<u32>(out, (digits | <u32>ZERO_CHARACTERS) >> zeroBits);
  return out + 4 - (zeroBits >> 3);
}

/** `value` must not be zero. */
// @inline
function writeUpToEight(out: usize, value: u64): usize {
  const digits = eightDigits(value);
  const zeroBits = ctz(digits) & 56;
  store<u64>(out, (digits | ZERO_CHARACTERS) >> zeroBits);
  return out + 8 - <usize>(zeroBits >> 3);
}

/** Prints at `out`, which must have space for 21 bytes, and returns the end of the text. */
// @inline
export function writeUnsigned(out: usize, value: u64): usize {
  if (value < 10000) return writeUpToFour(out, <u32>value);
  if (value < E8) return writeUpToEight(out, value);
  const high = value / E8;
  const low = value - high * E8;
  if (high < E8) {
    const middle = writeUpToEight(out, high);
    store<u64>(middle, eightDigits(low) | ZERO_CHARACTERS);
    return middle + 8;
  }
  const top = high / E8;
  const rest = writeUpToFour(out, <u32>top);
  v128.store(rest, sixteenCharacters(high - top * E8, low));
  return rest + 16;
}

/** Prints at `out`, which must have space for 21 bytes, and returns the end of the text. */
// @inline
export function writeSigned(out: usize, value: i64): usize {
  const sign = value >> 63;
  store<u8>(out, MINUS);
  return writeUnsigned(out - <usize>sign, <u64>((value ^ sign) - sign));
}
