// Writes the rare kinds, which follow Tag.TYPED.
import { addressOf, kindOf, lengthOf, variantOf } from '../../../core/tape/kernel/slots';
import { FIRST_CONTAINER, FIRST_WITH_BYTES, Field, KIND_MASK, Kind, VARIANT_SHIFT } from '../../../core/tape/layout';
import { Tag } from '../wire';
import { moveTo, out, putByte, putFixed, putVarint, zigzag } from './sink';
import { hasParameter, headOf, OFFSET_TIME, typeOfHead } from './types';
import { writeInteger, writeUnsigned } from './write-numbers';
import { writeRun } from './write-runs';

const PARAMETER_BITS: i32 = 0xff << VARIANT_SHIFT;

// @inline
function putType(head: i32): void {
  putFixed(Tag.TYPED, typeOfHead(head), 1);
}

/** Writes a leaf, or the header of a container. */
export function writeTyped(slot: usize): void {
  const kind = kindOf(slot);
  const head = headOf(slot);
  const value = load<i64>(slot, Field.VALUE);
  if (kind == Kind.TIME) {
    putType(variantOf(slot) == 0 ? Kind.TIME : OFFSET_TIME);
    if (variantOf(slot) != 0) putVarint(zigzag(variantOf(slot) >> 1));
    putVarint(zigzag(value));
    putVarint(lengthOf(slot));
  } else if (kind == Kind.INT || kind == Kind.UINT) {
    putType((head & ~KIND_MASK) | Kind.INT);
    if (kind == Kind.INT) writeInteger(value);
    else writeUnsigned(value);
  } else if (kind == Kind.FLOAT) {
    putType(head);
    store<i64>(out, value);
    moveTo(out + 8);
  } else if (kind == Kind.FOREIGN_STRING || kind == Kind.FOREIGN_SYMBOL) {
    putType(kind);
    writeRun(load<u32>(slot, Field.EXTRA), variantOf(slot));
  } else if (hasParameter(kind)) {
    putType(kind == Kind.REGEXP ? head & ~PARAMETER_BITS : kind);
    putByte(variantOf(slot));
  } else {
    putType(head);
  }
  if (kind >= FIRST_CONTAINER) putVarint(lengthOf(slot) >> <u32>(kind == Kind.MAP));
  else if (kind >= FIRST_WITH_BYTES) writeRun(addressOf(slot), lengthOf(slot));
}
