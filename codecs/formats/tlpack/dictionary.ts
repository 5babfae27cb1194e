// The words of one document, numbered in order of appearance after those of a static dictionary. They stay bytes in
// the workspace, found through a hash table with open addressing.

import type { Context } from '../../core/format/context.js';
import { wordsNamed } from '../../core/format/dictionaries.js';
import { Register } from '../../core/tape/layout.js';
import type { Workspace } from '../../core/tape/workspace.js';
import type { TlpackOptions } from './options.js';

const FIRST_CAPACITY = 16;

export class Dictionary {
  readonly addresses: number[] = [];
  readonly lengths: number[] = [];
  private readonly workspace: Workspace;
  private readonly hashes: number[] = [];
  /** A word's index plus one, or 0. At most half full. */
  private table = new Int32Array(FIRST_CAPACITY);

  constructor({ workspace, options }: Context<TlpackOptions>) {
    this.workspace = workspace;
    for (const word of options.dictionary === undefined ? [] : wordsNamed(options, options.dictionary)) {
      const address = workspace.storeText(word);
      this.learn(address, workspace.top - address);
    }
  }

  /** The index that the word had already, or -1 if it joins now. */
  learn(address: number, length: number): number {
    const { table, hashes } = this;
    const hash = this.hashOf(address, length);
    let place = hash & (table.length - 1);
    for (; table[place] !== 0; place = (place + 1) & (table.length - 1)) {
      const index = table[place] - 1;
      const isSameSize = hashes[index] === hash && this.lengths[index] === length;
      if (isSameSize && sameBytes(this.workspace, this.addresses[index], address, length)) return index;
    }
    this.addresses.push(address);
    this.lengths.push(length);
    table[place] = hashes.push(hash);
    if (hashes.length * 2 > table.length) this.grow();
    return -1;
  }

  /** Seeded, so that no input can be made to collide. */
  private hashOf(address: number, length: number): number {
    const { bytes } = this.workspace;
    let hash = this.workspace.register(Register.HASH_SEED);
    for (let at = address, end = address + length; at < end; at++) {
      hash = Math.imul(hash + bytes[at] + 1, 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash >>> 2;
  }

  private grow(): void {
    const table = new Int32Array(this.table.length * 4);
    for (let index = 0; index < this.hashes.length; index++) {
      let place = this.hashes[index] & (table.length - 1);
      while (table[place] !== 0) place = (place + 1) & (table.length - 1);
      table[place] = index + 1;
    }
    this.table = table;
  }
}

export function sameBytes({ bytes }: Workspace, one: number, other: number, length: number): boolean {
  for (let done = 0; done < length; done++) if (bytes[one + done] !== bytes[other + done]) return false;
  return true;
}
