// JavaScript passes many strings at once, concatenated as UTF-16. This splits them and encodes each as UTF-8.
import { lengthOf, slotAt } from '../../tape/kernel/slots';
import { Field, Flag, Kind } from '../../tape/layout';
import { Area } from '../wire';
import { AREA } from './area';

const SURROGATE_MASK: u32 = 0xf800;
const HIGH_SURROGATE: u32 = 0xd800;
const LOW_SURROGATE: u32 = 0xdc00;
const PAIR_MASK: u32 = 0xfc00fc00;
const PAIR: u32 = (LOW_SURROGATE << 16) | HIGH_SURROGATE;
/** U+FFFD: ef bf bd. */
const REPLACEMENT_BYTES: u32 = 0xbdbfef;

/** The UTF-8 of four code units that are not surrogates, one character per lane. */
// @inline
function charactersOf(units: v128, beyondOneByte: v128, beyondTwoBytes: v128): v128 {
  const sixBits = i32x4.splat(0x3f);
  const last = i32x4.shl(v128.and(units, sixBits), 8);
  const rest = i32x4.shr_u(units, 6);
  // 110xxxxx 10xxxxxx
  const two = v128.or(v128.or(rest, last), i32x4.splat(0x80c0));
  // 1110xxxx 10xxxxxx 10xxxxxx
  const tail = i32x4.shl(v128.or(v128.and(rest, sixBits), last), 8);
  const three = v128.or(v128.or(i32x4.shr_u(units, 12), tail), i32x4.splat(0x8080e0));
  return v128.bitselect(v128.bitselect(three, two, beyondTwoBytes), units, beyondOneByte);
}

// 11110xxx 10xxxxxx 10xxxxxx 10xxxxxx
// @inline
function fourBytes(high: u32, low: u32): u32 {
  const point = 0x10000 + ((high - HIGH_SURROGATE) << 10) + (low - LOW_SURROGATE);
  return 0x808080f0 | (point >> 18) | ((point >> 4) & 0x3f00) | ((point << 10) & 0x3f0000) | ((point & 0x3f) << 24);
}

function countRepair(index: u32): void {
  const count = load<u32>(AREA + Area.REPAIRED_COUNT);
  if (count == 0) store<u32>(AREA + Area.FIRST_REPAIRED, index);
  store<u32>(AREA + Area.REPAIRED_COUNT, count + 1);
}

/**
 * Finishes the first `count` of WAITING_SLOTS, each of which has its number of UTF-16 units in word 1. The text goes
 * to `start`, which must have space for three bytes per unit. Returns the address after it.
 */
export function storeWaitingTexts(tape: usize, count: u32, start: usize): usize {
  let from = AREA + Area.UNITS;
  let to = start;
  const highestByte = i16x8.splat(0xff);
  store<u32>(AREA + Area.REPAIRED_COUNT, 0);
  for (let done: u32 = 0; done < count; done++) {
    const index = load<u32>(AREA + Area.WAITING_SLOTS + done * 4);
    const slot = slotAt(tape, index);
    const units = lengthOf(slot);
    const end = from + units * 2;
    const text = to;
    let repaired = false;
    while (from < end) {
      const left = <u32>(end - from) >> 1;
      const narrowed = i8x16.narrow_i16x8_u(
        i16x8.min_u(v128.load(from), highestByte),
        i16x8.min_u(v128.load(from, 16), highestByte),
      );
      const ascii = <u32>ctz(i8x16.bitmask(narrowed) | 0x10000);
      if (ascii >= min<u32>(left, 8)) {
        v128.store(to, narrowed);
        from += min(ascii, left) * 2;
        to += min(ascii, left);
        continue;
      }

      // Encode up to four units without a branch on their UTF-8 lengths, which vary unpredictably in most languages.
      const four = v128.load16x4_u(from);
      const surrogates = i32x4.bitmask(
        i32x4.eq(v128.and(four, i32x4.splat(SURROGATE_MASK)), i32x4.splat(HIGH_SURROGATE)),
      );
      const taken = min<u32>(ctz(surrogates | 0x10), left);
      if (taken > 0) {
        const beyondOneByte = i32x4.gt_s(four, i32x4.splat(0x7f));
        const beyondTwoBytes = i32x4.gt_s(four, i32x4.splat(0x7ff));
        const characters = charactersOf(four, beyondOneByte, beyondTwoBytes);
        const isTaken = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(taken));
        const lengths = v128.and(i32x4.sub(i32x4.sub(i32x4.splat(1), beyondOneByte), beyondTwoBytes), isTaken);
        v128.store32_lane(to, characters, 0);
        to += i32x4.extract_lane(lengths, 0);
        v128.store32_lane(to, characters, 1);
        to += i32x4.extract_lane(lengths, 1);
        v128.store32_lane(to, characters, 2);
        to += i32x4.extract_lane(lengths, 2);
        v128.store32_lane(to, characters, 3);
        to += i32x4.extract_lane(lengths, 3);
        from += taken * 2;
      } else if (left > 1 && (load<u32>(from) & PAIR_MASK) == PAIR) {
        store<u32>(to, fourBytes(load<u16>(from), load<u16>(from, 2)));
        from += 4;
        to += 4;
      } else {
        store<u32>(to, REPLACEMENT_BYTES);
        from += 2;
        to += 3;
        repaired = true;
      }
    }
    if (repaired) countRepair(index);
    const length = <u32>(to - text);
    store<u32>(slot, length == units ? Kind.STRING | Flag.ASCII : Kind.STRING);
    store<u32>(slot, length, Field.LENGTH);
    store<u32>(slot, <u32>text, Field.ADDRESS);
  }
  return to;
}
