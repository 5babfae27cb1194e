// The reader's place in the input. The first fault sticks and ends the input, so that every later read gives zero.

import { hasFailed, recordFault, tryChargeCopy } from '../../../core/tape/kernel/reader-support';
import { register, setRegister } from '../../../core/tape/kernel/slots';
import { Register, Status } from '../../../core/tape/layout';
import { Fault } from '../wire';

export let cursor: usize = 0;
let end: usize = 0;
/** Where the current item began: the place of any fault but an early end. */
let itemStart: usize = 0;

export function startCursor(): void {
  cursor = register(Register.INPUT_POSITION);
  end = register(Register.INPUT_END);
}

// @inline
export function beginItem(): void {
  itemStart = cursor;
}

export function fail(fault: i32, detail: u32 = 0): void {
  if (hasFailed()) return;
  recordFault(fault, fault == Status.TRUNCATED ? end : itemStart);
  setRegister(Register.DETAIL, detail);
  cursor = end;
}

// @inline
export function remaining(): u32 {
  return <u32>(end - cursor);
}

/** Passes over `length` bytes and gives their address. If they are not there, only the padding may be looked at. */
// @inline
export function take(length: u32): usize {
  const start = cursor;
  if (length > remaining()) fail(Status.TRUNCATED);
  else cursor = start + length;
  return start;
}

// @inline
export function takeByte(): i32 {
  if (cursor < end) return load<u8>(cursor++);
  fail(Status.TRUNCATED);
  return 0;
}

function takeVarint(): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; ; shift += 7) {
    const byte = <u64>takeByte();
    if (shift == 63 && byte > 1) break;
    value |= (byte & 0x7f) << shift;
    if (byte < 0x80) return value;
  }
  fail(Fault.LONG_VARINT);
  return 0;
}

// @inline
export function takeSigned(): i64 {
  const zigzag = takeVarint();
  return <i64>((zigzag >> 1) ^ (0 - (zigzag & 1)));
}

/** A length, count or number. What is too large for any input is cut down to where sums and doubles still fit. */
// @inline
export function takeSize(): u32 {
  return <u32>min<u64>(takeVarint(), <u64>i32.MAX_VALUE);
}

/** Charges the copy budget for a repeated run, or for the keys of a repeated shape. */
// @inline
export function chargeCopy(bytes: u32): void {
  if (!tryChargeCopy(bytes)) fail(Status.TOO_MANY_COPIES);
}
