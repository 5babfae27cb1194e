// UTF-8 validation, 16 bytes at a time, after Keiser and Lemire, "Validating UTF-8 in less than one instruction per
// byte": three table look-ups classify each pair of neighbouring bytes, and an error is a bit that all three set.

const TOO_SHORT: i8 = 1; // a lead byte without a continuation
const TOO_LONG: i8 = 2; // a continuation after ASCII
const OVERLONG_3: i8 = 4; // e0 80..9f
const TOO_LARGE: i8 = 8; // f4..ff 90..bf
const SURROGATE: i8 = 16; // ed a0..bf
const OVERLONG_2: i8 = 32; // c0..c1
const BAD_4: i8 = 64; // f0 80..8f, f5..ff 80..8f
const CONTINUED: i8 = -128; // two continuations: valid only as the third or fourth byte
const ANY_LOW: i8 = TOO_SHORT | TOO_LONG | CONTINUED;
const ABOVE_F4: i8 = ANY_LOW | TOO_LARGE | BAD_4;
const TRAILER: i8 = TOO_LONG | OVERLONG_2 | CONTINUED;

// biome-ignore format: a table, in rows by nibble
const BY_FIRST_HIGH = memory.data<i8>([
  TOO_LONG, TOO_LONG, TOO_LONG, TOO_LONG, TOO_LONG, TOO_LONG, TOO_LONG, TOO_LONG,
  CONTINUED, CONTINUED, CONTINUED, CONTINUED,
  TOO_SHORT | OVERLONG_2, TOO_SHORT, TOO_SHORT | OVERLONG_3 | SURROGATE, TOO_SHORT | TOO_LARGE | BAD_4,
], 16);
// biome-ignore format: a table, in rows by nibble
const BY_FIRST_LOW = memory.data<i8>([
  ANY_LOW | OVERLONG_2 | OVERLONG_3 | BAD_4, ANY_LOW | OVERLONG_2, ANY_LOW, ANY_LOW,
  ANY_LOW | TOO_LARGE, ABOVE_F4, ABOVE_F4, ABOVE_F4,
  ABOVE_F4, ABOVE_F4, ABOVE_F4, ABOVE_F4,
  ABOVE_F4, ABOVE_F4 | SURROGATE, ABOVE_F4, ABOVE_F4,
], 16);
// biome-ignore format: a table, in rows by nibble
const BY_SECOND_HIGH = memory.data<i8>([
  TOO_SHORT, TOO_SHORT, TOO_SHORT, TOO_SHORT, TOO_SHORT, TOO_SHORT, TOO_SHORT, TOO_SHORT,
  TRAILER | OVERLONG_3 | BAD_4, TRAILER | OVERLONG_3 | TOO_LARGE,
  TRAILER | SURROGATE | TOO_LARGE, TRAILER | SURROGATE | TOO_LARGE,
  TOO_SHORT, TOO_SHORT, TOO_SHORT, TOO_SHORT,
], 16);

// @inline
function faultsIn(previous: v128, block: v128): v128 {
  const back1 = i8x16.shuffle(previous, block, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
  const back2 = i8x16.shuffle(previous, block, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29);
  const back3 = i8x16.shuffle(previous, block, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28);
  const nibble = i8x16.splat(0x0f);
  const firstHigh = i8x16.swizzle(v128.load(BY_FIRST_HIGH), v128.and(i16x8.shr_u(back1, 4), nibble));
  const firstLow = i8x16.swizzle(v128.load(BY_FIRST_LOW), v128.and(back1, nibble));
  const secondHigh = i8x16.swizzle(v128.load(BY_SECOND_HIGH), v128.and(i16x8.shr_u(block, 4), nibble));
  // The top bit is set two bytes after a lead from e0, and three bytes after a lead from f0.
  const owed = v128.or(i8x16.sub_sat_u(back2, i8x16.splat(0x60)), i8x16.sub_sat_u(back3, i8x16.splat(0x70)));
  return v128.xor(v128.and(v128.and(firstHigh, firstLow), secondHigh), v128.and(owed, i8x16.splat(CONTINUED)));
}

export function isUtf8(address: usize, length: u32): bool {
  let previous = i8x16.splat(0);
  let faults = previous;
  let done: u32 = 0;
  for (; done + 16 <= length; done += 16) {
    const block = v128.load(address + done);
    faults = v128.or(faults, faultsIn(previous, block));
    previous = block;
  }
  // The last block ends in at least one zero, which exposes a character that was cut short.
  const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const tail = v128.and(v128.load(address + done), i8x16.lt_s(lanes, i8x16.splat(<i8>(length - done))));
  return !v128.any_true(v128.or(faults, faultsIn(previous, tail)));
}

// @inline
export function isAscii(address: usize, length: u32): bool {
  let done: u32 = 0;
  let high = i8x16.bitmask(v128.load(address));
  while (high == 0 && done + 16 < length) {
    done += 16;
    high = i8x16.bitmask(v128.load(address + done));
  }
  return high == 0 || done + ctz(high) >= length;
}
