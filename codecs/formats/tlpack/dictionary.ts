// The words of one document, numbered in order of appearance after those of a static dictionary. Their bytes stay in
// the workspace, and are looked up in a hash table with open addressing. The kernels' shared table is not callable from
// TypeScript, and a Map would have to decode every word.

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
  /** Each entry is a word's index plus one, or 0 if empty. The table is at most half full. */
  private table = new Int32Array(FIRST_CAPACITY);

  constructor({ workspace, options }: Context<TlpackOptions>) {
    this.workspace = workspace;
    for (const word of options.dictionary === undefined ? [] : wordsNamed(options, options.dictionary)) {
      const address = workspace.storeText(word);
      this.findOrAdd(address, workspace.top - address);
    }
  }

  /** Returns the word's index if it is already known. Otherwise adds the word and returns -1. */
  findOrAdd(address: number, length: number): number {
    const { table, hashes } = this;
    const hash = this.hashOf(address, length);
    let bucket = hash & (table.length - 1);
    for (; table[bucket] !== 0; bucket = (bucket + 1) & (table.length - 1)) {
      const index = table[bucket] - 1;
      const isSameSize = hashes[index] === hash && this.lengths[index] === length;
      if (isSameSize && sameBytes(this.workspace, this.addresses[index], address, length)) return index;
    }
    this.addresses.push(address);
    this.lengths.push(length);
    table[bucket] = hashes.push(hash);
    if (hashes.length * 2 > table.length) this.grow();
    return -1;
  }

  /** The hash is seeded, so that input cannot be crafted to cause collisions. */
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
      let bucket = this.hashes[index] & (table.length - 1);
      while (table[bucket] !== 0) bucket = (bucket + 1) & (table.length - 1);
      table[bucket] = index + 1;
    }
    this.table = table;
  }
}

export function sameBytes({ bytes }: Workspace, one: number, other: number, length: number): boolean {
  for (let done = 0; done < length; done++) if (bytes[one + done] !== bytes[other + done]) return false;
  return true;
}
