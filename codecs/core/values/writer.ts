// Builds a JavaScript value from a tape.
//
// Plain arrays and objects are built recursively, but only down to MAX_RECURSION_DEPTH. Anything deeper, anything
// shared and every other kind goes through the loop in `tree`.

import { Cost } from '../base/budget.js';
import type { Context } from '../format/context.js';
import { KINDS } from '../tape/kinds.js';
import { FIRST_CONTAINER, Flag, Kind, VARIANT_SHIFT } from '../tape/layout.js';
import { SlotMap } from '../tape/slot-map.js';
import type { Tape } from '../tape/tape.js';
import { CollisionMeter } from './decode/collisions.js';
import { ContainerBuilder } from './decode/containers.js';
import { foreignName, leafValue } from './decode/leaves.js';
import { allowsMember, countKeyLosses, define, isInherited, keepSparse, mayBeSmallIndex } from './decode/members.js';
import { reportsLosses } from './holds.js';
import { memoryOf, type ValueMemory } from './memory.js';
import type { ResolvedValueOptions } from './option-types.js';
import { wrapsNumbers } from './options.js';
import { RubySymbol } from './ruby-classes.js';
import { Area, Content, Head, TextForm } from './wire.js';

const MAX_RECURSION_DEPTH = 48;
const SLOT_WORDS = 4;
/** The steps to build a plain value, and the bytes that an array takes for each item. */
const PLAIN_VALUE_STEPS = 8;
const ITEM_BYTES = 8;
/** A Map or an object of many keys doubles its table as it grows. This is the peak, for each key or value. */
const TABLE_BYTES_PER_CHILD = 64;

/** The Buffer methods behind `toString`. Calling them directly skips argument checks that are costly for short text. */
interface BufferSlices {
  latin1Slice(start: number, end: number): string;
  ucs2Slice(start: number, end: number): string;
}

/**
 * A template for integer arrays. Once many small arrays from one `new Array` have survived a garbage collection, V8
 * allocates all later ones from that line in the old generation (allocation-site pretenuring), which is several times
 * slower for a long array. `slice()` is not subject to pretenuring.
 */
const ZEROS: readonly number[] = new Array(8192).fill(0);
const MIN_SLICED_LENGTH = 16;
/** A container with more children asks for its room on the heap first. */
const MANY_CHILDREN = 16384;

interface Frame {
  readonly slot: number;
  readonly kind: Kind;
  readonly shell: object | undefined;
  readonly children: unknown[];
}

/** Whether the next child of this container is the name of a class or a field. */
function expectsName({ kind, children: { length } }: Frame): boolean {
  const { hasLabel, children } = KINDS[kind];
  if (length === 0) return hasLabel === true && kind !== Kind.TAG;
  return children === 'fields' && length % 2 === 1;
}

class ValueWriter {
  private readonly memory: ValueMemory;
  // Nothing is allocated in the workspace from here on, so these views stay valid.
  private readonly words: Int32Array;
  private readonly floats: Float64Array;
  /** Indexes in `words`: of slot 0, of the next slot to write out, and of the first that is not prepared. */
  private readonly origin: number;
  private at: number;
  private prepared = 0;
  private readonly end: number;
  /** The text of the prepared slots. */
  private latin = '';
  private wide = '';
  private depth = 0;
  private readonly recursionLimit: number;
  private readonly countsLosses: boolean;
  private containers: ContainerBuilder | undefined = undefined;
  private collisions: CollisionMeter | undefined = undefined;
  /** For each shared slot so far, its index in `sharedValues`. */
  private shared: SlotMap | undefined = undefined;
  private sharedValues: unknown[] | undefined = undefined;
  /** The slots that were referred to while still open. */
  private cyclic: SlotMap | undefined = undefined;

  constructor(
    private readonly tape: Tape,
    root: number,
    private readonly context: Context,
    private readonly options: ResolvedValueOptions,
  ) {
    const { workspace } = tape;
    this.memory = memoryOf(workspace);
    this.memory.beginDecoding();
    this.words = workspace.words;
    this.floats = workspace.floats;
    this.origin = tape.base >> 2;
    this.at = this.origin + root * SLOT_WORDS;
    this.end = tape.after(root);
    const isPlain =
      options.maps !== 'map' && options.onObject === undefined && !options.exact && !wrapsNumbers(options);
    this.recursionLimit = isPlain ? MAX_RECURSION_DEPTH : 0;
    this.countsLosses = reportsLosses(context.options);
  }

  write(): unknown {
    return this.recursionLimit === 0 ? this.tree() : this.value();
  }

  private get collisionMeter(): CollisionMeter {
    this.collisions ??= new CollisionMeter(this.context.budget);
    return this.collisions;
  }

  private slotOf(at: number): number {
    return (at - this.origin) >> 2;
  }

