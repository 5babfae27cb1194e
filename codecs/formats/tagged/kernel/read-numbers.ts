import { floatPower } from '../../../core/tape/kernel/numbers/powers';
import { addFeatures } from '../../../core/tape/kernel/reader-support';
import { Feature, Field, Kind } from '../../../core/tape/layout';
import { Fault, HIGHEST_SCALE, SMALL_INTEGERS, SMALL_NEGATIVES, Tag } from '../wire';
import { fail, take, takeByte, takeSigned } from './cursor';
import { recentInteger, setRecentInteger } from './tables';
import { SINGLE_FLOAT } from './types';

// @inline
export function storeNumber(slot: usize, head: i32, value: i64): void {
  store<u64>(slot, <u64>(<u32>head));
  store<i64>(slot, value, Field.VALUE);
}

// @inline
export function storeDouble(slot: usize, head: i32, bits: i64): void {
  if (!Number.isFinite(reinterpret<f64>(bits))) addFeatures(Feature.NON_FINITE);
  storeNumber(slot, head, bits);
}

/** Widening a NaN may change its bits, so a NaN has no four-byte form. */
export function storeSingle(slot: usize, bits: u32): void {
  const value = reinterpret<f32>(bits);
  if (Number.isNaN(value)) fail(Fault.OUT_OF_RANGE);
  storeDouble(slot, SINGLE_FLOAT, reinterpret<i64>(<f64>value));
}

// @inline
export function storeScaled(slot: usize, digits: i64, scale: i32): void {
  storeNumber(slot, Kind.FLOAT, reinterpret<i64>(<f64>digits / floatPower(scale)));
}

// @inline
export function isIntegerTag(tag: i32): bool {
  return tag < Tag.SHORT_RUN || (tag >= Tag.SMALL_NEGATIVE && tag < Tag.SHORT_SCALED);
}

export function readInteger(slot: usize, tag: i32): void {
  if (tag < Tag.SHORT_RUN) {
    storeNumber(slot, Kind.INT, tag - Tag.SMALL_INTEGER);
  } else if (tag < Tag.MEDIUM_INTEGER) {
    storeNumber(slot, Kind.INT, tag - Tag.SMALL_NEGATIVE - SMALL_NEGATIVES);
  } else if (tag < Tag.RECENT_INTEGER) {
    storeNumber(slot, Kind.INT, SMALL_INTEGERS + ((tag - Tag.MEDIUM_INTEGER) << 8) + takeByte());
  } else if (tag == Tag.RECENT_INTEGER) {
    storeNumber(slot, Kind.INT, recentInteger(takeByte()));
  } else {
    const isNegative = tag >= Tag.NEGATIVE;
    const bytes = isNegative ? tag - Tag.NEGATIVE + 1 : tag - Tag.POSITIVE + 2;
    const bits = <i64>(load<u64>(take(bytes)) & (u64.MAX_VALUE >> <u64>(64 - bytes * 8)));
    const value = isNegative ? ~bits : bits;
    storeNumber(slot, bits < 0 ? Kind.UINT : Kind.INT, value);
    if (bits >= 0) setRecentInteger(value);
    else if (isNegative) fail(Fault.OUT_OF_RANGE);
  }
}

export function readFloat(slot: usize, tag: i32): void {
  if (tag == Tag.DOUBLE) {
    storeDouble(slot, Kind.FLOAT, load<i64>(take(8)));
  } else if (tag <= Tag.SCALED) {
    const scale = tag == Tag.SCALED ? takeByte() : tag - Tag.SHORT_SCALED;
    if (scale > HIGHEST_SCALE) fail(Fault.OUT_OF_RANGE);
    else storeScaled(slot, takeSigned(), scale);
  } else if (tag == Tag.SINGLE) {
    storeSingle(slot, load<u32>(take(4)));
  } else {
    storeScaled(slot, tag - Tag.FLOAT_ZERO, 0);
  }
}
