// Finds the digits of `String(number)`: the shortest decimal that parses back to a float, or the nearest of several.
// The method is from Giulietti, "The Schubfach way to render doubles". It scales the float so that its neighbours are
// between 1 and 10 away. The rounding interval then contains at least one integer and at most one multiple of ten. If
// that multiple exists, it is the answer.
import { FRACTION_BITS, FRACTION_MASK, HIDDEN_BIT, LEAST_EXPONENT } from './binary64';
import { ZERO } from './characters';
import { binaryExponentOf, HIGHEST_EXACT_POWER, integerPower, multiplyHigh, powerHigh, powerLow } from './powers';
import { nonZeroMask, sixteenCharacters } from './write-digits';

const POINT_POSITION = memory.data(4, 4);
const ONE: u32 = 1 << 28;
/** Bounds the error of the quick method's 28-bit fractions, also after they are multiplied by ten. */
const MARGIN: u32 = 256;

/** For the latest call to `shortestDigits`, the float is 0.DIGITS × 10^decimalPoint(). */
// @inline
export function decimalPoint(): i32 {
  return load<i32>(POINT_POSITION);
}

/** floor(log10(2^exponent)), or of three quarters of that power. */
// @inline
function decimalExponentOf(exponent: i32, threeQuarters: bool): i32 {
  return (exponent * 1262611 - (threeQuarters ? 524031 : 0)) >> 22;
}

/** The top 64 bits of a 192-bit product, rounded to odd. */
function scaleToOdd(high: u64, low: u64, factor: u64): u64 {
  const carried = multiplyHigh(low, factor);
  const middle = high * factor + carried;
  return (multiplyHigh(high, factor) + <u64>(middle < carried)) | <u64>(middle > 1);
}

/** The full Schubfach algorithm. It counts in quarters, so that the ends of the interval are integers. */
function exactDigits(bits: u64): u64 {
  const biased = <i32>(bits >> FRACTION_BITS);
  const fraction = bits & FRACTION_MASK;
  const units = biased == 0 ? fraction : fraction | HIDDEN_BIT;
  const exponent = max(biased - 1, 0) + LEAST_EXPONENT;
  const nearerBelow = fraction == 0 && biased > 1;
  const power = -decimalExponentOf(exponent, nearerBelow);
  const shift = <u64>(exponent + binaryExponentOf(power) + 1);
  const high = powerHigh(power);
  const low = powerLow(power) + <u64>(<u32>power > <u32>HIGHEST_EXACT_POWER);
  // A tie reads back as the even float, so only its interval includes the ends.
  const lowest = scaleToOdd(high, low, (units * 4 - 2 + <u64>nearerBelow) << shift) + (units & 1);
  const highest = scaleToOdd(high, low, (units * 4 + 2) << shift) - (units & 1);
  const scaled = scaleToOdd(high, low, (units * 4) << shift);

  let digits = (highest / 40) * 10;
  if (digits * 4 < lowest) {
    const below = scaled >> 2;
    const nearest = (scaled + 1 + (below & 1)) >> 2;
    digits = nearest * 4 < lowest ? below + 1 : nearest;
  }
  let count = 17;
  while (digits < integerPower(count - 1)) count--;
  store<i32>(POINT_POSITION, count - power);
  return digits * integerPower(17 - count);
}

/**
 * Returns the shortest digits of a positive, finite float, padded with zeros to 17 digits, and sets `decimalPoint`.
 * One low-precision product is enough, unless the interval is asymmetric or the result is within MARGIN of a boundary.
 */
// @inline
export function shortestDigits(bits: u64): u64 {
  const biased = <i32>(bits >> FRACTION_BITS);
  const fraction = bits & FRACTION_MASK;
  const exponent = biased - 1 + LEAST_EXPONENT;
  // Scaling by a further tenth turns the multiples of ten into the integers.
  const power = -1 - decimalExponentOf(exponent, false);
  const shift = <u64>(exponent + binaryExponentOf(power) + 5);
  const units = (fraction | HIDDEN_BIT) << shift;
  const high = powerHigh(power);
  const unitsHigh = units >> 32;
  const unitsLow = <u64>(<u32>units);
  // Bits 64 to 127 and 32 to 63 of units × high.low, slightly underestimated. The binary point is at bit 68.
  const lowest = ((unitsLow * <u64>(<u32>high)) >> 32) + ((unitsHigh * (powerLow(power) >> 32)) >> 32);
  const first = unitsHigh * <u64>(<u32>high) + lowest;
  const second = unitsLow * (high >> 32) + <u64>(<u32>first);
  const upper = unitsHigh * (high >> 32) + (first >> 32) + (second >> 32);
  const part = <u32>(((upper << 32) | <u64>(<u32>second)) >> 8) & (ONE - 1);
  const reach = <u32>(high >> (41 - shift));

  const lastDigit = part * 10 + ONE / 2;
  const spareBelow = <i32>(reach - part);
  const spareAbove = <i32>(reach + part - ONE);
  const spare = max(spareBelow, spareAbove);
  const closeness = min(<u32>spare + MARGIN, (lastDigit + MARGIN) & (ONE - 1));
  if ((<u32>(closeness < 2 * MARGIN) | <u32>(fraction == 0) | <u32>(biased == 0)) != 0) return exactDigits(bits);

  // These choices are effectively random, so they use masks. A branch would often be mispredicted.
  const digits =
    (upper >> 4) * 10 + <u64>(((lastDigit >> 28) & <u32>(spare >> 31)) | (10 & ~(<u32>(spareAbove >> 31))));
  const isShort = <i64>(digits - 10_000_000_000_000_000) >> 63;
  store<i32>(POINT_POSITION, 16 - power + <i32>isShort);
  return digits + ((digits * 9) & isShort);
}

/** The first of 17 digits. */
// @inline
export function firstDigit(digits: u64): u32 {
  return <u32>(digits / 10_000_000_000_000_000);
}

/** The characters of the last 16 of 17 digits. */
// @inline
export function lastSixteenCharacters(digits: u64): v128 {
  const high = digits / 100_000_000;
  return sixteenCharacters(<u32>high - firstDigit(digits) * 100_000_000, digits - high * 100_000_000);
}

/** How many of the 17 digits are left without trailing zeros. */
// @inline
export function significantCount(later: v128): i32 {
  return 33 - <i32>clz(nonZeroMask(later));
}

/**
 * Stores the shortest digits of a finite float that is not zero, without sign or point, padded with `0` to 17
 * characters. Returns the number of significant digits and sets `decimalPoint`.
 */
export function writeShortestDigits(out: usize, value: f64): i32 {
  const digits = shortestDigits(reinterpret<u64>(abs(value)));
  const later = lastSixteenCharacters(digits);
  store<u8>(out, ZERO + firstDigit(digits));
  v128.store(out, later, 1);
  return significantCount(later);
}
