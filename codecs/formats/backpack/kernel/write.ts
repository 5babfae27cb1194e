// Tape to backpack, in two passes: the string table, then the body.
import { hashBytes, sameBytes } from '../../../core/tape/kernel/bytes';
import { EMPTY, HASH_TABLE_BYTES, HashTable, nonEmpty } from '../../../core/tape/kernel/hash-table';
import { allocate } from '../../../core/tape/kernel/host';
import { ensureOutput } from '../../../core/tape/kernel/output';
import {
  addressOf,
  indexOf,
  kindOf,
  lengthOf,
  register,
  setRegister,
  slotAfter,
  slotAt,
} from '../../../core/tape/kernel/slots';
import { Kind, Register, SLOT_BYTES } from '../../../core/tape/layout';
import { isPlainObject } from '../../msgpack/kernel/maps';
import { store16 } from '../../msgpack/kernel/numbers';
import { put8, put16, put32, putByte, putNode, putPayload } from '../../msgpack/kernel/write';
import { Tag } from '../../msgpack/wire';
import { BackpackType } from '../wire';

/** The reference implementation puts strings of this many UTF-16 code units in the table. */
const MIN_UNITS: u32 = 2;
const MAX_UNITS: u32 = 16;
const MAX_BYTES_PER_UNIT: u32 = 3;
const MAX_ENTRIES: u32 = 0xffff;
const LAST_CONTINUATION_BYTE: i8 = -65;
const FIRST_ASTRAL_LEAD: u8 = 0xf0;

@unmanaged
class StringEntry {
  hash: u32;
  /** The first slot with this text. */
  slot: usize;

  @inline
  matches(address: usize, length: u32): bool {
    return lengthOf(this.slot) == length && sameBytes(addressOf(this.slot), address, length);
  }
}

const strings = changetype<HashTable<StringEntry>>(memory.data(HASH_TABLE_BYTES, 16));

// @inline
function belongsInTable(slot: usize): bool {
  const length = lengthOf(slot);
  if (kindOf(slot) != Kind.STRING || length > MAX_UNITS * MAX_BYTES_PER_UNIT) return false;
  let units: u32 = 0;
  for (let done: u32 = 0; done < length; done += 16) {
    const block = v128.load(addressOf(slot) + done);
    const within = (1 << min<u32>(length - done, 16)) - 1;
    units += popcnt(i8x16.bitmask(i8x16.gt_s(block, i8x16.splat(LAST_CONTINUATION_BYTE))) & within);
    units += popcnt(i8x16.bitmask(i8x16.ge_u(block, i8x16.splat(<i8>FIRST_ASTRAL_LEAD))) & within);
  }
  return units >= MIN_UNITS && units <= MAX_UNITS;
}

/** Writes the entries and returns their number. Fills `ids` with a u16 for each slot: its id, or 0 for none. */
function writeEntries(first: usize, end: usize, ids: usize): u32 {
  strings.clear(indexOf(first, end));
  let at = register(Register.OUTPUT_POSITION);
  let entries: u32 = 0;
  for (let slot = first; slot < end; slot += SLOT_BYTES) {
    let id: u32 = 0;
    if (belongsInTable(slot)) {
      const hash = nonEmpty(hashBytes(addressOf(slot), lengthOf(slot)));
      const entry = strings.find(hash, addressOf(slot), lengthOf(slot));
      if (entry.hash != EMPTY) {
        id = load<u16>(ids + indexOf(first, entry.slot) * 2);
      } else if (entries < MAX_ENTRIES) {
        id = ++entries;
        entry.slot = slot;
        strings.add(entry, hash);
        store16(at, id);
        store16(at + 2, lengthOf(slot));
        at = putPayload(at + 4, addressOf(slot), lengthOf(slot));
      }
    }
    store<u16>(ids + indexOf(first, slot) * 2, id);
  }
  setRegister(Register.OUTPUT_POSITION, at);
  return entries;
}

/** Writes an extension whose payload is the narrowest of u8, u16 and u32. */
// @inline
function putExtension(at: usize, type: BackpackType, value: u32): usize {
  if (value <= u8.MAX_VALUE) return put8(putByte(at, Tag.FIXEXT_1), <u8>type, value);
  if (value <= u16.MAX_VALUE) return put16(putByte(at, Tag.FIXEXT_2), <u8>type, value);
  return put32(putByte(at, Tag.FIXEXT_4), <u8>type, value);
}

/** Writes the entries and the body. Returns the number of entries, which the caller writes ahead of them. */
export function backpackWrite(tape: usize, root: u32): u32 {
  const first = slotAt(tape, root);
  const end = slotAfter(tape, first);
  const ids = allocate(indexOf(first, end) * 2);
  const entries = writeEntries(first, end, ids);
  let at = register(Register.OUTPUT_POSITION);
  for (let slot = first; slot < end; slot += SLOT_BYTES) {
    const id = load<u16>(ids + indexOf(first, slot) * 2);
    const kind = kindOf(slot);
    if (id != 0) at = putExtension(at, BackpackType.STRING_REFERENCE, id);
    else if (kind == Kind.SET) at = putExtension(at, BackpackType.SET, lengthOf(slot));
    else if (kind == Kind.MAP && !isPlainObject(tape, slot))
      at = putExtension(at, BackpackType.MAP, lengthOf(slot) >> 1);
    else at = putNode(at, slot);
    at = ensureOutput(at, 0);
  }
  setRegister(Register.OUTPUT_POSITION, at);
  return entries;
}