  private prepare(at: number): void {
    const { tape, words } = this;
    const { kernels, area } = this.memory;
    const bytes = tape.workspace.bytes as Buffer & BufferSlices;
    this.prepared = this.origin + kernels.prepareSlots(tape.base, this.slotOf(at), this.end) * SLOT_WORDS;
    const latin = words[(area + Area.LATIN_LENGTH) >> 2];
    const units = words[(area + Area.UNITS_LENGTH) >> 2];
    this.context.budget.charge(((this.prepared - at) / SLOT_WORDS) * PLAIN_VALUE_STEPS + (latin + units) * Cost.BYTE);
    if (latin > 0) this.latin = bytes.latin1Slice(area + Area.LATIN, area + Area.LATIN + latin);
    if (units > 0) this.wide = bytes.ucs2Slice(area + Area.UNITS, area + Area.UNITS + units * 2);
  }

  private value(): unknown {
    const { words, at } = this;
    if (at >= this.prepared) this.prepare(at);
    this.at = at + SLOT_WORDS;
    const word3 = words[at + 3];
    switch (words[at]) {
      case Head.LATIN:
        return this.latin.substring(word3 >>> 16, word3 & 0xffff);
      case Kind.INT: {
        const low = words[at + 2];
        if (word3 === low >> 31) return low;
        return leafValue(this.context, this.tape, this.slotOf(at), this.options);
      }
      case Kind.MAP:
        if (word3 === Content.STRING_KEYS && this.depth < MAX_RECURSION_DEPTH) return this.object(at);
        break;
      case Kind.ARRAY:
        if (word3 === Content.INTEGERS) return this.integers(at);
        if (word3 === Content.NUMBERS) return this.numbers(at);
        if (this.depth < MAX_RECURSION_DEPTH) return this.array(at);
        break;
      case Kind.NULL:
        return null;
      case Kind.FALSE:
        return false;
      case Kind.TRUE:
        return true;
      case Kind.FLOAT:
        return this.floats[(at >> 1) + 1];
      case Head.WIDE:
        return this.wide.substring(word3 >>> 16, word3 & 0xffff);
    }
    this.at = at;
    return this.tree();
  }

  /** The text of a prepared STRING or SYMBOL. */
  private text(at: number): string {
    const word3 = this.words[at + 3];
    switch (this.words[at] >> VARIANT_SHIFT) {
      case TextForm.LATIN:
        return this.latin.substring(word3 >>> 16, word3 & 0xffff);
      case TextForm.WIDE:
        return this.wide.substring(word3 >>> 16, word3 & 0xffff);
      case TextForm.KEY:
        return this.memory.keyTexts[word3] ?? this.cacheKey(at, word3);
      case TextForm.LONG_ASCII:
        return this.tape.text(this.slotOf(at), 'latin1');
      default:
        return this.tape.text(this.slotOf(at));
    }
  }

  /**
   * Decodes and caches a key. Inherited names and small indexes need special handling and are never cached, so any key
   * in `keyTexts` is safe to assign directly.
   */
  private cacheKey(at: number, number: number): string {
    const text = this.tape.text(this.slotOf(at));
    if (isInherited(text) || mayBeSmallIndex(text)) return text;
    // Object.keys returns V8's interned copy of the name, which V8 can then compare by address.
    const [name] = Object.keys({ __proto__: null, [text]: null });
    this.memory.keyTexts[number] = name;
    return name;
  }

  private object(start: number): object {
    const { words } = this;
    const { keyTexts } = this.memory;
    const object: Record<string, unknown> = {};
    if (words[start + 1] > MANY_CHILDREN) this.context.budget.reserveHeap(words[start + 1] * TABLE_BYTES_PER_CHILD);
    this.depth++;
    for (let left = words[start + 1]; left > 0; left -= 2) {
      const { at } = this;
      const key = words[at] === Head.KEY ? keyTexts[words[at + 3]] : undefined;
      this.at = at + SLOT_WORDS;
      if (key === undefined) this.member(object, at, words[start + 1]);
      else object[key] = this.value();
    }
    this.depth--;
    if (this.countsLosses) countKeyLosses(this.context, this.tape, this.slotOf(start), object);
    return object;
  }

  private member(object: Record<string, unknown>, at: number, children: number): void {
    if (at >= this.prepared) this.prepare(at);
    const key = this.text(at);
    const value = this.value();
    this.collisionMeter.chargeName(key);
    if (mayBeSmallIndex(key)) keepSparse(object, key, children);
    if (!isInherited(key)) object[key] = value;
    else if (allowsMember(this.context, this.options, key, value, this.tape, this.slotOf(at) + 1))
      define(object, key, value);
  }

  // Arrays have three methods because V8 tracks the element kind for each `new Array` site. This keeps numbers unboxed.

  private array(start: number): unknown[] {
    const count = this.words[start + 1];
    if (count > MANY_CHILDREN) this.context.budget.reserveHeap(count * ITEM_BYTES);
    const array = new Array(count);
    this.depth++;
    for (let i = 0; i < count; i++) array[i] = this.value();
    this.depth--;
    return array;
  }

