// Parses decimal text to the nearest float, ties to even. There are three methods, each slower and rarer than the last:
// one exact float operation (Clinger), a 64-bit estimate (Eisel and Lemire, https://arxiv.org/abs/2101.11408), and a
// comparison of big integers where the estimate lies too near the middle between two floats.
import { charge } from '../host';
import { EXPONENT_BIAS, FRACTION_BITS, FRACTION_MASK, HIDDEN_BIT, LEAST_EXPONENT, SPECIAL_EXPONENT } from './binary64';
import { isDigit, LOWER_CASE, LOWER_E, MINUS, PLUS, POINT, ZERO } from './characters';
import { assign, compare, multiplyAdd, multiplyByPowerOfFive, multiplyByPowerOfTwo, NATURAL_BYTES } from './natural';
import { binaryExponentOf, floatPower, HIGHEST_FLOAT_POWER, LOWEST_POWER, multiplyHigh, powerHigh } from './powers';
import { significandBefore, skipDigits, TOO_LONG } from './read-digits';

/** What `quickFloat` returns when it cannot decide the rounding. */
export const UNDECIDED: f64 = -1;

/** Between these powers of ten, a significand of 1 to 19 digits makes a normal, finite float. */
const LOWEST_NORMAL_POWER: i32 = -307;
const HIGHEST_NORMAL_POWER: i32 = 289;
const HIGHEST_FINITE_POWER: i32 = 308;
const ESTIMATE_DIGITS: i32 = 19;
/** How far an estimate may fall short, in its last place, once the digits after the 19th are dropped. */
const ESTIMATE_ERROR: u64 = 32;
/** No midpoint between two floats has more significant digits. */
const DECISIVE_DIGITS: i32 = 768;
/** This exceeds the length of any input, so leading or trailing zeros cannot bring a capped exponent back in range. */
const EXPONENT_CAP: i64 = 1 << 40;
const NOT_AN_EXPONENT: i64 = i64.MIN_VALUE;
/** This many significant digits tell any two floats apart. */
const ROUND_TRIP_DIGITS: i32 = 17;

/** The price of comparing big integers, plus a step for each power of ten. Twenty bytes of input can ask for it. */
const COMPARISON_STEPS: i32 = 20;

const DECIMAL = memory.data(NATURAL_BYTES, 8);
const BINARY = memory.data(NATURAL_BYTES, 8);

/**
 * Returns `significand` × 10^`power`. For about one input in 500, and at the ends of the range, it returns UNDECIDED,
 * and the caller must use `parseDecimal`.
 */
// @inline
export function quickFloat(significand: u64, power: i32): f64 {
  // Integers are exact up to 2^53, but a branch on that limit would split the 16-digit numbers and often be
  // mispredicted.
  if (significand < 100_000_000_000_000 && <u32>-power <= <u32>HIGHEST_FLOAT_POWER) {
    return <f64>(<i64>significand) / floatPower(-power);
  }
  if (significand == 0 || <u32>(power - LOWEST_NORMAL_POWER) > <u32>(HIGHEST_NORMAL_POWER - LOWEST_NORMAL_POWER)) {
    return UNDECIDED;
  }
  const zeros = clz(significand);
  // The true product is less than 2 above this. Its leading one is bit 63 or 62.
  const estimate = multiplyHigh(significand << zeros, powerHigh(power));
  const top = estimate >> 63;
  const halves = estimate >> (9 + top);
  const half = (<u64>512) << top;
  if (((estimate + 1 - half) & (half * 2 - 1)) <= 1) return UNDECIDED;
  // The hidden bit adds the missing one to the exponent, as does a carry out of the fraction.
  const exponent = <u64>(binaryExponentOf(power) + EXPONENT_BIAS + 62) + top - zeros;
  return reinterpret<f64>((exponent << FRACTION_BITS) + ((halves + 1) >> 1));
}

/**
 * Compares the digits from `first` to `end`, the first of them worth 10^`leadingPower`, with `units` × 2^`exponent`.
 */
function compareWithBinary(first: usize, end: usize, leadingPower: i32, units: u64, exponent: i32): i32 {
  charge(COMPARISON_STEPS + abs(leadingPower));
  assign(DECIMAL, 0);
  let at = first;
  let taken = 0;
  while (at < end && taken < DECISIVE_DIGITS) {
    let group: u32 = 0;
    let scale: u32 = 1;
    for (; at < end && scale < 1_000_000_000; at++) {
      if (load<u8>(at) == POINT) continue;
      group = group * 10 + load<u8>(at) - ZERO;
      scale *= 10;
      taken++;
    }
    multiplyAdd(DECIMAL, scale, group);
  }
  const power = leadingPower + 1 - taken;
  const twos = power - exponent;
  assign(BINARY, units);
  multiplyByPowerOfFive(power > 0 ? DECIMAL : BINARY, abs(power));
  multiplyByPowerOfTwo(twos > 0 ? DECIMAL : BINARY, abs(twos));
  const order = compare(DECIMAL, BINARY);
  return order != 0 ? order : <i32>(firstSignificant(at, end) < end);
}

/** The first digit from `start` that is not zero, or `end`. */
export function firstSignificant(start: usize, end: usize): usize {
  let at = start;
  while (at < end && (load<u8>(at) == ZERO || load<u8>(at) == POINT)) at++;
  return at;
}

