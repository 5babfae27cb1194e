// What the reader has to tell besides the tape: a fault, or remarks.
import { indexOf, register, setRegister } from '../../../core/tape/kernel/slots';
import { Register, Status } from '../../../core/tape/layout';
import { Fault, REMARK_BYTES, Remark, RemarkField } from '../wire';

/** What the reader's functions give in place of an address after `fail`. */
export const FAILED: usize = 0;

const REMARKS_BYTES: u32 = (Remark.LONE_SURROGATE + 1) * REMARK_BYTES;
const REMARKS = memory.data(REMARKS_BYTES, 16);
let status: i32 = Status.OK;

// @inline
export function startReport(): void {
  status = Status.OK;
}

// @inline
export function reportedStatus(): i32 {
  return status;
}

export function fail(fault: i32, at: usize): usize {
  status = fault;
  setRegister(Register.INPUT_POSITION, at);
  return FAILED;
}

export function remark(what: Remark, slot: usize, at: usize): void {
  if (status == Status.OK) {
    status = Fault.REMARKS;
    memory.fill(REMARKS, 0, REMARKS_BYTES);
    setRegister(Register.DETAIL, REMARKS);
  }
  const record = REMARKS + what * REMARK_BYTES;
  const earlier = load<u32>(record, RemarkField.COUNT);
  store<u32>(record, earlier + 1, RemarkField.COUNT);
  if (earlier > 0) return;
  store<u32>(record, indexOf(register(Register.TAPE_ADDRESS), slot), RemarkField.SLOT);
  store<u32>(record, <u32>at, RemarkField.ADDRESS);
}
