// Skips whitespace, and finds the bytes that end or interrupt a string.
import { Char } from '../wire';

// V8 builds a vector constant from scalars at each use, so it is quicker to load one.
const QUOTES = memory.data<u64>([0x2222222222222222, 0x2222222222222222], 16);
const BACKSLASHES = memory.data<u64>([0x5c5c5c5c5c5c5c5c, 0x5c5c5c5c5c5c5c5c], 16);
const SPACES = memory.data<u64>([0x2020202020202020, 0x2020202020202020], 16);
const LAST_CONTROLS = memory.data<u64>([0x1f1f1f1f1f1f1f1f, 0x1f1f1f1f1f1f1f1f], 16);

const FOUR_SPACES: u32 = 0x20202020;
/** Indexed by byte: 1 for whitespace. */
const WHITESPACE = memory.data(256);
store<u8>(WHITESPACE + Char.SPACE, 1);
store<u8>(WHITESPACE + Char.TAB, 1);
store<u8>(WHITESPACE + Char.LINE_FEED, 1);
store<u8>(WHITESPACE + Char.CARRIAGE_RETURN, 1);

// @inline
export function byteAt(address: usize): u32 {
  return <u32>load<u8>(address);
}

// @inline
function delimitersIn(block: v128): v128 {
  return v128.or(i8x16.eq(block, v128.load(QUOTES)), i8x16.eq(block, v128.load(BACKSLASHES)));
}

/** A bit for each quote, backslash and control character: the bytes that a string must escape. */
// @inline
export function specialMask(block: v128): u32 {
  const controls = i8x16.eq(i8x16.min_u(block, v128.load(LAST_CONTROLS)), block);
  return i8x16.bitmask(v128.or(delimitersIn(block), controls));
}

/** Like `specialMask`, with a bit also for each byte that is not ASCII. */
// @inline
export function specialOrHighMask(block: v128): u32 {
  return i8x16.bitmask(v128.or(delimitersIn(block), i8x16.lt_s(block, v128.load(SPACES))));
}

/** Indentation repeats, so these branches predict well. A vector scan would stall the CPU until its result is known. */
// @inline
export function skipWhitespace(start: usize): usize {
  let at = start;
  while (load<u8>(byteAt(at), WHITESPACE) != 0) {
    at++;
    while (load<u32>(at) == FOUR_SPACES) at += 4;
  }
  return at;
}
