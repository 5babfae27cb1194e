// Reads maps whose keys are not written with them. The input defines a shape, which is a list of keys under an id, and
// each map of that shape has only the id and the values.
import { Cost } from '../base/budget.js';
import type { CodecError } from '../base/errors.js';
import { MIB } from '../base/limits.js';
import type { TapeBuilder, TapeOwner } from './builder.js';
import type { Input, Span } from './input.js';
import { Kind, MapStyle, VARIANT_SHIFT } from './layout.js';

/** Shapes by id. A sequence hands them from one value to the next, and so from one thread to another. */
export type KeptShapes = ReadonlyMap<number, readonly string[]>;

export interface ShapeKeeper extends TapeOwner {
  /** Set while a sequence is read. A reader replaces it, and never changes it, because a value may be read again. */
  keptShapes: KeptShapes | undefined;
}

/** A shape lies in the workspace: a word with the number of keys, then the address and the length of each. */
const KEY_WORDS = 2;
/** Kept shapes outlive the limits on each value, so they have their own. */
const MAX_KEPT_BYTES = MIB;
const KEPT_KEY_OVERHEAD = 16;

export class RecordReader {
  /** The word index of each shape, by id. */
  private readonly shapes: number[] = [];
  private readonly defined = new Set<number>();
  /** For each open record: its slot, and its shape. */
  private readonly open: number[] = [];
  private hasRecords = false;
  /** The maps that are no records form a chain in the workspace. A link has a slot, then the previous link. */
  private lastMapLink = 0;

  constructor(
    private readonly input: Input,
    private readonly tape: TapeBuilder,
    private readonly keeper: ShapeKeeper,
  ) {
    // Each value of a sequence has a reader of its own, however short it is.
    tape.workspace.budget.charge(Cost.RARE_VALUE);
  }

  /** Stores a shape, and returns a handle for it. */
  newShape(count: number, nextKey: (index: number) => Span): number {
    const { workspace } = this.tape;
    workspace.budget.charge((count + 1) * Cost.VALUE);
    const shape = workspace.allocate((1 + count * KEY_WORDS) * Int32Array.BYTES_PER_ELEMENT) >> 2;
    workspace.words[shape] = count;
    for (let index = 0; index < count; index++) {
      const { address, length } = nextKey(index);
      workspace.words[shape + 1 + index * KEY_WORDS] = address;
      workspace.words[shape + 2 + index * KEY_WORDS] = length;
    }
    return shape;
  }

  /** An id must be below 2^15, since the tables are keyed by it. */
  define(id: number, shape: number): void {
    this.shapes[id] = shape;
    if (this.keeper.keptShapes !== undefined) this.defined.add(id);
  }

  shapeOf(id: number): number | undefined {
    const keys = this.shapes[id] === undefined ? this.keeper.keptShapes?.get(id) : undefined;
    if (keys !== undefined) {
      const { workspace } = this.tape;
      this.shapes[id] = this.newShape(keys.length, (index) => {
        const address = workspace.storeText(keys[index]);
        return { address, length: workspace.top - address };
      });
    }
    return this.shapes[id];
  }

  undefinedShape(offset?: number): CodecError {
    const cause = 'a record is not defined in the input; its writer may keep shared structures elsewhere';
    return this.input.malformed(cause, offset);
  }

  keyCount(shape: number): number {
    return this.tape.workspace.words[shape];
  }

  keyAt(shape: number, index: number): Span {
    const { words } = this.tape.workspace;
    return { address: words[shape + 1 + index * KEY_WORDS], length: words[shape + 2 + index * KEY_WORDS] };
  }

  /** Call this just before the MAP of a record is opened. */
  begin(shape: number): void {
    this.tape.workspace.budget.charge(2 * Cost.VALUE);
    this.dropClosed();
    this.open.push(this.tape.length, shape);
    this.hasRecords = true;
  }

  /** Call this before each value. If the value belongs to a record, it appends the key and returns true. */
  addDueKey(): boolean {
    const { tape, open } = this;
    this.dropClosed();
    if (open.length === 0 || open[open.length - 2] !== tape.parent) return false;
    if (tape.siblings % 2 === 0) {
      const { address, length } = this.keyAt(open[open.length - 1], tape.siblings >> 1);
      tape.owner.chargeCopy(length);
      tape.push(Kind.STRING, length, address, 0);
    }
    return true;
  }

  /** Call this just before any other MAP is opened. A writer that has records for objects uses maps only for a `Map`. */
  beginMap(): void {
    const { workspace, length } = this.tape;
    const link = workspace.allocate(2 * Int32Array.BYTES_PER_ELEMENT) >> 2;
    workspace.words[link] = length;
    workspace.words[link + 1] = this.lastMapLink;
    this.lastMapLink = link;
  }

  /** Call this when the whole value has been read. */
  finish(): void {
    const { tape } = this;
    const { words } = tape.workspace;
    for (let link = this.hasRecords ? this.lastMapLink : 0; link !== 0; link = words[link + 1]) {
      tape.setWord(words[link], 0, tape.word(words[link], 0) | (MapStyle.KEYED << VARIANT_SHIFT));
    }
    if (this.defined.size > 0) this.keepShapes();
  }

  /** An open container has a negative end. */
  private dropClosed(): void {
    const { tape, open } = this;
    while (open.length > 0 && tape.after(open[open.length - 2]) >= 0) {
      open.pop();
      open.pop();
    }
  }

  private keepShapes(): void {
    const { input, keeper } = this;
    const { words, bytes, budget } = this.tape.workspace;
    const kept = new Map(keeper.keptShapes);
    let room = MAX_KEPT_BYTES;
    const count = (keyBytes: number): void => {
      budget.charge(Cost.SLOT);
      room -= KEPT_KEY_OVERHEAD + keyBytes;
      if (room < 0) throw input.malformed('the keys that a sequence has defined take more than 1 MiB');
    };
    budget.charge(kept.size * Cost.VALUE);
    for (const [id, keys] of kept) if (!this.defined.has(id)) for (const key of keys) count(key.length);
    for (const id of this.defined) {
      const shape = this.shapes[id];
      const keys: string[] = [];
      for (let key = shape + 1; keys.length < words[shape]; key += KEY_WORDS) {
        count(words[key + 1]);
        budget.charge(Cost.VALUE + words[key + 1] * Cost.PARSED_BYTE);
        keys.push(bytes.toString('utf8', words[key], words[key] + words[key + 1]));
      }
      kept.set(id, keys);
    }
    keeper.keptShapes = kept;
  }
}
