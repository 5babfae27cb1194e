// Strings, escaped as JSON.stringify escapes them.
import { Char } from '../wire';
import { escapeLetter, hexDigit } from './escapes';
import { UNICODE_ESCAPE } from './literals';
import { makeRoom } from './room';
import { byteAt, specialMask } from './scan';

/** `\u00` */
const CONTROL_ESCAPE: u32 = 0x30300000 | UNICODE_ESCAPE;
/** Added to a mask of 16 bytes, so that a search ends with the block. */
const PAST_BLOCK: u32 = 1 << 16;

/** Goes on from the first byte that needs an escape, and gives the end of the text. */
function writeEscaped(start: usize, from: usize, end: usize): usize {
  let out = start;
  let at = from;
  while (true) {
    const left = <u32>(end - at);
    out = makeRoom(out, left);
    const block = v128.load(at);
    v128.store(out, block);
    const plain = ctz(specialMask(block) | PAST_BLOCK);
    if (plain >= left) return out + left;
    at += plain;
    out += plain;
    if (plain == 16) continue;
    const byte = byteAt(at++);
    const letter = escapeLetter(byte);
    if (letter != 0) {
      store<u16>(out, Char.BACKSLASH | (letter << 8));
      out += 2;
    } else {
      store<u32>(out, CONTROL_ESCAPE);
      store<u16>(out, hexDigit(byte >> 4) | (hexDigit(byte & 15) << 8), 4);
      out += 6;
    }
  }
}

// @inline
export function writeString(start: usize, address: usize, length: u32): usize {
  let out = makeRoom(start, length);
  store<u8>(out++, Char.QUOTE);
  let done: u32 = 0;
  let special: u32;
  while (true) {
    const block = v128.load(address + done);
    v128.store(out + done, block);
    special = specialMask(block);
    if (special != 0 || done + 16 >= length) break;
    done += 16;
  }
  done += ctz(special);
  out = done >= length ? out + length : writeEscaped(out + done, address + done, address + length);
  store<u8>(out, Char.QUOTE);
  return out + 1;
}
