import { sameBytes } from '../../../core/tape/kernel/bytes';
import { addFeatures, hasFailed, tapeIndexOf } from '../../../core/tape/kernel/reader-support';
import { register } from '../../../core/tape/kernel/slots';
import { Feature, Field, Kind, Register, Spelling, Status, VARIANT_SHIFT } from '../../../core/tape/layout';
import { Fault, Sign } from '../wire';
import { FLOAT_TEXT_BYTES, isNanText, parseFloatText, writeFloatText } from './float-text';
import { Pool } from './intern';
import { internLastLeaf } from './read-links';
import {
  addObject,
  claimLeaf,
  fail,
  fill,
  Mode,
  objectCount,
  open,
  readByte,
  readBytes,
  readCount,
  reader,
} from './reader-state';
import { isFlonum } from './rules';

const CANONICAL_TEXT = memory.data(FLOAT_TEXT_BYTES, 16);
/** A little less than log10(256). */
const DIGITS_PER_BYTE: f64 = 2.408;

function addExactFloat(value: f64, text: usize, length: u32, start: usize): void {
  const bits = reinterpret<u64>(value);
  if (writeFloatText(CANONICAL_TEXT, value) - CANONICAL_TEXT == length && sameBytes(text, CANONICAL_TEXT, length)) {
    fill(claimLeaf(start), Kind.FLOAT, 0, bits);
    if (isFlonum(bits)) internLastLeaf(Pool.FLOAT, objectCount() - 1);
    return;
  }
  // A SPELLED node does not count as a level of nesting.
  reader.depthLeft++;
  open(Kind.SPELLED | (Spelling.MARSHAL << VARIANT_SHIFT), 2, Mode.VALUES, start);
  reader.depthLeft--;
  fill(claimLeaf(start), Kind.FLOAT, 0, bits);
  fill(claimLeaf(text), Kind.BYTES, length, text);
  addFeatures(Feature.SPELLING | Feature.BYTES);
}

/** Reads what follows `f`. */
// @inline
export function addFloat(start: usize): void {
  const length = readBytes();
  const text = reader.at - length;
  const value = parseFloatText(text, length);
  if (!(abs(value) < Infinity)) {
    if (Number.isNaN(value) && !isNanText(text, length)) fail(Fault.BAD_FLOAT, start);
    addFeatures(Feature.NON_FINITE);
  }
  addObject(reader.slot);
  if (reader.exact) addExactFloat(value, text, length, start);
  else fill(claimLeaf(start), Kind.FLOAT, 0, reinterpret<u64>(value));
}

/** Reads what follows `l`. An integer beyond 64 bits is left for the driver to turn into digits. */
export function addBignum(start: usize): void {
  const sign = readByte();
  if (sign != Sign.PLUS && sign != Sign.MINUS) fail(Fault.BAD_SIGN, start);
  let length = readCount(2) * 2;
  const address = reader.at;
  reader.at += length;
  while (length > 8 && load<u8>(address + length - 1) == 0) length--;
  const negative = sign == Sign.MINUS;
  const magnitude = length >= 8 ? load<u64>(address) : load<u64>(address) & (((<u64>1) << (length * 8)) - 1);
  addObject(reader.slot);
  if (length <= 8 && !(negative && magnitude > <u64>i64.MIN_VALUE)) {
    const kind = !negative && <i64>magnitude < 0 ? Kind.UINT : Kind.INT;
    fill(claimLeaf(start), kind, 0, negative ? 0 - magnitude : magnitude);
    return;
  }
  if (<f64>(length - 1) * DIGITS_PER_BYTE > <f64>register(Register.MAX_DIGITS)) fail(Status.TOO_MANY_DIGITS, start);
  const slot = claimLeaf(start);
  if (hasFailed()) return;
  fill(slot, Kind.BIG_INTEGER | ((<i32>negative) << VARIANT_SHIFT), length, address);
  store<i32>(slot, reader.lastBignum, Field.EXTRA);
  reader.lastBignum = tapeIndexOf(slot);
  addFeatures(Feature.BIG_INTEGER);
}
