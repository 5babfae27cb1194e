// A float's text, as Ruby writes and reads it.
import { FRACTION_BITS, LEAST_EXPONENT } from '../../../core/tape/kernel/numbers/binary64';
import { LOWER_E, MINUS, POINT, ZERO } from '../../../core/tape/kernel/numbers/characters';
import { parseDecimal } from '../../../core/tape/kernel/numbers/parse-float';
import { decimalPoint, writeShortestDigits } from '../../../core/tape/kernel/numbers/shortest';
import { writeSigned } from '../../../core/tape/kernel/numbers/write-digits';
import { writeFloat } from '../../../core/tape/kernel/numbers/write-float';

/** Space for any float's text, including what vector stores write past its end. */
export const FLOAT_TEXT_BYTES: u32 = 64;

/** `nan` and `inf`, as little-endian words. */
const NAN_TEXT: u32 = 0x6e616e;
const INF_TEXT: u32 = 0x666e69;
const THREE_BYTES: u32 = 0xffffff;
const SMALLEST_PLAIN: f64 = 0.0001;
/** Ruby 1.8 took this many bits of the significand from the text, and appended the other bits in binary. */
const TEXT_BITS: i32 = 37;

/** Prints whole, tiny and special floats: `123`, `1.2e2`, `1e-5`, `-0`, `inf`. */
function writeOtherFloat(start: usize, value: f64): usize {
  if (Number.isNaN(value)) {
    store<u32>(start, NAN_TEXT);
    return start + 3;
  }
  store<u8>(start, MINUS);
  const out = start + <usize>(reinterpret<u64>(value) >> 63);
  if (value == 0 || abs(value) == Infinity) {
    store<u32>(out, value == 0 ? ZERO : INF_TEXT);
    return out + (value == 0 ? 1 : 3);
  }
  const count = writeShortestDigits(out, value);
  if (decimalPoint() == count) return out + count;
  v128.store(out, v128.load(out, 1), 2);
  store<u8>(out, POINT, 1);
  const end = out + count + <usize>(count > 1);
  store<u8>(end, LOWER_E);
  return writeSigned(end + 1, decimalPoint() - 1);
}

/** Prints at `out`, which must have space for FLOAT_TEXT_BYTES, and returns the end of the text. */
export function writeFloatText(out: usize, value: f64): usize {
  // For a float with a fraction and no exponent, Ruby prints the same text as JavaScript.
  if (abs(value) >= SMALLEST_PLAIN && trunc(value) != value) return writeFloat(out, reinterpret<u64>(value));
  return writeOtherFloat(out, value);
}

/** Replaces all but the top bits of the significand by the bytes from `start` to `end`, high byte first. */
function withLowBits(value: f64, start: usize, end: usize): f64 {
  if (start == end || value == 0 || abs(value) == Infinity) return value;
  const bits = reinterpret<u64>(abs(value));
  const biased = <i32>(bits >> FRACTION_BITS);
  const exponent = LEAST_EXPONENT + (biased == 0 ? 64 - <i32>clz(bits) : biased + FRACTION_BITS);
  let low: f64 = 0;
  for (let at = min(end, start + 4); at > start; at--) low = (low + <f64>load<u8>(at - 1)) / 256;
  const units = floor(NativeMath.scalbn(abs(value), TEXT_BITS - exponent)) + low;
  return copysign(NativeMath.scalbn(units, exponent - TEXT_BITS), value);
}

export function isNanText(start: usize, length: u32): bool {
  return length == 3 && (load<u32>(start) & THREE_BYTES) == NAN_TEXT;
}

function parseOtherFloat(start: usize, length: u32): f64 {
  if (length == 3 && (load<u32>(start) & THREE_BYTES) == INF_TEXT) return Infinity;
  if (length == 4 && load<u32>(start) == ((INF_TEXT << 8) | MINUS)) return -Infinity;
  const end = start + length;
  let nul = start;
  while (nul < end && load<u8>(nul) != 0) nul++;
  const value = nul < end ? parseDecimal(start, nul) : NaN;
  return Number.isNaN(value) ? value : withLowBits(value, nul + 1, end);
}

/** Returns NaN for `nan`, and for text that is not a float. */
// @inline
export function parseFloatText(start: usize, length: u32): f64 {
  const value = parseDecimal(start, start + length);
  return Number.isNaN(value) ? parseOtherFloat(start, length) : value;
}
