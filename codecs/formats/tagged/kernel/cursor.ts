// The reader's position in the input. A fault moves the cursor to the end, so that every later read returns zero.

import { hasFailed, recordFault, tryChargeCopy } from '../../../core/tape/kernel/reader-support';
import { register, setRegister } from '../../../core/tape/kernel/slots';
import { Register, Status } from '../../../core/tape/layout';
import { Fault, VARINT_CONTINUES } from '../wire';

export let cursor: usize = 0;
let end: usize = 0;
/** Where the current item began. Every fault except TRUNCATED is reported at this address. */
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

/**
 * Consumes `length` bytes and returns their address. If the input is too short, only PADDING bytes there are readable.
 */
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
    value |= (byte & (VARINT_CONTINUES - 1)) << shift;
    if (byte < <u64>VARINT_CONTINUES) return value;
  }
  fail(Fault.LONG_VARINT);
  return 0;
}

// @inline
export function takeSigned(): i64 {
  const zigzag = takeVarint();
  return <i64>((zigzag >> 1) ^ (0 - (zigzag & 1)));
}

/** Reads a length, count or number. It is clamped to 2^31 - 1, so that adding two or doubling one cannot overflow. */
// @inline
export function takeSize(): u32 {
  return <u32>min<u64>(takeVarint(), <u64>i32.MAX_VALUE);
}

/** Charges the limit on copies for a repeated run, or for the keys of a repeated shape. */
// @inline
export function chargeCopy(bytes: u32): void {
  if (!tryChargeCopy(bytes)) fail(Status.TOO_MANY_COPIES);
}
