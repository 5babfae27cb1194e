// A string stays where it is in the input, unless it has escapes: then it is decoded into memory of its own.
import { copyBytes } from '../../../core/tape/kernel/bytes';
import { allocate } from '../../../core/tape/kernel/host';
import { register } from '../../../core/tape/kernel/slots';
import { isUtf8 } from '../../../core/tape/kernel/utf8';
import { Field, Flag, Kind, Register } from '../../../core/tape/layout';
import { Char, Fault, Remark } from '../wire';
import { hexValue, unescaped } from './escapes';
import { UNICODE_ESCAPE } from './literals';
import { fail, remark } from './report';
import { byteAt, specialMask, specialOrHighMask } from './scan';

const HIGH_SURROGATE: i32 = 0xd800;
const LOW_SURROGATE: i32 = 0xdc00;
const SURROGATE_RANGE: u32 = 0x400;
const REPLACEMENT_CHARACTER: i32 = 0xfffd;
/** `\uXXXX` */
const UNICODE_ESCAPE_BYTES: u32 = 6;
/** One step of decoding stores no more than this. */
const STEP_BYTES: u32 = 48;
const FIRST_CHUNK_BYTES: u32 = 256;

// Decoded strings share chunks that double in size, so memory use is proportional to what has been decoded so far.
let chunkPosition: usize = 0;
let chunkLimit: usize = 0;
let chunkBytes: u32 = 0;

/** Call this before each document, because the previous chunk may have been freed. */
// @inline
export function startStrings(): void {
  chunkPosition = 0;
  chunkLimit = 0;
  chunkBytes = FIRST_CHUNK_BYTES;
}

/** Moves the string being decoded, which has reached `out`, to a new chunk with space for `needed` more bytes. */
function nextChunk(out: usize, needed: u32, at: usize): usize {
  const decoded = <u32>(out - chunkPosition);
  const inputLeft = <u32>(register(Register.INPUT_END) - at);
  chunkBytes = decoded + needed + min(chunkBytes * 2, inputLeft + 1);
  const chunk = allocate(chunkBytes + STEP_BYTES);
  memory.copy(chunk, chunkPosition, decoded);
  chunkPosition = chunk;
  chunkLimit = chunk + chunkBytes;
  return chunk + decoded;
}

// @inline
function storeString(slot: usize, flags: u32, address: usize, end: usize): void {
  store<u32>(slot, Kind.STRING | flags);
  store<u32>(slot, <u32>(end - address), Field.LENGTH);
  store<u64>(slot, <u64>address, Field.ADDRESS);
}

/** Returns a negative number unless there are four hexadecimal digits. */
// @inline
function codeUnitAt(at: usize): i32 {
  return (hexValue(at) << 12) | (hexValue(at + 1) << 8) | (hexValue(at + 2) << 4) | hexValue(at + 3);
}

// @inline
function writeUtf8(out: usize, code: u32): usize {
  const last = code & 0x3f;
  if (code < 0x80) {
    store<u8>(out, code);
    return out + 1;
  }
  if (code < 0x800) {
    store<u16>(out, 0x80c0 | (code >> 6) | (last << 8));
    return out + 2;
  }
  const lastTwo = ((code >> 6) & 0x3f) | (last << 8);
  if (code < 0x10000) {
    store<u32>(out, 0x8080e0 | (code >> 12) | (lastTwo << 8));
    return out + 3;
  }
  store<u32>(out, 0x808080f0 | (code >> 18) | (((code >> 12) & 0x3f) << 8) | (lastTwo << 16));
  return out + 4;
}

function failInEscape(backslash: usize): usize {
  let at = backslash + 1;
  if (byteAt(at) == Char.LOWER_U) {
    do at++;
    while (hexValue(at) >= 0);
  }
  return fail(Fault.BAD_ESCAPE, at == register(Register.INPUT_END) ? at : backslash);
}

