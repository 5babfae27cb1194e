// Reads a JavaScript value into the tape.
//
// Plain arrays and objects are read recursively, which is fastest, but only down to MAX_RECURSION_DEPTH. Anything
// deeper, and every other kind, goes through the loop in `tree`.

import type { Context } from '../format/context.js';
import type { Format } from '../format/format.js';
import type { TapeBuilder } from '../tape/builder.js';
import { featuresOf, rowAt } from '../tape/kinds.js';
import { IntegerStyle, Kind, MapStyle, VARIANT_SHIFT } from '../tape/layout.js';
import { validityFault } from '../tape/validity.js';
import { findCollision } from '../transform/lowering/keys.js';
import { Describer, isScalar, type MemberKey } from './encode/describe.js';
import { Branch, Inner, Leaf } from './encode/parts.js';
import { addScalar, hasIdentity } from './encode/scalars.js';
import { SlotWriter } from './encode/slots.js';
import type { StoredKey } from './memory.js';
import type { ResolvedValueOptions, ValueOptions } from './option-types.js';
import { keepsSharing } from './options.js';
import { MAX_KEYS_IN_RECORD } from './wire.js';

const MAX_RECURSION_DEPTH = 48;

interface Frame {
  readonly slot: number;
  readonly branch: Branch;
  done: number;
}

/** A child that follows a key or a field's name has that text as its key. Any other child has its index. */
function keyOfNextChild({ branch: { children }, done }: Frame): MemberKey {
  const previous = done > 0 ? children[done - 1] : undefined;
  return previous instanceof Leaf && typeof previous.data === 'string' ? previous.data : done;
}

class ValueReader extends SlotWriter {
  /**
   * The slot of each object so far, if the target holds references or cycles are to be cut. Otherwise an object that
   * occurs twice is read twice.
   */
  private readonly seen: Map<unknown, number> | undefined;
  /** How deep the recursive fast path goes. It is 0 with `constants`, because any plain object might be a constant. */
  private readonly recursionLimit: number;
  private readonly omitsUndefined: boolean;
  private lastKey: StoredKey;
  private describer: Describer | undefined = undefined;
  private hasOtherKeys = false;

  constructor(
    tape: TapeBuilder,
    context: Context<ValueOptions>,
    private readonly targetFeatures: number,
    private readonly options: ResolvedValueOptions,
  ) {
    super(tape, context);
    this.seen = keepsSharing(targetFeatures, options) || options.cycles === 'ref' ? new Map() : undefined;
    this.recursionLimit = options.constants === undefined ? MAX_RECURSION_DEPTH : 0;
    this.omitsUndefined = options.omitUndefined === true;
    this.lastKey = this.memory.beginEncoding();
  }

  read(value: unknown): void {
    const { tape } = this;
    const { length: root, siblings } = tape;
    const end = this.value(value, root, '');
    this.storeBatch(end - 1);
    tape.length = end;
    tape.siblings = siblings + 1;
    this.memory.lastLength = end - root;
    if (this.keysMayCollide) this.refuseCollisions(root);
    tape.keysScanned = root === 0 && !this.hasOtherKeys;
  }

  private value(value: unknown, slot: number, key: MemberKey): number {
    if (typeof value === 'string') {
      this.string(value, slot);
    } else if (typeof value === 'number') {
      this.number(value, slot);
    } else if (typeof value === 'boolean') {
      this.put(slot, value ? Kind.TRUE : Kind.FALSE, 0, 0);
    } else if (value === null) {
      this.put(slot, Kind.NULL, 0, 0);
    } else if (value === undefined) {
      this.builderAt(slot).addUndefined();
    } else if (typeof value === 'object' && this.depth < this.recursionLimit) {
      return this.container(value, slot, key);
    } else {
      return this.tree(value, slot, key);
    }
    return slot + 1;
  }

  private container(value: { toJSON?: unknown }, slot: number, key: MemberKey): number {
    // Arrays are tested separately, because V8 sees few hidden classes for arrays and very many for objects.
    if (Array.isArray(value)) {
      if (value.constructor !== Array || (value as { toJSON?: unknown }).toJSON !== undefined)
        return this.tree(value, slot, key);
      return this.seen !== undefined && this.tryAddReference(value, slot) ? slot + 1 : this.array(value, value, slot);
    }
    const prototype = Object.getPrototypeOf(value);
    if ((prototype !== Object.prototype && prototype !== null) || value.toJSON !== undefined)
      return this.tree(value, slot, key);
    return this.seen !== undefined && this.tryAddReference(value, slot) ? slot + 1 : this.object(value, value, slot);
  }

