// Writes the parts of devgrid that are plain MessagePack. ../writer.ts writes the extensions.

import { ensureOutput } from '../../../core/tape/kernel/output';
import { indexOf, kindOf, lengthOf, register, setRegister, slotAt, variantOf } from '../../../core/tape/kernel/slots';
import { Field, IntegerStyle, Kind, Register, SLOT_BYTES } from '../../../core/tape/layout';
import { isPlainObject } from '../../msgpack/kernel/maps';
import { putNode } from '../../msgpack/kernel/write';

const MAX_SAFE_INTEGER: i64 = 0x1fffffffffffff;

/**
 * Whether a node needs no extension. The reference implementation rounds integers beyond 2^53 and cannot read map 32.
 */
// @inline
function isPlain(tape: usize, slot: usize): bool {
  const kind = kindOf(slot);
  if (kind == Kind.STRING || kind == Kind.ARRAY || kind == Kind.FLOAT || kind <= Kind.TRUE) return true;
  if (kind == Kind.INT) {
    const isSafe = <u64>(load<i64>(slot, Field.VALUE) + MAX_SAFE_INTEGER) <= <u64>(2 * MAX_SAFE_INTEGER);
    return isSafe && variantOf(slot) == IntegerStyle.PLAIN;
  }
  if (kind == Kind.MAP) return lengthOf(slot) >> 1 <= u16.MAX_VALUE && isPlainObject(tape, slot);
  return kind == Kind.BYTES || kind == Kind.EXTENSION;
}

/** Writes the slots from `first` up to `end`, and returns the index of the first that needs an extension instead. */
export function devgridWritePlain(tape: usize, first: u32, end: u32): u32 {
  let at = register(Register.OUTPUT_POSITION);
  let slot = slotAt(tape, first);
  for (; slot < slotAt(tape, end) && isPlain(tape, slot); slot += SLOT_BYTES) at = ensureOutput(putNode(at, slot), 0);
  setRegister(Register.OUTPUT_POSITION, at);
  return indexOf(tape, slot);
}
