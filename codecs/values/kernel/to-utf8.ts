// Strings from JavaScript arrive many at a time, as one run of UTF-16, and are cut up and turned into UTF-8 here.
import { lengthOf, slotAt } from '../../kernel/slots';
import { Field, Flag, Kind } from '../../tape/layout';
import { Area } from '../wire';
import { AREA } from './area';

const SURROGATE_MASK: u32 = 0xf800;
const HALF_MASK: u32 = 0xfc00;
const HIGH_HALF: u32 = 0xd800;
const LOW_HALF: u32 = 0xdc00;
const REPLACEMENT: u32 = 0xfffd;

// 1110xxxx 10xxxxxx 10xxxxxx
// @inline
function threeBytes(unit: u32): u32 {
  return 0x8080e0 | (unit >> 12) | ((unit << 2) & 0x3f00) | ((unit & 0x3f) << 16);
}

// 11110xxx 10xxxxxx 10xxxxxx 10xxxxxx
// @inline
function fourBytes(high: u32, low: u32): u32 {
  const point = 0x10000 + ((high - HIGH_HALF) << 10) + (low - LOW_HALF);
  return 0x808080f0 | (point >> 18) | ((point >> 4) & 0x3f00) | ((point << 10) & 0x3f0000) | ((point & 0x3f) << 24);
}

function noteRepair(index: u32): void {
  const count = load<u32>(AREA + Area.REPAIRED_COUNT);
  if (count == 0) store<u32>(AREA + Area.FIRST_REPAIRED, index);
  store<u32>(AREA + Area.REPAIRED_COUNT, count + 1);
}

/**
 * Finishes the first `count` of WAITING_SLOTS, each of which has its number of UTF-16 units in word 1. The text goes
 * to `start`, which has room for three bytes a unit. Gives the address after it.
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
      const narrowed = i8x16.narrow_i16x8_u(
        i16x8.min_u(v128.load(from), highestByte),
        i16x8.min_u(v128.load(from, 16), highestByte),
      );
      v128.store(to, narrowed);
      const ascii = min<u32>(ctz(i8x16.bitmask(narrowed) | 0x10000), <u32>(end - from) >> 1);
      from += ascii * 2;
      to += ascii;
      while (from < end) {
        const unit = <u32>load<u16>(from);
        if (unit < 0x80) break;
        from += 2;
        if (unit < 0x800) {
          // 110xxxxx 10xxxxxx
          store<u16>(to, <u16>(0x80c0 | (unit >> 6) | ((unit & 0x3f) << 8)));
          to += 2;
        } else if ((unit & SURROGATE_MASK) != HIGH_HALF) {
          store<u32>(to, threeBytes(unit));
          to += 3;
        } else if (unit < LOW_HALF && from < end && (load<u16>(from) & HALF_MASK) == LOW_HALF) {
          store<u32>(to, fourBytes(unit, load<u16>(from)));
          from += 2;
          to += 4;
        } else {
          store<u32>(to, threeBytes(REPLACEMENT));
          to += 3;
          repaired = true;
        }
      }
    }
    if (repaired) noteRepair(index);
    const length = <u32>(to - text);
    store<u32>(slot, length == units ? Kind.STRING | Flag.ASCII : Kind.STRING);
    store<u32>(slot, length, Field.LENGTH);
    store<u32>(slot, <u32>text, Field.ADDRESS);
  }
  return to;
}
