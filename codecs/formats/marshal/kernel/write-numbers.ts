import { addressOf, kindOf, lengthOf, variantOf } from '../../../core/tape/kernel/slots';
import { Field, Kind, SLOT_BYTES, Spelling } from '../../../core/tape/layout';
import { LONG_BIAS, Sign, Type } from '../wire';
import { parseFloatText, writeFloatText } from './float-text';
import { writeByte, writeTypeAndLong } from './writer-state';

const FIXNUM_LIMIT: i64 = 1 << 30;

/** Whether an INT is written as `i`, which takes no object number. */
// @inline
export function isFixnum(slot: usize): bool {
  return <u64>(load<i64>(slot, Field.VALUE) + FIXNUM_LIMIT) < <u64>(FIXNUM_LIMIT * 2);
}

/** Writes `l`, the sign, and the count of 16-bit words that follow. */
export function writeBignumHeader(out: usize, negative: bool, words: u32): usize {
  return writeTypeAndLong(writeByte(out, Type.BIGNUM), negative ? Sign.MINUS : Sign.PLUS, words);
}

/** Writes an INT or UINT that is not a fixnum. */
export function writeWideInteger(out: usize, slot: usize): usize {
  const value = load<i64>(slot, Field.VALUE);
  const negative = value < 0 && kindOf(slot) == Kind.INT;
  const magnitude = <u64>(negative ? -value : value);
  const words = (79 - <u32>clz(magnitude)) >> 4;
  const at = writeBignumHeader(out, negative, words);
  store<u64>(at, magnitude);
  return at + words * 2;
}

// @inline
export function writeFloat(out: usize, slot: usize): usize {
  const end = writeFloatText(out + 2, load<f64>(slot, Field.VALUE));
  store<u16>(out, Type.FLOAT | ((<u32>(end - out - 2) + LONG_BIAS) << 8));
  return end;
}

/**
 * Whether a SPELLED node is Ruby's text for a float, and still parses to that float. The value may have been edited.
 */
export function isValidFloatSpelling(spelled: usize): bool {
  const leaf = spelled + SLOT_BYTES;
  const text = leaf + SLOT_BYTES;
  if (variantOf(spelled) != Spelling.MARSHAL || kindOf(leaf) != Kind.FLOAT) return false;
  const meant = parseFloatText(addressOf(text), lengthOf(text));
  return !Number.isNaN(meant) && reinterpret<u64>(meant) == load<u64>(leaf, Field.VALUE);
}
