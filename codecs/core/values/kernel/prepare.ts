// Prepares a range of the tape for decoding to JavaScript values. It gathers text into two batches, so that one call
// into Node creates many strings. It also numbers the keys, and classifies arrays and maps by their content.
import { copyBytes } from '../../tape/kernel/bytes';
import { addressOf, indexOf, kindOf, lengthOf, slotAfter, slotAt, variantOf } from '../../tape/kernel/slots';
import { isAscii } from '../../tape/kernel/utf8';
import { Field, Flag, KIND_MASK, Kind, SLOT_BYTES, VARIANT_SHIFT } from '../../tape/layout';
import { Area, BATCH_UNITS, Content, MAX_BATCHED_LENGTH, MAX_KEYS_IN_RECORD, TextForm } from '../wire';
import { AREA } from './area';
import { numberOfKey, UNKNOWN_KEY } from './known-keys';

/** A batch is small enough that its slots are still in the CPU cache when JavaScript reads them. */
const BATCH_SLOTS: u32 = 4096;
/** Longer ASCII text is faster to decode with a call of its own. */
const LONGEST_BATCHED_ASCII: u32 = 1024;
const KIND_AND_SHARED: u32 = KIND_MASK | Flag.SHARED;

// @inline
function setForm(slot: usize, form: TextForm, detail: u32): void {
  store<u32>(slot, (load<u32>(slot) & KIND_AND_SHARED) | (form << VARIANT_SHIFT));
  store<u32>(slot, detail, Field.EXTRA);
}

// @inline
function contentOfMap(tape: usize, map: usize): Content {
  const isRecord = lengthOf(map) <= <u32>MAX_KEYS_IN_RECORD * 2;
  const end = slotAt(tape, load<u32>(map, Field.END));
  let number = UNKNOWN_KEY;
  for (let key = map + SLOT_BYTES; key < end; key = slotAfter(tape, key + SLOT_BYTES)) {
    if ((load<u32>(key) & KIND_AND_SHARED) != Kind.STRING) return Content.MIXED;
    if (!isRecord) continue;
    number = numberOfKey(number, addressOf(key), lengthOf(key));
    if (number != UNKNOWN_KEY) setForm(key, TextForm.KEY, number);
  }
  return Content.STRING_KEYS;
}

// @inline
function contentOfArray(array: usize): Content {
  let content = Content.INTEGERS;
  const last = array + lengthOf(array) * SLOT_BYTES;
  for (let item = array + SLOT_BYTES; item <= last; item += SLOT_BYTES) {
    const head = load<u32>(item);
    if ((head & KIND_AND_SHARED) == Kind.FLOAT) content = Content.NUMBERS;
    else if (head != Kind.INT || load<i64>(item, Field.VALUE) != <i64>load<i32>(item, Field.VALUE))
      return Content.MIXED;
  }
  return content;
}

/** Converts valid UTF-8 to UTF-16. Returns the address after the last code unit. */
function toUtf16(start: usize, length: u32, target: usize): usize {
  const end = start + length;
  let from = start;
  let to = target;
  while (from < end) {
    const block = v128.load(from);
    v128.store(to, i16x8.extend_low_i8x16_u(block));
    v128.store(to, i16x8.extend_high_i8x16_u(block), 16);
    const ascii = min<u32>(ctz(i8x16.bitmask(block) | 0x10000), <u32>(end - from));
    from += ascii;
    to += ascii * 2;
    while (from < end) {
      const bytes = load<u32>(from);
      if ((bytes & 0x80) == 0) break;
      const second = (bytes >> 8) & 0x3f;
      const third = (bytes >> 16) & 0x3f;
      if ((bytes & 0x20) == 0) {
        // 110xxxxx 10xxxxxx
        store<u16>(to, <u16>(((bytes & 0x1f) << 6) | second));
        from += 2;
        to += 2;
      } else if ((bytes & 0x10) == 0) {
        // 1110xxxx 10xxxxxx 10xxxxxx
        store<u16>(to, <u16>(((bytes & 0x0f) << 12) | (second << 6) | third));
        from += 3;
        to += 2;
      } else {
        // 11110xxx and three more, to 110110xxxxxxxxxx 110111xxxxxxxxxx
        const beyond = (((bytes & 0x07) << 18) | (second << 12) | (third << 6) | ((bytes >> 24) & 0x3f)) - 0x10000;
        store<u32>(to, 0xdc00d800 | (beyond >> 10) | ((beyond & 0x3ff) << 16));
        from += 4;
        to += 4;
      }
    }
  }
  return to;
}

/** Prepares slots from `first` until a batch is full, and returns the index of the first unprepared slot. */
export function prepareSlots(tape: usize, first: u32, end: u32): u32 {
  const stop = slotAt(tape, min(end, first + BATCH_SLOTS));
  let latin: u32 = 0;
  let units: u32 = 0;
  let slot = slotAt(tape, first);
  for (; slot < stop && max(latin, units) < <u32>BATCH_UNITS; slot += SLOT_BYTES) {
    const kind = kindOf(slot);
    if (kind < Kind.STRING) continue;
    if (kind <= Kind.SYMBOL) {
      if (variantOf(slot) == TextForm.KEY) continue;
      const address = addressOf(slot);
      const length = lengthOf(slot);
      if ((load<u32>(slot) & Flag.ASCII) != 0 || isAscii(address, length)) {
        if (length > LONGEST_BATCHED_ASCII) {
          setForm(slot, TextForm.LONG_ASCII, 0);
        } else {
          copyBytes(AREA + Area.LATIN + latin, address, length);
          setForm(slot, TextForm.LATIN, (latin << 16) | (latin + length));
          latin += length;
        }
      } else if (length > <u32>MAX_BATCHED_LENGTH) {
        setForm(slot, TextForm.LONG_UTF_8, 0);
      } else {
        const after = <u32>(toUtf16(address, length, AREA + Area.UNITS + units * 2) - AREA - Area.UNITS) >> 1;
        setForm(slot, TextForm.WIDE, (units << 16) | after);
        units = after;
      }
    } else if (kind == Kind.MAP) {
      store<u32>(slot, contentOfMap(tape, slot), Field.EXTRA);
    } else if (kind == Kind.ARRAY) {
      const content = contentOfArray(slot);
      store<u32>(slot, content, Field.EXTRA);
      if (content != Content.MIXED) slot += lengthOf(slot) * SLOT_BYTES;
    }
  }
  store<u32>(AREA + Area.LATIN_LENGTH, latin);
  store<u32>(AREA + Area.UNITS_LENGTH, units);
  return indexOf(tape, slot);
}
