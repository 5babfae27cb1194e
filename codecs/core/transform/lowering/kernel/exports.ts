// Bulk lowering, for ranges of a tape whose only rare kind is the symbol.
import { indexOf, kindOf, slotAfter, slotAt } from '../../../tape/kernel/slots';
import { FIRST_CONTAINER, Field, Flag, KIND_MASK, Kind, SLOT_BYTES } from '../../../tape/layout';

export { beginInterning, intern } from './intern';

const PLAIN_LEAVES: u64 = ((1 << (Kind.FLOAT + 1)) - 1) | (1 << Kind.STRING) | (1 << Kind.SYMBOL);

/** The index of the first slot from `first` on that `copyPlain` cannot copy, or `length`. */
export function findRare(tape: usize, first: u32, length: u32): u32 {
  const end = slotAt(tape, length);
  let slot = slotAt(tape, first);
  for (; slot < end; slot += SLOT_BYTES) {
    const head = load<i32>(slot);
    const kind = head & KIND_MASK;
    const isPlain = <i32>((PLAIN_LEAVES >> <u64>kind) & 1) | <i32>(kind == Kind.MAP) | <i32>(head == Kind.ARRAY);
    if (isPlain == 0 || (head & Flag.SHARED) != 0) break;
  }
  return indexOf(tape, slot);
}

/** Copies `count` slots to `index` on the target tape, turning symbols into strings. Returns the number of symbols. */
export function copyPlain(source: usize, first: u32, count: u32, target: usize, index: u32): u32 {
  const end = slotAt(source, first + count);
  let copy = slotAt(target, index);
  let symbols: u32 = 0;
  for (let slot = slotAt(source, first); slot < end; slot += SLOT_BYTES, copy += SLOT_BYTES) {
    const kind = kindOf(slot);
    const isSymbol = kind == Kind.SYMBOL;
    v128.store(copy, v128.load(slot));
    store<u8>(copy, select<i32>(Kind.STRING, kind, isSymbol));
    store<u32>(copy, load<u32>(slot, Field.END) + select<u32>(index - first, 0, kind >= FIRST_CONTAINER), Field.END);
    symbols += <u32>isSymbol;
  }
  return symbols;
}

/** Turns the keys of the maps in this range, which are all strings, into symbols. Returns the number of keys. */
export function symbolizeKeys(tape: usize, first: u32, length: u32): u32 {
  const end = slotAt(tape, length);
  let keys: u32 = 0;
  for (let slot = slotAt(tape, first); slot < end; slot += SLOT_BYTES) {
    if (kindOf(slot) != Kind.MAP) continue;
    const mapEnd = slotAfter(tape, slot);
    for (let key = slot + SLOT_BYTES; key < mapEnd; key = slotAfter(tape, key + SLOT_BYTES)) {
      store<i32>(key, Kind.SYMBOL | (load<i32>(key) & Flag.ASCII));
      keys++;
    }
  }
  return keys;
}
