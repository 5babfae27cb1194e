// The option `sort-keys`. It follows lowering, so it orders the keys that the target gets: "10" is before "9" in JSON,
// and 9 is before 10 in a format that has integer keys.
import { Cost } from '../../base/budget.js';
import type { Context } from '../../format/context.js';
import type { TapeBuilder } from '../../tape/builder.js';
import { TapeCopier } from '../../tape/copier.js';
import type { Document } from '../../tape/document.js';
import { FIRST_CONTAINER, Flag, Kind } from '../../tape/layout.js';
import { SlotMap } from '../../tape/slot-map.js';
import type { Tape } from '../../tape/tape.js';
import { isString } from '../ruby/parts.js';
import { recogniseRubyValue } from '../ruby/recognise.js';

/** The order of jq's `sort`, as far as keys are compared. Those of the last rank keep their order. */
const enum Rank {
  NULL,
  FALSE,
  TRUE,
  NAN,
  NUMBER,
  TEXT,
  OTHER,
}

/** Up to this many bytes, a loop compares faster than a call into Node. */
const SHORT_TEXT_BYTES = 64;
/** An entry, its place in the list, and the room that V8's merge sort needs for it. */
const HEAP_BYTES_PER_ENTRY = 128;

interface Entry {
  readonly key: number;
  readonly rank: Rank;
  /** For NUMBER, the value. For TEXT, 1 for a symbol, which follows the string of the same text. */
  readonly number: number | bigint;
  readonly address: number;
  readonly length: number;
}

function entryOf(tape: Tape, key: number): Entry {
  const slot = tape.content(key);
  const kind = tape.kind(slot);
  const isSymbol = kind === Kind.SYMBOL || kind === Kind.FOREIGN_SYMBOL;
  if (isSymbol || isString(tape, slot)) {
    const number = isSymbol ? 1 : 0;
    return { key, rank: Rank.TEXT, number, address: tape.address(slot), length: tape.byteLength(slot) };
  }
  let rank = Rank.OTHER;
  let number: number | bigint = 0;
  if (kind <= Kind.TRUE) rank = kind === Kind.NULL ? Rank.NULL : kind === Kind.FALSE ? Rank.FALSE : Rank.TRUE;
  else if (kind === Kind.FLOAT && Number.isNaN(tape.float(slot))) rank = Rank.NAN;
  else if (kind === Kind.FLOAT || tape.isInteger(slot)) {
    rank = Rank.NUMBER;
    number = kind === Kind.FLOAT ? tape.float(slot) : tape.integer(slot);
  }
  return { key, rank, number, address: 0, length: 0 };
}

class KeySorter {
  private readonly copier: TapeCopier;
  /** The slots that are still to be copied, the next one last. No slot is added twice. */
  private readonly pending: Int32Array;
  private pendingCount = 0;
  /** The hashes of Ruby's Sets, whose keys are members. */
  private memberMaps: SlotMap | undefined = undefined;

  constructor(
    private readonly tape: Tape,
    private readonly out: TapeBuilder,
    slots: number,
  ) {
    this.copier = new TapeCopier(tape, out);
    this.pending = new Int32Array(slots);
  }

  /** A shared value is written where it now comes first, so that references still point back. */
  copy(root: number): void {
    const { tape, out, copier, pending } = this;
    pending[this.pendingCount++] = root;
    while (this.pendingCount > 0) {
      const slot = tape.resolve(pending[--this.pendingCount]);
      const earlier = tape.has(slot, Flag.SHARED) ? copier.copyOf(slot) : undefined;
      if (earlier !== undefined) out.addReference(earlier);
      else if (copier.copyNode(slot) >= FIRST_CONTAINER) this.addChildren(slot);
      out.closeFilled(0);
    }
  }

  private addChildren(container: number): void {
    const { tape, pending } = this;
    const end = tape.after(container);
    const firstKey = this.firstSortedKey(container);
    tape.workspace.budget.charge(tape.count(container) * Cost.SLOT);
    this.pendingCount += tape.count(container);
    let at = this.pendingCount;
    for (let child = container + 1; child < firstKey; child = tape.after(child)) pending[--at] = child;
    if (firstKey === end) return;

    tape.workspace.budget.reserveHeap((tape.count(container) / 2) * HEAP_BYTES_PER_ENTRY);
    const entries: Entry[] = [];
    for (let key = firstKey; key < end; key = tape.after(tape.after(key))) {
      tape.workspace.budget.charge(Cost.VALUE);
      entries.push(entryOf(tape, key));
    }
    for (const { key } of entries.sort(this.compare)) {
      pending[--at] = key;
      pending[--at] = tape.after(key);
    }
  }

  /** Returns the container's end if it has nothing to sort. A struct has not: Ruby loads its members by position. */
  private firstSortedKey(container: number): number {
    const { tape } = this;
    const kind = tape.kind(container);
    if (kind === Kind.MAP && this.memberMaps?.get(container) === undefined) return container + 1;
    if (kind === Kind.OBJECT) {
      const value = recogniseRubyValue(tape, container);
      if (value === undefined) return container + 2;
      if (value.kind === Kind.SET) this.memberMaps = (this.memberMaps ?? new SlotMap()).set(value.map, container);
    }
    return tape.after(container);
  }

  /** The order of UTF-8's bytes is the order of code points. */
  private readonly compare = (left: Entry, right: Entry): number => {
    const { bytes, budget } = this.tape.workspace;
    const common = Math.min(left.length, right.length);
    budget.charge(2 * Cost.SLOT + common * Cost.BYTE);
    let order = left.rank - right.rank;
    if (common > SHORT_TEXT_BYTES) {
      order = bytes.compare(bytes, right.address, right.address + common, left.address, left.address + common);
    } else {
      for (let i = 0; i < common && order === 0; i++) order = bytes[left.address + i] - bytes[right.address + i];
    }
    return order || left.length - right.length || (left.number < right.number ? -1 : +(left.number > right.number));
  };
}

/** Returns a copy with sorted keys. The document must refer to nothing outside itself. Equal keys keep their order. */
export function sortKeys(context: Context, document: Document): Document {
  const { tape, root } = document;
  if (tape.kind(root) < FIRST_CONTAINER) return document;
  const slots = tape.after(root) - root;
  const out = context.newTape();
  out.reserve(slots);
  new KeySorter(tape, out, slots).copy(root);
  out.features |= tape.features;
  return { ...document, tape: out, root: 0 };
}
