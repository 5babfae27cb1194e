import { EXPONENT_BIAS, FRACTION_BITS } from '../../../core/tape/kernel/numbers/binary64';
import { floatPower } from '../../../core/tape/kernel/numbers/powers';
import { HIGHEST_SCALE, MEDIUM_INTEGERS, SHORT_SCALES, SMALL_INTEGERS, SMALL_NEGATIVES, Tag } from '../wire';
import { bitLength, putByte, putFixed, putVarint, varintSize, zigzag } from './sink';
import { placeOfInteger, recentInteger, setRecentInteger } from './tables';

/** A scaled float has at most this many digits. */
export const SCALED_DIGITS: i32 = 14;
const SCALED_LIMIT: i64 = 100_000_000_000_000;
/** The result of `scaledForm` has the scale in this many low bits, and the digits above them. */
const SCALE_BITS: i64 = 5;
export const NOT_SCALED: i64 = -1;
const DOUBLE_SIZE: u32 = 9;
const ONE: i64 = 0x3ff0000000000000;
/** log10(2), times 2^22. */
const LOG10_2: i32 = 1262611;

// @inline
function magnitudeBytes(value: i64): u32 {
  return (bitLength(<u64>(value ^ (value >> 63))) + 7) >> 3;
}

/** The size of an integer that is not among the recent ones. */
// @inline
export function integerSize(value: i64): u32 {
  if (<u64>(value + SMALL_NEGATIVES) < <u64>(SMALL_NEGATIVES + SMALL_INTEGERS)) return 1;
  return <u64>value < <u64>(SMALL_INTEGERS + MEDIUM_INTEGERS) ? 2 : 1 + magnitudeBytes(value);
}

// @inline
export function writeInteger(value: i64): void {
  if (<u64>value < <u64>SMALL_INTEGERS) {
    putByte(Tag.SMALL_INTEGER + <i32>value);
  } else if (<u64>value < <u64>(SMALL_INTEGERS + MEDIUM_INTEGERS)) {
    const beyond = <i32>value - SMALL_INTEGERS;
    putFixed(Tag.MEDIUM_INTEGER + (beyond >> 8), beyond, 1);
  } else if (<u64>~value < <u64>SMALL_NEGATIVES) {
    putByte(Tag.SMALL_NEGATIVE + SMALL_NEGATIVES + <i32>value);
  } else {
    const bytes = magnitudeBytes(value);
    const place = placeOfInteger(value);
    if (bytes > 1 && recentInteger(place) == value) putFixed(Tag.RECENT_INTEGER, place, 1);
    else if (value < 0) putFixed(Tag.NEGATIVE + bytes - 1, ~value, bytes);
    else putFixed(Tag.POSITIVE + bytes - 2, value, bytes);
    setRecentInteger(value);
  }
}

/** Writes an integer from 2^63 up. */
export function writeUnsigned(value: u64): void {
  putFixed(Tag.POSITIVE_64, value, 8);
}

/**
 * Returns the digits and the least scale for which digits / 10^scale is exactly this float, or NOT_SCALED. If any scale
 * works, the largest possible scale works too, with trailing zeros. So one division at that scale decides.
 */
export function scaledForm(bits: i64): i64 {
  if (bits == 0) return 0;
  const value = reinterpret<f64>(bits);
  if (!(abs(value) < <f64>SCALED_LIMIT)) return NOT_SCALED;
  const exponent = <i32>((((<u64>bits) << 1) >> 1) >> FRACTION_BITS) - EXPONENT_BIAS;
  let scale = min(SCALED_DIGITS - 1 - ((exponent * LOG10_2) >> 22), HIGHEST_SCALE);
  const rounded = nearest(value * floatPower(scale));
  if (rounded == 0 || rounded / floatPower(scale) != value) return NOT_SCALED;
  let digits = <i64>rounded;
  for (; scale >= 4 && digits % 10000 == 0; scale -= 4) digits /= 10000;
  for (; scale >= 1 && digits % 10 == 0; scale--) digits /= 10;
  return abs(digits) < SCALED_LIMIT ? (digits << SCALE_BITS) | scale : NOT_SCALED;
}

// @inline
export function digitsOf(form: i64): i64 {
  return form >> SCALE_BITS;
}

// @inline
export function scaleOf(form: i64): i32 {
  return <i32>(form & ((1 << SCALE_BITS) - 1));
}

// @inline
export function doubleSize(bits: i64, form: i64): u32 {
  if (form == NOT_SCALED) return DOUBLE_SIZE;
  if (bits == 0 || bits == ONE) return 1;
  return 1 + <u32>(scaleOf(form) >= SHORT_SCALES) + varintSize(zigzag(digitsOf(form)));
}

export function writeDouble(bits: i64): void {
  const form = scaledForm(bits);
  const size = doubleSize(bits, form);
  if (size == DOUBLE_SIZE) {
    putFixed(Tag.DOUBLE, bits, 8);
  } else if (size == 1) {
    putByte(bits == 0 ? Tag.FLOAT_ZERO : Tag.FLOAT_ONE);
  } else {
    if (scaleOf(form) < SHORT_SCALES) putByte(Tag.SHORT_SCALED + scaleOf(form));
    else putFixed(Tag.SCALED, scaleOf(form), 1);
    putVarint(zigzag(digitsOf(form)));
  }
}

/** Whether this float is exact as a single. A NaN never counts as exact. */
// @inline
export function fitsSingle(bits: i64): bool {
  return <f64>(<f32>reinterpret<f64>(bits)) == reinterpret<f64>(bits);
}

// @inline
export function singleBits(bits: i64): u32 {
  return reinterpret<u32>(<f32>reinterpret<f64>(bits));
}
