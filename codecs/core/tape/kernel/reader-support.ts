// What every reader kernel needs besides its grammar: failure reporting, features, the limit on copies and span tracing.
// This is the kernel's side of codecs/core/tape/reader-kernel.ts. A reader has this outline:
//
//   startReading();
//   ...fill slots from firstFreeSlot() up to slotLimit(), and call recordFault(status, at) if that fails...
//   return finishReading(at, nextSlot);
//
// How a reader leaves its loop after a fault is its own choice. It can return at once, or move its cursor to the end of
// the input so that later reads are harmless.
import { Register, Status } from '../layout';
import { charge, spanEnd, spanStart } from './host';
import { indexOf, register, setRegister, slotAt } from './slots';

const STATUS = memory.data(4, 4);
/** Copies charge the budget in blocks of 4 KiB, because a call to the host costs more than a short copy. */
const COPY_BLOCK_SHIFT = 12;
const STEPS_PER_COPY_BLOCK = 512;

// @inline
export function startReading(): void {
  store<i32>(STATUS, Status.OK);
}

// @inline
export function readerStatus(): i32 {
  return load<i32>(STATUS);
}

// @inline
export function hasFailed(): bool {
  return readerStatus() != Status.OK;
}

/**
 * Records a Status or a format's Fault, with the input address that the error will name. Only the first fault counts,
 * because later ones are its consequences. Returns the status that counts.
 */
// @inline
export function recordFault(status: i32, at: usize): i32 {
  if (!hasFailed()) {
    store<i32>(STATUS, status);
    setRegister(Register.INPUT_POSITION, at);
  }
  return readerStatus();
}

/**
 * Returns the kernel's status. Unless there was a fault, commits the input before `at` and the slots before `nextSlot`.
 */
// @inline
export function finishReading(at: usize, nextSlot: usize): i32 {
  if (!hasFailed()) {
    setRegister(Register.INPUT_POSITION, at);
    setRegister(Register.TAPE_LENGTH, tapeIndexOf(nextSlot));
  }
  return readerStatus();
}

// @inline
export function firstFreeSlot(): usize {
  return slotAt(register(Register.TAPE_ADDRESS), <u32>register(Register.TAPE_LENGTH));
}

/** The first slot beyond the tape's capacity. A reader that needs it fails with TOO_MANY_VALUES. */
// @inline
export function slotLimit(): usize {
  return slotAt(register(Register.TAPE_ADDRESS), <u32>register(Register.TAPE_CAPACITY));
}

// @inline
export function tapeIndexOf(slot: usize): u32 {
  return indexOf(register(Register.TAPE_ADDRESS), slot);
}

// @inline
export function addFeatures(features: i32): void {
  setRegister(Register.FEATURES, register(Register.FEATURES) | features);
}

/**
 * Charges for bytes that the input repeats by reference and that a writer may have to write in full. Returns false if
 * too few bytes are left for copies, and the reader must then fail with TOO_MANY_COPIES. `bytes` must be below 2^31.
 */
// @inline
export function tryChargeCopy(bytes: u32): bool {
  const before = <i32>register(Register.COPY_BYTES_LEFT);
  const left = before - <i32>bytes;
  setRegister(Register.COPY_BYTES_LEFT, left);
  const blocks = (before >> COPY_BLOCK_SHIFT) - (left >> COPY_BLOCK_SHIFT);
  if (blocks != 0 && left >= 0) charge(blocks * STEPS_PER_COPY_BLOCK);
  return left >= 0;
}

/** Tells the inspector the input address at which a node starts. Only the tracing build has this code. */
// @inline
export function traceStart(slot: usize, at: usize): void {
  if (TRACING) spanStart(tapeIndexOf(slot), at);
}

/** Call this for a container only when it closes: the inspector takes a container without an end to be open. */
// @inline
export function traceEnd(slot: usize, at: usize): void {
  if (TRACING) spanEnd(tapeIndexOf(slot), at);
}
