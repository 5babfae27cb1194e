// A fast path for consecutive plain integers in an array. The main loop cannot start on a number until it has found the
// end of the previous one. Here, one scan finds the ends of all the integers in 32 bytes.
import { ZERO } from '../../../core/tape/kernel/numbers/characters';
import { digitMask, integerBefore } from '../../../core/tape/kernel/numbers/read-digits';
import { Field, Kind, SLOT_BYTES } from '../../../core/tape/layout';
import { Char } from '../wire';
import { byteAt } from './scan';

const MAX_INTEGER_DIGITS: u32 = 16;

/** The address after the last comma that `readIntegers` consumed. */
export let afterIntegers: usize = 0;

/** Appends each unsigned integer that a comma directly follows, and stops at anything else. Returns the next slot. */
export function readIntegers(first: usize, slotLimit: usize, from: usize): usize {
  let slot = first;
  let start = from;
  let block: usize = 0;
  while (start != block) {
    block = start;
    for (let others = ~(digitMask(block) | (digitMask(block + 16) << 16)); others != 0; others &= others - 1) {
      const end = block + ctz(others);
      const count = <u32>(end - start);
      const hasLeadingZero = <u32>(byteAt(start) == ZERO) & <u32>(count > 1);
      if (
        (<u32>(byteAt(end) != Char.COMMA) |
          <u32>(count - 1 >= MAX_INTEGER_DIGITS) |
          hasLeadingZero |
          <u32>(slot >= slotLimit)) !=
        0
      ) {
        afterIntegers = start;
        return slot;
      }
      store<u64>(slot, <u64>Kind.INT);
      store<u64>(slot, integerBefore(end, count), Field.VALUE);
      slot += SLOT_BYTES;
      start = end + 1;
    }
  }
  afterIntegers = start;
  return slot;
}