/** The slow path, for any input. The digits from `start` to `end` have their point at `point`, which may be `end`. */
function exactFloat(start: usize, point: usize, end: usize, writtenExponent: i64): f64 {
  const first = firstSignificant(start, end);
  const leadingPower = writtenExponent + <i64>point - <i64>first - <i64>(first < point);
  if (first == end || leadingPower - (ESTIMATE_DIGITS - 1) < LOWEST_POWER) return 0;
  if (leadingPower > HIGHEST_FINITE_POWER) return Infinity;

  let significand: u64 = 0;
  let power = <i32>leadingPower + 1;
  for (let at = first, taken = 0; at < end && taken < ESTIMATE_DIGITS; at++) {
    if (at == point) continue;
    significand = significand * 10 + load<u8>(at) - ZERO;
    taken++;
    power--;
  }
  const zeros = clz(significand);
  // The shift frees a bit, so that even half of the least subnormal fits. The value is `estimate` × 2^`scale`.
  const estimate = multiplyHigh(significand << zeros, powerHigh(power)) >> 1;
  const scale = binaryExponentOf(power) + 2 - <i32>zeros;
  const exponent = max(scale + 63 - <i32>clz(estimate) - FRACTION_BITS, LEAST_EXPONENT);
  const dropped = <u64>(exponent - scale);
  if (dropped > 64) return 0;
  const half = (<u64>1) << (dropped - 1);
  const rest = estimate & (half * 2 - 1);
  let units = (estimate >> (dropped - 1)) >> 1;
  if (rest > half) {
    units++;
  } else if (half - rest <= ESTIMATE_ERROR) {
    // This is the midpoint between two floats.
    const order = compareWithBinary(first, end, <i32>leadingPower, units * 2 + 1, exponent - 1);
    units += order == 0 ? units & 1 : <u64>(order > 0);
  }
  const bits = <u64>(exponent - LEAST_EXPONENT) * HIDDEN_BIT + units;
  return bits >> FRACTION_BITS >= <u64>SPECIAL_EXPONENT ? Infinity : reinterpret<f64>(bits);
}

/** Parses `(e|E)[+-]digits`. No text at all is the exponent 0. */
function parseExponent(start: usize, end: usize): i64 {
  if (start >= end) return 0;
  const sign = <u32>load<u8>(start, 1);
  let at = start + 1 + <usize>(sign == MINUS || sign == PLUS);
  if ((load<u8>(start) | LOWER_CASE) != LOWER_E || at >= end) return NOT_AN_EXPONENT;
  let magnitude: i64 = 0;
  for (; at < end; at++) {
    if (!isDigit(load<u8>(at))) return NOT_AN_EXPONENT;
    magnitude = min(magnitude * 10 + load<u8>(at) - ZERO, EXPONENT_CAP);
  }
  return sign == MINUS ? -magnitude : magnitude;
}

/**
 * Whether a decimal has more significant digits than any float needs, and is not exactly `value`, its nearest float,
 * which must be finite and not zero. Trailing zeros do not count. The exponent lies from `digitsEnd` to `end`.
 */
export function losesDigits(start: usize, point: usize, digitsEnd: usize, end: usize, value: f64): bool {
  const first = firstSignificant(start, digitsEnd);
  let last = digitsEnd - 1;
  while (load<u8>(last) == ZERO || load<u8>(last) == POINT) last--;
  const count = <i32>(last - first) + 1 - <i32>(first < point && point < last);
  if (count <= ROUND_TRIP_DIGITS) return false;
  const leadingPower = <i32>(parseExponent(digitsEnd, end) + <i64>point - <i64>first - <i64>(first < point));
  // A binary fraction ends in a five, so most decimals need no comparison.
  if (count > leadingPower + 1 && load<u8>(last) != ZERO + 5) return true;
  const bits = reinterpret<u64>(abs(value));
  const biased = <i32>(bits >> FRACTION_BITS);
  const units = (bits & FRACTION_MASK) | (biased == 0 ? 0 : HIDDEN_BIT);
  return compareWithBinary(first, last + 1, leadingPower, units, LEAST_EXPONENT + max(biased - 1, 0)) != 0;
}

/**
 * Returns the float nearest to the text from `start` to `end`, in linear time. A number beyond the range becomes an
 * infinity or a zero. The result is NaN unless the whole text matches `[+-]digits[.digits][(e|E)[+-]digits]`, where one
 * side of the point may be empty.
 */
export function parseDecimal(start: usize, end: usize): f64 {
  if (start >= end) return NaN;
  const sign = <u32>load<u8>(start);
  const digits = start + <usize>(sign == MINUS || sign == PLUS);
  const point = skipDigits(digits, end);
  const hasPoint = point < end && load<u8>(point) == POINT;
  const digitsEnd = hasPoint ? skipDigits(point + 1, end) : point;
  const count = <u32>(digitsEnd - digits) - <u32>hasPoint;
  if (count == 0) return NaN;

  const writtenExponent = parseExponent(digitsEnd, end);
  if (writtenExponent == NOT_AN_EXPONENT) return NaN;

  let value = UNDECIDED;
  if (count <= 32 && <i16>writtenExponent == writtenExponent) {
    const afterPoint = count - <u32>(point - digits);
    const significand = significandBefore(digitsEnd, count, hasPoint ? afterPoint : count);
    if (significand != TOO_LONG) value = quickFloat(significand, <i32>writtenExponent - afterPoint);
  }
  if (value == UNDECIDED) value = exactFloat(digits, point, digitsEnd, writtenExponent);
  return sign == MINUS ? -value : value;
}
