// number = [ "-" ] ( "0" / 1-9 *digit ) [ "." 1*digit ] [ ( "e" / "E" ) [ "+" / "-" ] 1*digit ]

import { isDigit, LOWER_CASE, LOWER_E, MINUS, PLUS, POINT, ZERO } from '../../../core/tape/kernel/numbers/characters';
import {
  firstSignificant,
  losesDigits,
  parseDecimal,
  quickFloat,
  UNDECIDED,
} from '../../../core/tape/kernel/numbers/parse-float';
import { digitMask, integerBefore, significandBefore, skipDigits } from '../../../core/tape/kernel/numbers/read-digits';
import { addFeatures } from '../../../core/tape/kernel/reader-support';
import { register } from '../../../core/tape/kernel/slots';
import { Feature, Field, Flag, Kind, Register, Status } from '../../../core/tape/layout';
import { Fault, Remark } from '../wire';
import { FAILED, fail, remark } from './report';
import { byteAt } from './scan';

const U64_DIGITS: u32 = 20;
/** The least significand of 18 digits. From here on the slow path checks whether digits are lost. */
const LONG_SIGNIFICAND: u64 = 100_000_000_000_000_000;

// @inline
function storeNumber(slot: usize, kind: Kind, bits: u64): void {
  store<u64>(slot, <u64>kind);
  store<u64>(slot, bits, Field.VALUE);
}

function readLongInteger(slot: usize, start: usize, digits: usize, end: usize): usize {
  const count = <u32>(end - digits);
  const negative = digits > start;
  if (count <= U64_DIGITS) {
    const tens = significandBefore(end - 1, count - 1, count - 1);
    const magnitude = tens * 10 + (byteAt(end - 1) - ZERO);
    const fitsUnsigned = tens <= u64.MAX_VALUE / 10 && magnitude >= tens * 10;
    if (fitsUnsigned && (!negative || magnitude <= <u64>i64.MIN_VALUE)) {
      storeNumber(slot, negative || <i64>magnitude >= 0 ? Kind.INT : Kind.UINT, negative ? 0 - magnitude : magnitude);
      return end;
    }
  }
  if (count > <u32>register(Register.MAX_DIGITS)) return fail(Status.TOO_MANY_DIGITS, start);
  store<u32>(slot, Kind.BIG_INTEGER | Flag.ASCII);
  store<u32>(slot, <u32>(end - start), Field.LENGTH);
  store<u64>(slot, <u64>start, Field.ADDRESS);
  addFeatures(Feature.BIG_INTEGER);
  return end;
}

/** The slow path, which implements the whole grammar and reports its errors. */
function readAnyNumber(slot: usize, start: usize): usize {
  const inputEnd = register(Register.INPUT_END);
  const digits = start + <usize>(byteAt(start) == MINUS);
  const integerEnd = skipDigits(digits, inputEnd);
  if (integerEnd == digits) return fail(Fault.EXPECTED_DIGIT, digits);
  if (byteAt(digits) == ZERO && integerEnd > digits + 1) return fail(Fault.LEADING_ZERO, digits);
  let digitsEnd = integerEnd;
  if (byteAt(integerEnd) == POINT) {
    digitsEnd = skipDigits(integerEnd + 1, inputEnd);
    if (digitsEnd == integerEnd + 1) return fail(Fault.EXPECTED_DIGIT, digitsEnd);
  }
  let end = digitsEnd;
  if ((byteAt(end) | LOWER_CASE) == LOWER_E) {
    const exponent = end + 1 + <usize>(byteAt(end + 1) == MINUS || byteAt(end + 1) == PLUS);
    end = skipDigits(exponent, inputEnd);
    if (end == exponent) return fail(Fault.EXPECTED_DIGIT, end);
  }
  // An integer cannot be -0, so `-0` is read as a float.
  if (end == integerEnd && byteAt(digits) != ZERO) return readLongInteger(slot, start, digits, end);

  const value = parseDecimal(start, end);
  if (abs(value) == Infinity) remark(Remark.OVERFLOW, slot, start);
  else if (value != 0 && losesDigits(digits, integerEnd, digitsEnd, end, value)) remark(Remark.ROUNDING, slot, start);
  else if (value == 0 && firstSignificant(digits, digitsEnd) < digitsEnd) remark(Remark.UNDERFLOW, slot, start);
  storeNumber(slot, Kind.FLOAT, reinterpret<u64>(value));
  return end;
}

/**
 * Reads a float whose integer part of `integerCount` digits is valid. `others` has a bit for each of the 16 bytes from
 * `second` that is not a digit. For anything unusual, returns FAILED without recording a fault.
 */
// @inline
function tryFloat(slot: usize, second: usize, others: u32, integerCount: u32, negative: u32): usize {
  let count = integerCount;
  let afterPoint = count;
  let power = 0;
  let end = second + ctz(others);
  if (byteAt(end) == POINT) {
    const wider = others | ((digitMask(second + 16) ^ 0xffff) << 16);
    const length = ctz(wider & (wider - 1));
    afterPoint = length - ctz(others) - 1;
    if (length == 32 || afterPoint == 0) return FAILED;
    count += afterPoint;
    power = -afterPoint;
    end = second + length;
  }
  const significand = significandBefore(end, count, afterPoint);
  if ((byteAt(end) | LOWER_CASE) == LOWER_E) {
    const sign = byteAt(end + 1);
    const exponent = end + 1 + (<usize>(sign == MINUS) | <usize>(sign == PLUS));
    const length = ctz(~digitMask(exponent));
    if (length - 1 >= 3) return FAILED;
    end = exponent + length;
    power += <i32>integerBefore(end, length) * (1 - 2 * <i32>(sign == MINUS));
  }
  if (significand >= LONG_SIGNIFICAND) return FAILED;
  const value = quickFloat(significand, power);
  if (value == UNDECIDED) return FAILED;
  storeNumber(slot, Kind.FLOAT, reinterpret<u64>(value) | ((<u64>negative) << 63));
  return end;
}

/** Reads the number at `start`, whose first byte is a digit or a minus, into `slot`. Returns its end, or FAILED. */
// @inline
export function readNumber(slot: usize, start: usize, first: u32): usize {
  const negative = <u32>(first == MINUS);
  // The scan starts at the second byte, so that it does not depend on whether there is a sign.
  const second = start + 1;
  const others = digitMask(second) ^ 0xffff;
  const integerEnd = second + ctz(others);
  const count = ctz(others) + 1 - negative;
  if (count - 1 < 16) {
    const next = byteAt(integerEnd);
    // A leading zero must be the only digit of the integer part. `-0` is left to the slow path too.
    const isZero = <u32>(byteAt(start + negative) == ZERO);
    if (next != POINT && (next | LOWER_CASE) != LOWER_E) {
      if (isZero * ctz(others) == 0) {
        const sign = <u64>0 - <u64>negative;
        storeNumber(slot, Kind.INT, (integerBefore(integerEnd, count) ^ sign) - sign);
        return integerEnd;
      }
    } else if (isZero * count <= 1) {
      const end = tryFloat(slot, second, others, count, negative);
      if (end != FAILED) return end;
    }
  }
  return readAnyNumber(slot, start);
}

// @inline
export function startsNumber(byte: u32): bool {
  return (<u32>isDigit(byte) | <u32>(byte == MINUS)) != 0;
}