/** Continues from the first backslash. `seen` has a top bit set if any byte before it is not ASCII. */
function readEscapedString(slot: usize, text: usize, backslash: usize, seen: v128): usize {
  const plain = <u32>(backslash - text);
  let out = chunkPosition;
  if (out + plain >= chunkLimit) out = nextChunk(out, plain, backslash);
  copyBytes(out, text, plain);
  out += plain;
  let at = backslash;
  let blocks = seen;
  while (true) {
    if (out >= chunkLimit) out = nextChunk(out, 0, at);
    if (load<u16>(at) == UNICODE_ESCAPE) {
      let code = codeUnitAt(at + 2);
      if (code < 0) return failInEscape(at);
      if (<u32>(code - HIGH_SURROGATE) < 2 * SURROGATE_RANGE) {
        const next = at + UNICODE_ESCAPE_BYTES;
        const low = <u32>(codeUnitAt(next + 2) - LOW_SURROGATE);
        if (code < LOW_SURROGATE && load<u16>(next) == UNICODE_ESCAPE && low < SURROGATE_RANGE) {
          code = 0x10000 + ((code - HIGH_SURROGATE) << 10) + low;
          at = next;
        } else {
          remark(Remark.LONE_SURROGATE, slot, at);
          code = REPLACEMENT_CHARACTER;
        }
      }
      out = writeUtf8(out, code);
      at += UNICODE_ESCAPE_BYTES;
      continue;
    }
    const block = v128.load(at);
    v128.store(out, block);
    blocks = v128.or(blocks, block);
    // Each short escape shifts the rest of the block back by one byte. Anything else ends the block early.
    let special = specialMask(block);
    let length: u32 = 16;
    while (special != 0) {
      const index = ctz(special);
      const byte = unescaped(byteAt(at + index + 1));
      if ((<u32>(byteAt(at + index) != Char.BACKSLASH) | <u32>(byte == 0)) != 0) {
        length = index;
        break;
      }
      store<u8>(out + index, byte);
      v128.store(out + index, v128.load(at + index, 2), 1);
      out--;
      special &= -4 << index;
      length = max<u32>(16, index + 2);
    }
    at += length;
    out += length;
    if (special == 0) continue;
    if (byteAt(at) != Char.BACKSLASH) break;
    if (byteAt(at + 1) != Char.LOWER_U) return failInEscape(at);
  }
  if (byteAt(at) != Char.QUOTE) return fail(Fault.CONTROL_CHARACTER, at);
  if (i8x16.bitmask(blocks) != 0 && !isUtf8(text, <u32>(at - text))) return fail(Fault.NOT_UTF8, text);
  storeString(slot, 0, chunkPosition, out);
  chunkPosition = out;
  return at + 1;
}

/** Continues from the first byte that is not plain ASCII. */
function readOtherString(slot: usize, text: usize, from: usize): usize {
  let at = from;
  let block = v128.load(at);
  const first = block;
  let special = specialMask(block);
  while (special == 0) {
    at += 16;
    block = v128.load(at);
    special = specialMask(block);
  }
  at += ctz(special);
  if (byteAt(at) == Char.BACKSLASH) return readEscapedString(slot, text, at, first);
  if (byteAt(at) != Char.QUOTE) return fail(Fault.CONTROL_CHARACTER, at);
  if (!isUtf8(from, <u32>(at - from))) return fail(Fault.NOT_UTF8, text);
  storeString(slot, 0, text, at);
  return at + 1;
}

/** Reads the string that opens at `quote` into `slot`. Returns its end, or FAILED. */
// @inline
export function readString(slot: usize, quote: usize): usize {
  const text = quote + 1;
  let at = text;
  let stops = specialOrHighMask(v128.load(quote, 1));
  while (stops == 0) {
    at += 16;
    stops = specialOrHighMask(v128.load(at));
  }
  at += ctz(stops);
  if (byteAt(at) != Char.QUOTE) return readOtherString(slot, text, at);
  storeString(slot, Flag.ASCII, text, at);
  return at + 1;
}
