// String references: http://cbor.schmorp.de/stringref
//
// Within tag 256, each definite string gets the next index, unless a reference to it would save nothing. Tag 25 refers
// to one by that index. A nested tag 256 counts from 0 again, until its value ends.
import { IntList } from '../../core/base/int-list.js';
import type { Tape } from '../../core/tape/tape.js';
import { Info, type Major } from './wire.js';

/** An entry is the string's offset in the input, its length and its major type. */
const ENTRY_WORDS = 3;

export interface ListedString {
  readonly offset: number;
  readonly length: number;
  readonly major: Major;
}

/** The size of the reference to this index: the tag takes two bytes. */
function referenceBytes(index: number): number {
  if (index < Info.ONE_BYTE) return 3;
  return index <= 0xff ? 4 : index <= 0xffff ? 5 : 7;
}

export class StringTable {
  /** The entries of all open namespaces. Lowering it forgets the last ones. */
  size = 0;
  private readonly words = new IntList();
  /** The slot of each namespace's value, and the index of its first entry. The innermost is last. */
  private readonly slots: number[] = [];
  private readonly firsts: number[] = [];

  constructor(private readonly tape: Tape) {}

  /** Opens a namespace for the next node. */
  open(): void {
    const { tape, slots, firsts } = this;
    if (this.isOpen() && slots[slots.length - 1] === tape.length) return;
    slots.push(tape.length);
    firsts.push(this.size);
  }

  /** Whether the next node is in a namespace. Those whose values have ended are closed here. */
  isOpen(): boolean {
    const { tape, slots, firsts } = this;
    for (; slots.length > 0; slots.pop()) {
      const slot = slots[slots.length - 1];
      // An open container has a negative end.
      if (slot === tape.length || tape.after(slot) < 0) return true;
      this.size = firsts.pop() as number;
    }
    return false;
  }

  /** Call this for each definite string, before its node is appended. */
  add(major: Major, offset: number, length: number): void {
    if (!this.isOpen() || length < referenceBytes(this.size - this.firsts[this.firsts.length - 1])) return;
    const { words } = this;
    words.length = this.size++ * ENTRY_WORDS;
    words.push(offset);
    words.push(length);
    words.push(major);
  }

  /** Looks in the innermost namespace, which must be open. */
  get(index: number): ListedString | undefined {
    const entry = this.firsts[this.firsts.length - 1] + index;
    if (!(entry < this.size)) return undefined;
    const at = entry * ENTRY_WORDS;
    return { offset: this.words.get(at), length: this.words.get(at + 1), major: this.words.get(at + 2) };
  }
}
