// Prints a float as ECMAScript's Number::toString does (https://tc39.es/ecma262/#sec-numeric-types-number-tostring),
// except that it never looks like an integer: `1.0`, `-0.0`, `1e+21`.
import { EXPONENT_BIAS, FRACTION_BITS, FRACTION_MASK, HIDDEN_BIT } from './binary64';
import { LOWER_E, MINUS, PLUS, POINT, ZERO } from './characters';
import { decimalPoint, firstDigit, lastSixteenCharacters, shortestDigits, significantCount } from './shortest';
import { writeUnsigned } from './write-digits';

const LOWEST_PLAIN_POINT: i32 = -5;
const HIGHEST_PLAIN_POINT: i32 = 21;
/** `.0` */
const POINT_ZERO: u16 = 0x302e;
/** `00000000` */
const ZEROS: u64 = 0x3030303030303030;
/** `0.000000` */
const ZERO_POINT_ZEROS: u64 = 0x3030303030302e30;
/** The 16 bytes from offset n pick the lanes from n on. */
const LANES_FROM = memory.data<u64>([0x0706050403020100, 0x0f0e0d0c0b0a0908, 0, 0], 16);

function writeWhole(out: usize, value: u64): usize {
  const end = writeUnsigned(out, value);
  store<u16>(end, POINT_ZERO);
  return end + 2;
}

/** Prints what follows the first digit, for a float below 10^-6 or from 10^16 up. */
function writeVeryLargeOrSmall(out: usize, later: v128, point: i32): usize {
  if (point > 0 && point <= HIGHEST_PLAIN_POINT) {
    v128.store(out, later, 1);
    store<u64>(out, ZEROS, 17);
    store<u16>(out + point, POINT_ZERO);
    return out + point + 2;
  }
  const count = significantCount(later);
  store<u8>(out, POINT, 1);
  v128.store(out, later, 2);
  const end = out + count + <usize>(count > 1);
  store<u8>(end, LOWER_E);
  store<u8>(end, point > 0 ? PLUS : MINUS, 1);
  return writeUnsigned(end + 2, abs(point - 1));
}

/** Prints a finite float at `start`, which must have space for 40 bytes, and returns the end of the text. */
// @inline
export function writeFloat(start: usize, bits: u64): usize {
  store<u8>(start, MINUS);
  const out = start + <usize>(bits >> 63);
  const magnitude = (bits << 1) >> 1;
  if (magnitude == 0) return writeWhole(out, 0);
  // Below 2^53 every integer is a float, so a whole float needs all of its digits.
  const units = (magnitude & FRACTION_MASK) | HIDDEN_BIT;
  const fractionBits = <u64>(EXPONENT_BIAS + FRACTION_BITS) - (magnitude >> FRACTION_BITS);
  if (fractionBits <= ctz(units)) return writeWhole(out, units >> fractionBits);
  const digits = shortestDigits(magnitude);
  const point = decimalPoint();
  const first = ZERO + firstDigit(digits);
  const later = lastSixteenCharacters(digits);
  if (<u32>(point - 1) < 16) {
    store<u8>(out, first);
    v128.store(out, later, 1);
    store<u8>(out + point, POINT);
    v128.store(out + point, i8x16.swizzle(later, v128.load(point - 1, LANES_FROM)), 1);
    return out + 1 + max(significantCount(later), point + 1);
  }
  if (<u32>-point <= <u32>-LOWEST_PLAIN_POINT) {
    store<u64>(out, ZERO_POINT_ZEROS);
    store<u8>(out - point, first, 2);
    v128.store(out - point, later, 3);
    return out - point + 2 + significantCount(later);
  }
  store<u8>(out, first);
  return writeVeryLargeOrSmall(out, later, point);
}
