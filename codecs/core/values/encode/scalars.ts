// The objects that become a single slot with a number in it.

import type Long from 'long';
import type { Context } from '../../format/context.js';
import type { TapeBuilder } from '../../tape/builder.js';
import { FloatWidth, IntegerStyle, Kind } from '../../tape/layout.js';
import { validityFault } from '../../tape/validity.js';
import { Float, SimpleValue, Timestamp } from '../classes.js';
import { isScalar } from './describe.js';
import { Leaf } from './parts.js';

/** Whether a second use of this result of `describe` should become a reference. Numbers and names have no identity. */
export function hasIdentity(described: object): boolean {
  if (described instanceof Leaf) return described.kind === Kind.BYTES || described.kind === Kind.TYPED_ARRAY;
  return described instanceof Date || described instanceof Timestamp || !isScalar(described);
}

function timeFault(tape: TapeBuilder, slot: number, time: Timestamp): string | undefined {
  const { seconds, nanoseconds, offset } = tape.time(slot);
  const isKept = seconds === time.seconds && nanoseconds === time.nanoseconds && offset === time.offset;
  return isKept ? validityFault(tape, slot) : 'a time needs whole numbers, and seconds that fit in 64 bits';
}

export function addScalar(
  context: Context,
  tape: TapeBuilder,
  value: Date | Timestamp | Float | Long | SimpleValue,
): void {
  const slot = tape.length;
  let fault: string | undefined;
  if (value instanceof Date) {
    tape.addDate(value.getTime());
  } else if (value instanceof Float) {
    tape.addFloat(value.value, value.bits === 32 ? FloatWidth.SINGLE : FloatWidth.DOUBLE);
    if (typeof value.value !== 'number') fault = 'a Float needs a number';
  } else if (value instanceof Timestamp) {
    tape.addTime(value);
    fault = timeFault(tape, slot, value);
  } else if (value instanceof SimpleValue) {
    tape.addLeaf(Kind.SIMPLE, 0, 0, value.value);
    fault = tape.variant(slot) === value.value ? validityFault(tape, slot) : 'a simple value is not from 0 to 255';
  } else {
    const bits = (BigInt(value.high) << 32n) | BigInt(value.low >>> 0);
    if (value.unsigned) tape.addInteger(BigInt.asUintN(64, bits), IntegerStyle.UNSIGNED_LONG);
    else tape.addInteger(bits, IntegerStyle.LONG);
  }
  if (fault !== undefined) throw context.refusal(`The value cannot be encoded: ${fault}`, tape, slot);
}
