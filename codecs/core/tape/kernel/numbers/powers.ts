// Powers of ten, computed when an instance starts.
import { assign, divideByFive, leadingBits, multiplyAdd, multiplyByPowerOfTwo, NATURAL_BYTES } from './natural';

/** Nineteen digits times any lower power round to zero. */
export const LOWEST_POWER: i32 = -342;
/** The power that scales the least subnormal to a whole number. */
const HIGHEST_POWER: i32 = 324;
/** Up to this power, the whole significand fits in 128 bits. */
export const HIGHEST_EXACT_POWER: i32 = 55;
/** Powers up to this one are exact as floats. */
export const HIGHEST_FLOAT_POWER: i32 = 22;
const HIGHEST_INTEGER_POWER: i32 = 19;

/** For each power, the leading 128 bits of its binary expansion, rounded down: the high half, then the low. */
const SIGNIFICANDS = memory.data((HIGHEST_POWER - LOWEST_POWER + 1) * 16, 16);
const FLOATS = memory.data((HIGHEST_FLOAT_POWER + 1) * 8, 8);
const INTEGERS = memory.data((HIGHEST_INTEGER_POWER + 1) * 8, 8);
const RUNNING_POWER = memory.data(NATURAL_BYTES, 8);
/** Two to this power, divided by 5^342, still has more than 128 bits. */
const RECIPROCAL_SCALE: i32 = 927;

// @inline
export function powerHigh(power: i32): u64 {
  return load<u64>((power - LOWEST_POWER) << 4, SIGNIFICANDS);
}

// @inline
export function powerLow(power: i32): u64 {
  return load<u64>((power - LOWEST_POWER) << 4, SIGNIFICANDS + 8);
}

// @inline
export function floatPower(power: i32): f64 {
  return load<f64>(power << 3, FLOATS);
}

// @inline
export function integerPower(power: i32): u64 {
  return load<u64>(power << 3, INTEGERS);
}

/** floor(log2(10^power)), for the powers in the table. */
// @inline
export function binaryExponentOf(power: i32): i32 {
  return (power * 217706) >> 16;
}

/** The high half of a 128-bit product, which WebAssembly has no instruction for. */
// @inline
export function multiplyHigh(left: u64, right: u64): u64 {
  const leftLow = <u64>(<u32>left);
  const rightLow = <u64>(<u32>right);
  const first = (left >> 32) * rightLow + ((leftLow * rightLow) >> 32);
  const second = leftLow * (right >> 32) + <u64>(<u32>first);
  return (left >> 32) * (right >> 32) + (first >> 32) + (second >> 32);
}

function recordSignificand(power: i32): void {
  const entry = SIGNIFICANDS + (power - LOWEST_POWER) * 16;
  store<u64>(entry, leadingBits(RUNNING_POWER, 0));
  store<u64>(entry, leadingBits(RUNNING_POWER, 2), 8);
}

// A power of ten has the significand of the same power of five. Rounding down at each division loses nothing, because
// floor(floor(a / b) / c) = floor(a / bc).
function fillTables(): void {
  assign(RUNNING_POWER, 1);
  for (let power = 0; power <= HIGHEST_POWER; power++) {
    recordSignificand(power);
    multiplyAdd(RUNNING_POWER, 5, 0);
  }
  assign(RUNNING_POWER, 1);
  multiplyByPowerOfTwo(RUNNING_POWER, RECIPROCAL_SCALE);
  for (let power = -1; power >= LOWEST_POWER; power--) {
    divideByFive(RUNNING_POWER);
    recordSignificand(power);
  }
  store<f64>(FLOATS, 1);
  for (let power = 1; power <= HIGHEST_FLOAT_POWER; power++) store<f64>(FLOATS + power * 8, floatPower(power - 1) * 10);
  store<u64>(INTEGERS, 1);
  for (let power = 1; power <= HIGHEST_INTEGER_POWER; power++) {
    store<u64>(INTEGERS + power * 8, integerPower(power - 1) * 10);
  }
}

fillTables();