  private array(array: readonly unknown[], source: unknown, slot: number): number {
    const { length } = array;
    this.open(slot, Kind.ARRAY, source);
    let next = slot + 1;
    for (let i = 0; i < length; i++) {
      const item = array[i];
      if (typeof item === 'number') this.number(item, next++);
      else next = this.value(item, next, i);
    }
    this.close(slot, length, next);
    return next;
  }

  private object(object: object, source: unknown, slot: number): number {
    this.open(slot, Kind.MAP, source);
    let next = slot + 1;
    let count = 0;
    const texts = Object.keys(object);
    // For a record, one Object.values call is far faster than a lookup for each key. A getter may delete properties
    // meanwhile, so the lengths are compared.
    const members = texts.length <= MAX_KEYS_IN_RECORD ? Object.values(object) : texts;
    const hasMembers = members !== texts && members.length === texts.length;
    for (let i = 0; i < texts.length; i++) {
      const text = texts[i];
      const member = hasMembers ? members[i] : (object as Record<string, unknown>)[text];
      if (this.omitsUndefined && this.isOmitted(member)) continue;
      let key: StoredKey | undefined;
      if (count < MAX_KEYS_IN_RECORD) {
        key = this.lastKey.next;
        if (key.text !== text) key = this.memory.keyAfter(this.lastKey, text);
      }
      if (key === undefined) {
        this.key(text, next);
      } else {
        this.put(next, key.head, key.length, key.address);
        this.lastKey = key;
      }
      next = this.value(member, next + 1, text);
      count++;
    }
    this.close(slot, count * 2, next);
    return next;
  }

  private isOmitted(member: unknown): boolean {
    if (member !== undefined && typeof member !== 'function' && typeof member !== 'symbol') return false;
    return !this.options.constants?.some(({ value }) => value === member);
  }

  /** Adds a reference and returns true if the value was seen before. Otherwise records that it will go in this slot. */
  private tryAddReference(value: unknown, slot: number): boolean {
    const earlier = this.seen?.get(value);
    this.seen?.set(value, earlier ?? slot);
    if (earlier === undefined) return false;
    this.builderAt(slot).addReference(earlier);
    return true;
  }

  /** Reads any value, to any depth. */
  private tree(root: unknown, slot: number, key: MemberKey): number {
    const frames: Frame[] = [];
    let next = this.step(root, slot, key, frames);
    while (frames.length > 0) {
      const frame = frames[frames.length - 1];
      const { kind, children } = frame.branch;
      if (frame.done >= children.length) {
        frames.pop();
        this.finish(frame.slot, frame.done, next);
        continue;
      }
      const childKey = keyOfNextChild(frame);
      const child = children[frame.done++];
      const start = next;
      next = this.step(child, start, childKey, frames);
      if (kind === Kind.MAP && frame.done % 2 === 1 && !(child instanceof Leaf)) this.noteKey(child, start);
    }
    return next;
  }

  /**
   * Notes a Map key that may collide with another. 1 and 1n are different keys in a Map but the same on the wire. So
   * are two equal objects, unless the target holds references.
   */
  private noteKey(key: unknown, slot: number): void {
    this.hasOtherKeys = true;
    if (typeof key === 'number' || typeof key === 'boolean') return;
    const kind = this.tape.kind(slot);
    this.keysMayCollide ||=
      !keepsSharing(this.targetFeatures, this.options) ||
      kind <= Kind.FLOAT ||
      kind === Kind.STRING ||
      kind === Kind.SYMBOL;
  }

  private finish(slot: number, children: number, end: number): void {
    this.close(slot, children, end);
    const layout = rowAt(this.tape, slot).children;
    if (layout !== 'items' && layout !== 'entries') this.validate(slot);
  }

