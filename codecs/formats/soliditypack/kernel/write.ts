// Tape to soliditypack. ../writer.ts handles the nodes that need more than 64 bits or must be refused.

import { ensureOutput } from '../../../core/tape/kernel/output';
import { addressOf, indexOf, kindOf, lengthOf, register, setRegister, slotAt } from '../../../core/tape/kernel/slots';
import { Field, Kind, Register, SLOT_BYTES } from '../../../core/tape/layout';
import { put8, put16, put32, put64, putByte, putNode, putPayload, putSized } from '../../msgpack/kernel/write';
import { MAX_FIXCOUNT, MAX_FIXINT, MAX_FIXSTR, MIN_FIXINT } from '../../msgpack/wire';
import { ADDRESS_BYTES, MAX_SIZE, SolidityTag } from '../wire';

/** Returned instead of the next output address if the node was not written. */
const NOT_WRITTEN: usize = 0;

/** soliditypack keeps MessagePack's fix forms, nil and booleans. */
// @inline
function isSameAsMsgpack(slot: usize): bool {
  const kind = kindOf(slot);
  if (kind == Kind.STRING) return lengthOf(slot) <= <u32>MAX_FIXSTR;
  if (kind == Kind.INT) return <u64>(load<i64>(slot, Field.VALUE) - MIN_FIXINT) <= <u64>(MAX_FIXINT - MIN_FIXINT);
  if (kind == Kind.MAP || kind == Kind.ARRAY) return sizeOf(slot) <= <u32>MAX_FIXCOUNT;
  return kind <= Kind.TRUE;
}

// @inline
function sizeOf(slot: usize): u32 {
  return lengthOf(slot) >> <u32>(kindOf(slot) == Kind.MAP);
}

function putDialectInteger(at: usize, value: i64, isUnsigned: bool): usize {
  if (<u64>value <= <u64>u32.MAX_VALUE) return putSized(at, SolidityTag.UINT_8, <u32>value);
  if (isUnsigned || value > 0) return put64(at, SolidityTag.UINT_64, value);
  if (value >= i8.MIN_VALUE) return put8(at, SolidityTag.INT_8, <u32>value);
  if (value >= i16.MIN_VALUE) return put16(at, SolidityTag.INT_16, <u32>value);
  return value >= i32.MIN_VALUE ? put32(at, SolidityTag.INT_32, <u32>value) : NOT_WRITTEN;
}

function putDialectNode(at: usize, slot: usize): usize {
  const kind = kindOf(slot);
  if (kind == Kind.INT || kind == Kind.UINT)
    return putDialectInteger(at, load<i64>(slot, Field.VALUE), kind == Kind.UINT);
  const size = sizeOf(slot);
  if (kind == Kind.BIG_INTEGER || size > <u32>MAX_SIZE) return NOT_WRITTEN;
  if (kind == Kind.ARRAY) return putSized(at, SolidityTag.ARRAY_8, size);
  if (kind == Kind.MAP) return putSized(at, SolidityTag.MAP_8, size);
  const payload =
    kind == Kind.ETHEREUM
      ? putByte(at, size == ADDRESS_BYTES ? SolidityTag.ADDRESS : SolidityTag.BYTES32)
      : putSized(at, kind == Kind.STRING ? SolidityTag.STRING_8 : SolidityTag.BYTES_8, size);
  return putPayload(payload, addressOf(slot), size);
}

/** Writes the slots from `first` up to `end`, and returns the index of the first that it did not write. */
export function soliditypackWrite(tape: usize, first: u32, end: u32): u32 {
  let at = register(Register.OUTPUT_POSITION);
  let slot = slotAt(tape, first);
  for (; slot < slotAt(tape, end); slot += SLOT_BYTES) {
    const next = isSameAsMsgpack(slot) ? putNode(at, slot) : putDialectNode(at, slot);
    if (next == NOT_WRITTEN) break;
    at = ensureOutput(next, 0);
  }
  setRegister(Register.OUTPUT_POSITION, at);
  return indexOf(tape, slot);
}