  private integers(start: number): number[] {
    const { words } = this;
    const count = words[start + 1];
    if (count === 0) return [];
    if (count > MANY_CHILDREN) this.context.budget.reserveHeap(count * ITEM_BYTES);
    const array = count >= MIN_SLICED_LENGTH && count <= ZEROS.length ? ZEROS.slice(0, count) : new Array(count);
    let at = start + SLOT_WORDS;
    for (let i = 0; i < count; i++, at += SLOT_WORDS) array[i] = words[at + 2];
    this.at = at;
    return array;
  }

  private numbers(start: number): number[] {
    const { words, floats } = this;
    const count = words[start + 1];
    if (count > MANY_CHILDREN) this.context.budget.reserveHeap(count * ITEM_BYTES);
    const array = new Array(count);
    let at = start + SLOT_WORDS;
    for (let i = 0; i < count; i++, at += SLOT_WORDS) {
      array[i] = words[at] === Kind.INT ? words[at + 2] : floats[(at >> 1) + 1];
    }
    this.at = at;
    return array;
  }

  /** Writes out any value, to any depth. */
  private tree(): unknown {
    const { tape, words } = this;
    const frames: Frame[] = [];
    for (;;) {
      const { at } = this;
      const slot = this.slotOf(at);
      let frame = frames.at(-1);
      let value: unknown;
      if (frame !== undefined && slot === tape.after(frame.slot)) {
        value = this.finish(frame);
        frames.pop();
        frame = frames.at(-1);
      } else {
        if (at >= this.prepared) this.prepare(at);
        const isPlain = words[at] === Kind.ARRAY || (words[at] === Kind.MAP && words[at + 3] === Content.STRING_KEYS);
        if (isPlain && this.depth < this.recursionLimit) {
          value = this.value();
        } else if (tape.kind(slot) < FIRST_CONTAINER) {
          value = this.leaf(slot, frame !== undefined && expectsName(frame));
        } else {
          frames.push(this.begin(slot));
          continue;
        }
      }
      if (frame === undefined) return value;
      frame.children.push(value);
    }
  }

  private leaf(slot: number, isName: boolean): unknown {
    const { tape, context, at } = this;
    const kind = tape.kind(slot);
    this.at = at + SLOT_WORDS;
    if (kind === Kind.REFERENCE) return this.resolveReference(slot);
    if (isName) return kind === Kind.SYMBOL ? this.text(at) : foreignName(context, tape, slot);
    if (kind === Kind.STRING) return this.rememberIfShared(slot, this.text(at));
    if (kind !== Kind.SYMBOL) return this.rememberIfShared(slot, leafValue(context, tape, slot, this.options));
    const name = this.text(at);
    // The name becomes a key in the table of all symbols.
    this.collisionMeter.chargeName(name);
    return this.rememberIfShared(slot, RubySymbol.for(name));
  }

  private rememberIfShared<Value>(slot: number, value: Value): Value {
    if (!this.tape.has(slot, Flag.SHARED)) return value;
    this.shared ??= new SlotMap();
    this.sharedValues ??= [];
    this.shared.set(slot, this.sharedValues.push(value) - 1);
    return value;
  }

  private resolveReference(slot: number): unknown {
    const target = this.tape.resolve(slot);
    const value = this.sharedValues?.[this.shared?.get(target) as number];
    if (slot < this.tape.after(target)) {
      this.cyclic = (this.cyclic ?? new SlotMap()).set(target, slot);
      if (value === undefined) throw this.cycleError(slot);
    }
    return value;
  }

  private cycleError(slot: number): Error {
    const reason = 'The value contains itself, and a function makes it from its finished content';
    return this.context.refusal(reason, this.tape, slot, 'cycle');
  }

  private begin(slot: number): Frame {
    const { context, tape } = this;
    this.containers ??= new ContainerBuilder(context, tape, this.options, this.collisionMeter);
    context.budget.charge(2 * Cost.VALUE + tape.count(slot) * Cost.SLOT);
    context.budget.reserveHeap(
      tape.count(slot) * (tape.kind(slot) === Kind.ARRAY ? 4 * ITEM_BYTES : TABLE_BYTES_PER_CHILD),
    );
    this.at += SLOT_WORDS;
    this.depth++;
    return {
      slot,
      kind: this.tape.kind(slot),
      shell: this.rememberIfShared(slot, this.containers.createShell(slot)),
      children: [],
    };
  }

  private finish({ slot, kind, shell, children }: Frame): unknown {
    let value = this.containers?.fill(slot, shell, children);
    const { onObject } = this.options;
    if (onObject !== undefined && value === shell && kind !== Kind.REGEXP && KINDS[kind].children !== 'items') {
      const replacement = onObject(value as object);
      if (replacement !== undefined) value = replacement;
    }
    if (value !== shell && this.cyclic?.get(slot) !== undefined) throw this.cycleError(slot);
    this.depth--;
    return this.rememberIfShared(slot, value);
  }
}

/**
 * Returns the value at `root` of a tape that is lowered to `valueHolds`. This modifies the tape, which cannot be used
 * afterwards.
 */
export function writeValue(
  tape: Tape,
  root: number,
  context: Context,
  options: ResolvedValueOptions = context.options,
): unknown {
  return new ValueWriter(tape, root, context, options).write();
}
