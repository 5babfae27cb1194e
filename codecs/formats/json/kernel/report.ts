// What the reader reports besides the tape: a fault, or remarks.

import {
  hasFailed,
  readerStatus,
  recordFault,
  startReading,
  tapeIndexOf,
} from '../../../core/tape/kernel/reader-support';
import { setRegister } from '../../../core/tape/kernel/slots';
import { Register } from '../../../core/tape/layout';
import { Fault, REMARK_BYTES, Remark, RemarkField } from '../wire';

/** What the reader's functions return instead of an address after `fail`. */
export const FAILED: usize = 0;

const REMARKS_BYTES: u32 = (Remark.LONE_SURROGATE + 1) * REMARK_BYTES;
const REMARKS = memory.data(REMARKS_BYTES, 16);
let hasRemarks = false;

// @inline
export function startReport(): void {
  startReading();
  hasRemarks = false;
}

/** Returns the kernel's status. A fault overrides any remarks. */
// @inline
export function reportedStatus(): i32 {
  return hasRemarks && !hasFailed() ? Fault.REMARKS : readerStatus();
}

// @inline
export function fail(fault: i32, at: usize): usize {
  recordFault(fault, at);
  return FAILED;
}

export function remark(what: Remark, slot: usize, at: usize): void {
  if (!hasRemarks) {
    hasRemarks = true;
    memory.fill(REMARKS, 0, REMARKS_BYTES);
    setRegister(Register.DETAIL, REMARKS);
  }
  const record = REMARKS + what * REMARK_BYTES;
  const earlier = load<u32>(record, RemarkField.COUNT);
  store<u32>(record, earlier + 1, RemarkField.COUNT);
  if (earlier > 0) return;
  store<u32>(record, tapeIndexOf(slot), RemarkField.SLOT);
  store<u32>(record, <u32>at, RemarkField.ADDRESS);
}