  /** Reads a leaf, or opens a container and leaves its children to the caller. */
  private step(item: unknown, slot: number, key: MemberKey, frames: Frame[]): number {
    const source = item instanceof Inner ? item.value : item;
    if (source instanceof Leaf) return this.leaf(source, slot);
    const tracksIdentity = this.seen !== undefined && source === item;
    if (tracksIdentity && this.seen.has(source) && this.tryAddReference(source, slot)) return slot + 1;
    this.describer ??= new Describer(this.options, this.targetFeatures, this);
    const value = this.describer.describe(source, slot, key);
    if (typeof value !== 'object' || value === null) return this.primitive(value, slot);
    if (tracksIdentity && hasIdentity(value)) {
      // `toJSON` may return an object that also occurs elsewhere in the document.
      if (value !== source && !(value instanceof Leaf || value instanceof Branch) && this.tryAddReference(value, slot))
        return slot + 1;
      this.seen.set(source, slot);
    }
    if (value instanceof Leaf) return this.leaf(value, slot);
    if (isScalar(value)) {
      addScalar(this.context, this.builderAt(slot), value);
      this.refresh();
      return slot + 1;
    }
    if (!(value instanceof Branch) && this.depth < MAX_RECURSION_DEPTH) {
      return Array.isArray(value) ? this.array(value, item, slot) : this.object(value, item, slot);
    }
    const branch = value instanceof Branch ? value : this.plainBranch(value);
    this.open(slot, branch.kind | (branch.variant << VARIANT_SHIFT), item);
    this.tape.features |= featuresOf(branch.kind, branch.variant);
    frames.push({ slot, branch, done: 0 });
    return slot + 1;
  }

  private plainBranch(value: object): Branch {
    if (Array.isArray(value)) return new Branch(Kind.ARRAY, 0, value);
    const children: unknown[] = [];
    for (const [key, member] of Object.entries(value)) {
      if (!this.omitsUndefined || !this.isOmitted(member)) children.push(new Leaf(Kind.STRING, key), member);
    }
    return new Branch(Kind.MAP, MapStyle.PLAIN, children);
  }

  private primitive(value: unknown, slot: number): number {
    if (typeof value === 'bigint') {
      // An integer beyond 2^53 decodes to a bigint anyway. It may have been a plain integer, so it is not marked as a
      // BigInt.
      this.builderAt(slot).addInteger(
        value,
        Number.isSafeInteger(Number(value)) ? IntegerStyle.BIGINT : IntegerStyle.PLAIN,
      );
      this.refresh();
    } else if (typeof value === 'string') {
      // The string may be the key of a Map, so it must not be batched.
      this.key(value, slot);
    } else {
      this.value(value, slot, '');
    }
    return slot + 1;
  }

  private leaf({ kind, data, variant, encoding }: Leaf, slot: number): number {
    if (typeof data !== 'string') {
      if (!ArrayBuffer.isView(data)) throw this.refusal('A name or a text must be a string', slot);
      this.charge(data.length, slot);
      const tape = this.builderAt(slot);
      if (encoding === undefined) tape.addData(data, kind, variant);
      else tape.addForeign(kind, tape.workspace.storeBytes(data), data.length, encoding);
      this.refresh();
    } else if (kind === Kind.STRING && variant === 0) {
      this.key(data, slot);
    } else {
      this.text(data, slot, kind, variant);
    }
    if (this.tape.variant(slot) !== variant) throw this.refusal('An extension type must be an integer', slot);
    if (kind !== Kind.STRING && kind !== Kind.SYMBOL && kind !== Kind.BYTES) this.validate(slot);
    return slot + 1;
  }

  /** The value classes do not validate their arguments, and writers rely on the tape being valid. */
  private validate(slot: number): void {
    const fault = validityFault(this.tape, slot);
    if (fault !== undefined) throw this.refusal(`The value cannot be encoded: ${fault}`, slot);
  }

  private refuseCollisions(root: number): void {
    const { tape, context } = this;
    for (let slot = root; slot < tape.length; slot++) {
      const position = tape.kind(slot) === Kind.MAP ? findCollision(tape, slot) : -1;
      if (position < 0) continue;
      throw context.refusal(
        'Two values would become the same key',
        tape,
        tape.children(slot)[position * 2],
        'key-collision',
      );
    }
  }
}

/** Appends one value. What the target holds determines whether identity is kept, and which custom type is used. */
export function readValue(
  value: unknown,
  tape: TapeBuilder,
  context: Context<ValueOptions>,
  target: Pick<Format, 'holds'>,
  options: ResolvedValueOptions = context.options,
): void {
  new ValueReader(tape, context, target.holds.features, options).read(value);
}
