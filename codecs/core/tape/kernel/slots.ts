// Kernel access to registers and slots. Kernels refer to slots by address, while the tape stores indexes.
import { FIRST_CONTAINER, Field, Register, SLOT_BYTES, SLOT_SHIFT, VARIANT_SHIFT } from '../layout';

// @inline
export function register(name: Register): usize {
  return load<u32>(<usize>name);
}

// @inline
export function setRegister(name: Register, value: usize): void {
  store<u32>(<usize>name, <u32>value);
}

// @inline
export function slotAt(tape: usize, index: u32): usize {
  return tape + ((<usize>index) << SLOT_SHIFT);
}

// @inline
export function indexOf(tape: usize, slot: usize): u32 {
  return <u32>((slot - tape) >> SLOT_SHIFT);
}

// @inline
export function kindOf(slot: usize): i32 {
  return <i32>load<u8>(slot);
}

// @inline
export function variantOf(slot: usize): i32 {
  return load<i32>(slot) >> VARIANT_SHIFT;
}

/** A leaf's length in bytes, or a container's number of children. */
// @inline
export function lengthOf(slot: usize): u32 {
  return load<u32>(slot, Field.LENGTH);
}

// @inline
export function addressOf(slot: usize): usize {
  return load<u32>(slot, Field.ADDRESS);
}

/** The slot after this node and all that it contains. */
// @inline
export function slotAfter(tape: usize, slot: usize): usize {
  return kindOf(slot) >= FIRST_CONTAINER ? slotAt(tape, load<u32>(slot, Field.END)) : slot + SLOT_BYTES;
}
