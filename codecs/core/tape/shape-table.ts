import { Cost } from '../base/budget.js';
import { Kind, MapStyle } from './layout.js';
import type { Tape } from './tape.js';

const FNV_PRIME = 0x01000193;

/** Whether a MAP is a plain object with only string keys. */
export function isPlainObject(tape: Tape, map: number): boolean {
  for (let key = map + 1, end = tape.after(map); key < end; key = tape.after(key + 1)) {
    if (tape.kind(key) !== Kind.STRING) return false;
  }
  return tape.variant(map) === MapStyle.PLAIN;
}

/**
 * For a writer of records: gives an id to the keys of each plain object. When the ids run out, the oldest is used
 * again. Keys whose hashes collide share an id, which costs only another definition.
 */
export class ShapeTable {
  private readonly hashes: number[] = [];
  /** The map that defined each id. */
  private readonly maps: number[] = [];
  private nextId = 0;

  constructor(
    private readonly tape: Tape,
    private readonly capacity: number,
  ) {}

  /** Returns the id of the map's keys, or its complement (`~id`) if the writer must first define it. */
  idOf(map: number): number {
    const { tape, hashes, maps } = this;
    tape.workspace.budget.charge(tape.count(map) * Cost.VALUE);
    const hash = this.hashOf(map);
    let id = hashes.indexOf(hash);
    if (id >= 0 && this.hasSameKeys(map, maps[id])) return id;
    if (id < 0) id = this.nextId++ % this.capacity;
    hashes[id] = hash;
    maps[id] = map;
    return ~id;
  }

  private hashOf(map: number): number {
    const { tape } = this;
    const { bytes, budget } = tape.workspace;
    let hash = 0;
    for (let key = map + 1, end = tape.after(map); key < end; key = tape.after(key + 1)) {
      const length = tape.byteLength(key);
      budget.charge(length * Cost.WRITTEN_BYTE);
      hash = Math.imul(hash ^ ~length, FNV_PRIME);
      for (let at = tape.address(key), stop = at + length; at < stop; at++)
        hash = Math.imul(hash ^ bytes[at], FNV_PRIME);
    }
    // V8 compares small integers fastest.
    return hash >> 2;
  }

  private hasSameKeys(map: number, other: number): boolean {
    const { tape } = this;
    const { bytes } = tape.workspace;
    if (tape.count(map) !== tape.count(other)) return false;
    for (let key = map + 1, twin = other + 1, end = tape.after(map); key < end; key = tape.after(key + 1)) {
      const length = tape.byteLength(key);
      const first = tape.address(key);
      const second = tape.address(twin);
      if (length !== tape.byteLength(twin)) return false;
      for (let at = 0; at < length; at++) if (bytes[first + at] !== bytes[second + at]) return false;
      twin = tape.after(twin + 1);
    }
    return true;
  }
}
