// The words that one document or record can name. Their indexes count through three parts: the static dictionary, the
// words of earlier records, and its own words, whose bytes stay in the workspace.

import { Cost } from '../../core/base/budget.js';
import { SlotMap } from '../../core/tape/slot-map.js';
import type { Workspace } from '../../core/tape/workspace.js';
import { add, find, keep, newList, newTable, roomIn, type WordList } from './words.js';

export const NO_WORDS = newList();

export class Dictionary {
  private readonly own = newTable();
  /** The address of each word from outside the workspace that was copied into it. */
  private addresses: SlotMap | undefined = undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly fixed: WordList,
    private earlier = NO_WORDS,
  ) {}

  /** The index of the first word after the static ones. */
  get firstDynamic(): number {
    return this.fixed.count;
  }

  /** The number of words that have a known index. */
  get size(): number {
    return this.fixed.count + this.earlier.count + this.own.count;
  }

  /** No more words can be added. */
  get isFull(): boolean {
    return this.earlier.isFull;
  }

  /** Returns the word's index if it is already known. Otherwise adds the word, if there is room, and returns -1. */
  findOrAdd(address: number, length: number): number {
    const { fixed, earlier, own } = this;
    const { bytes, budget } = this.workspace;
    budget.charge(Cost.VALUE + length * Cost.PARSED_BYTE);
    const inFixed = fixed.count === 0 ? -1 : find(fixed, fixed.text, bytes, address, length);
    if (inFixed >= 0) return inFixed;
    const inEarlier = earlier.count === 0 ? -1 : find(earlier, earlier.text, bytes, address, length);
    if (inEarlier >= 0) return fixed.count + inEarlier;
    const inOwn = find(own, bytes, bytes, address, length);
    if (inOwn >= 0) return fixed.count + earlier.count + inOwn;
    if (!earlier.isFull) add(own, bytes, address, length, inOwn);
    return -1;
  }

  lengthOf(index: number): number {
    const { fixed, earlier } = this;
    if (index < fixed.count) return fixed.cells[index * 2 + 1];
    const dynamic = index - fixed.count;
    return dynamic < earlier.count ? earlier.cells[dynamic * 2 + 1] : this.own.cells[(dynamic - earlier.count) * 2 + 1];
  }

  addressOf(index: number): number {
    const { fixed, earlier } = this;
    const inOwn = index - fixed.count - earlier.count;
    if (inOwn >= 0) return this.own.cells[inOwn * 2];
    this.addresses ??= new SlotMap();
    let address = this.addresses.get(index);
    if (address === undefined) {
      const start = index < fixed.count ? fixed.cells[index * 2] : earlier.cells[(index - fixed.count) * 2];
      const { text } = index < fixed.count ? fixed : earlier;
      this.workspace.budget.charge(Cost.VALUE);
      address = this.workspace.storeBytes(text.subarray(start, start + this.lengthOf(index)));
      this.addresses.set(index, address);
    }
    return address;
  }

  /** Forgets the first `count` words of earlier records. The rest move down. */
  forget(count: number): void {
    const { text, cells, textLength, isFull } = this.earlier;
    const rest = newList();
    const start = count < this.earlier.count ? cells[count * 2] : textLength;
    this.workspace.budget.charge((this.earlier.count - count) * Cost.VALUE + (textLength - start) * Cost.PARSED_BYTE);
    for (let at = count * 2; at < this.earlier.count * 2; at += 2) keep(rest, text, cells[at], cells[at + 1]);
    this.earlier = { ...rest, isFull };
    this.addresses = undefined;
  }

  /** Returns the earlier words for the next record: as many as fit in `maxBytes`. */
  wordsSoFar(maxBytes: number): WordList {
    const { own, workspace } = this;
    if (own.count === 0) return this.earlier;
    const list = { ...this.earlier };
    workspace.budget.charge(Cost.RARE_VALUE + own.count * 2 * Cost.VALUE);
    // A table that is full is rebuilt, which hashes every earlier word again.
    if (own.count > roomIn(list)) workspace.budget.charge(list.count * Cost.VALUE + list.textLength * Cost.PARSED_BYTE);
    for (let at = 0; at < own.count * 2; at += 2)
      keep(list, workspace.bytes, own.cells[at], own.cells[at + 1], maxBytes);
    return list;
  }
}
