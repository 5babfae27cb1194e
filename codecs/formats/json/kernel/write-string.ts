// Strings, escaped as JSON.stringify escapes them.

import { ensureOutput } from '../../../core/tape/kernel/output';
import { Char } from '../wire';
import { storeEscape } from './escapes';
import { byteAt, specialMask } from './scan';

/** The most bytes that escapes can add to a block of 16 bytes. */
const MAX_GROWTH: u32 = 16 * 5;

/** Continues from the first byte that needs an escape, and returns the end of the text. */
function writeEscaped(start: usize, from: usize, end: usize): usize {
  let out = start;
  for (let at = from; at < end; at += 16) {
    const left = <u32>(end - at);
    const length = min<u32>(left, 16);
    out = ensureOutput(out, left + MAX_GROWTH);
    const block = v128.load(at);
    v128.store(out, block);
    // Each escape shifts the rest of the block forward.
    for (let special = specialMask(block) & ((1 << length) - 1); special != 0; special &= special - 1) {
      const index = ctz(special);
      out += storeEscape(out + index, byteAt(at + index));
      v128.store(out + index, v128.load(at + index, 1), 1);
    }
    out += length;
  }
  return out;
}

// @inline
export function writeString(start: usize, address: usize, length: u32): usize {
  let out = ensureOutput(start, length);
  store<u8>(out++, Char.QUOTE);
  let done: u32 = 0;
  let special: u32;
  while (true) {
    const block = v128.load(address + done);
    v128.store(out + done, block);
    special = specialMask(block);
    if (done + 16 >= length) break;
    if (special != 0) break;
    done += 16;
  }
  done += ctz(special);
  out = done >= length ? out + length : writeEscaped(out + done, address + done, address + length);
  store<u8>(out, Char.QUOTE);
  return out + 1;
}
