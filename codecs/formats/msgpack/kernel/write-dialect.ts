// The parts that ../dialect-writer.ts builds on. A run ends at the first node that the dialect must write itself.
import { ensureOutput } from '../../../core/tape/kernel/output';
import { indexOf, kindOf, register, setRegister, slotAt, variantOf } from '../../../core/tape/kernel/slots';
import { Field, Flag, IntegerStyle, Kind, Register, SLOT_BYTES } from '../../../core/tape/layout';
import { FIRST_RECORD_TAG, MAX_FIXINT, Tag } from '../wire';
import { put8, put64, putCount, putExtensionHeader, putInteger, putNode, putString } from './write';

/** Whether every dialect writes this kind as MessagePack does. */
// @inline
function isCommon(kind: i32): bool {
  if (kind == Kind.STRING || kind <= Kind.FLOAT || kind == Kind.ARRAY) return true;
  return kind == Kind.BYTES || kind == Kind.EXTENSION || kind == Kind.FOREIGN_STRING;
}

/** msgpackr takes the higher fixints for records, and makes a BigInt only of the 64-bit forms. */
// @inline
function putMsgpackrNode(at: usize, slot: usize): usize {
  if (kindOf(slot) == Kind.INT) {
    const value = load<u64>(slot, Field.VALUE);
    if (variantOf(slot) == IntegerStyle.BIGINT) return put64(at, Tag.INT_64, value);
    if (value - FIRST_RECORD_TAG <= <u64>(MAX_FIXINT - FIRST_RECORD_TAG)) return put8(at, Tag.UINT_8, <u32>value);
  }
  return putNode(at, slot);
}

/** Writes the slots from `first` up to `end`, and returns the index of the first that it did not write. */
export function msgpackWriteStandard(tape: usize, first: u32, end: u32): u32 {
  let at = register(Register.OUTPUT_POSITION);
  let slot = slotAt(tape, first);
  for (; slot < slotAt(tape, end) && (isCommon(kindOf(slot)) || kindOf(slot) == Kind.MAP); slot += SLOT_BYTES) {
    at = ensureOutput(putNode(at, slot), 0);
  }
  setRegister(Register.OUTPUT_POSITION, at);
  return indexOf(tape, slot);
}

/** As `msgpackWriteStandard`, but it writes times, and stops at maps and shared nodes. */
export function msgpackrWriteStandard(tape: usize, first: u32, end: u32): u32 {
  let at = register(Register.OUTPUT_POSITION);
  let slot = slotAt(tape, first);
  for (; slot < slotAt(tape, end) && (isCommon(kindOf(slot)) || kindOf(slot) == Kind.TIME); slot += SLOT_BYTES) {
    if ((load<u32>(slot) & Flag.SHARED) != 0) break;
    at = ensureOutput(putMsgpackrNode(at, slot), 0);
  }
  setRegister(Register.OUTPUT_POSITION, at);
  return indexOf(tape, slot);
}

/** Writes one leaf, or the header of an array or a map. */
export function msgpackrWriteNode(tape: usize, index: u32): void {
  const end = putMsgpackrNode(register(Register.OUTPUT_POSITION), slotAt(tape, index));
  setRegister(Register.OUTPUT_POSITION, ensureOutput(end, 0));
}

export function msgpackWriteString(address: usize, length: u32): void {
  setRegister(Register.OUTPUT_POSITION, putString(register(Register.OUTPUT_POSITION), address, length));
}

export function msgpackPutHeader(at: usize, type: i32, length: u32): usize {
  return putExtensionHeader(at, type, length);
}

export function msgpackPutArrayHeader(at: usize, count: u32): usize {
  return putCount(at, Tag.FIXARRAY, Tag.ARRAY_16, count);
}

export function msgpackPutInteger(at: usize, value: i64): usize {
  return putInteger(at, value);
}
