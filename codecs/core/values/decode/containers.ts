// Builds the JavaScript value of each container. It takes two steps, so that a child can refer to its own ancestor:
// `createShell` makes the empty object, and `fill` adds the content.

import { Cost } from '../../base/budget.js';
import { withoutStackTraces } from '../../base/errors.js';
import { lastIndexIn, sortCost } from '../../base/sorted.js';
import type { Context } from '../../format/context.js';
import { DumpStyle, FIRST_CONTAINER, Kind, MapStyle } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';
import { type RawRegexp, Tagged } from '../classes.js';
import { type RubyFieldsType, type RubyType, sameTag, type Tag, type TagType } from '../custom-types.js';
import { ERROR_CLASSES } from '../error-classes.js';
import { propertyName } from '../field-names.js';
import type { ResolvedValueOptions } from '../option-types.js';
import { keepsRegexps } from '../options.js';
import { RubyAnnotated, RubyBytes, RubyDump, RubyObject, RubyStruct } from '../ruby-classes.js';
import type { CollisionMeter } from './collisions.js';
import { wrappedFloat } from './leaves.js';
import { allowsMember, define, keepSparse, keepsOrder, mayBeSmallIndex } from './members.js';
import { RegexpCompiler } from './regexps.js';

const RUBY_LAYOUT_KINDS = {
  object: Kind.OBJECT,
  struct: Kind.STRUCT,
  marshal_dump: Kind.DUMPED_VALUE,
  _dump: Kind.DUMPED_BYTES,
};
/** The properties of an Error that are not enumerable. */
const NON_ENUMERABLE_ERROR_KEYS = ['message', 'stack', 'cause', 'errors'];

/** Creates an error without a stack trace, which would be ours rather than the sender's. */
function blankError(errorClass: number): Error {
  const error = withoutStackTraces(() => new ERROR_CLASSES[errorClass]());
  delete error.stack;
  return error;
}

/**
 * The keys that are integers and were decoded to numbers. They are sorted, because input can make a Set of them slow.
 */
function sortedIntegers(tape: Tape, slots: number[], children: unknown[], stride: number): Float64Array {
  const integers = new Float64Array(slots.length / stride);
  let count = 0;
  tape.workspace.budget.charge(sortCost(integers.length));
  for (let i = 0; i < slots.length; i += stride) {
    const key = children[i];
    if (typeof key === 'number' && tape.kind(tape.resolve(slots[i])) === Kind.INT) integers[count++] = key;
  }
  return integers.subarray(0, count).sort();
}

export class ContainerBuilder {
  private readonly regexps: RegexpCompiler;

  constructor(
    private readonly context: Context,
    private readonly tape: Tape,
    private readonly options: ResolvedValueOptions,
    private readonly collisions: CollisionMeter,
  ) {
    this.regexps = new RegexpCompiler(keepsRegexps(options), context.budget);
  }

  /** Returns the empty object, or undefined if the value can only be created from its finished content. */
  createShell(slot: number): object | undefined {
    const { tape } = this;
    switch (tape.kind(slot)) {
      case Kind.ARRAY:
        return [];
      case Kind.MAP:
        return this.fitsObject(slot) ? {} : new Map();
      case Kind.SET:
        return new Set();
      case Kind.TAG:
        return this.tagType(slot) === undefined ? new Tagged(0, null) : undefined;
      case Kind.ERROR:
        this.context.budget.charge(Cost.RARE_VALUE);
        return blankError(tape.variant(slot));
      case Kind.OBJECT:
      case Kind.STRUCT: {
        const type = this.rubyType(slot);
        if (type !== undefined) return type.decode === undefined ? Object.create(type.class.prototype) : undefined;
        return tape.kind(slot) === Kind.OBJECT ? new RubyObject('') : new RubyStruct('');
      }
      case Kind.DUMPED_VALUE: {
        const method = tape.variant(slot) === DumpStyle.DUMP_DATA ? '_dump_data' : 'marshal_dump';
        return this.rubyType(slot) === undefined ? new RubyDump('', null, method) : undefined;
      }
      case Kind.REGEXP:
      case Kind.DUMPED_BYTES:
        return undefined;
      default:
        return new RubyAnnotated(null, { variables: {} });
    }
  }

  /** Returns the finished value. In `children`, the names of classes and fields are strings. */
  fill(slot: number, shell: object | undefined, children: unknown[]): unknown {
    const { tape } = this;
    const [first, second] = children;
    switch (tape.kind(slot)) {
      case Kind.ARRAY:
        for (const item of children) (shell as unknown[]).push(item);
        return shell;
      case Kind.MAP:
        return shell instanceof Map
          ? this.map(slot, shell, children)
          : this.assignMembers(slot, shell as object, children, 0);
      case Kind.SET:
        return this.set(slot, shell as Set<unknown>, children);
      case Kind.REGEXP:
        return this.regexps.value(first as RawRegexp['source'], tape.variant(slot));
      case Kind.TAG:
        return this.tagged(slot, shell, second);
      case Kind.ERROR:
        return this.error(slot, shell as Error, children);
      case Kind.OBJECT:
      case Kind.STRUCT:
        return this.record(slot, shell, children);
      case Kind.DUMPED_VALUE:
        if (shell !== undefined) return Object.assign(shell, { className: first, value: second });
        return this.rubyType(slot)?.decode?.(second as never);
      case Kind.DUMPED_BYTES: {
        const dump = new RubyBytes(first as string, second as RubyBytes['payload']);
        const type = this.rubyType(slot);
        return type?.as === '_dump' ? type.decode(dump.bytes) : dump;
      }
      default:
        return this.annotated(slot, shell as RubyAnnotated, children);
    }
  }

  private fitsObject(map: number): boolean {
    const { tape, options } = this;
    if (options.maps === 'map' || tape.variant(map) === MapStyle.KEYED) return false;
    for (let key = map + 1, end = tape.after(map); key < end; key = tape.after(key + 1)) {
      if (tape.kind(tape.resolve(key)) !== Kind.STRING) return false;
    }
    if (keepsOrder(tape, map)) return true;
    if (!options.exact) this.context.lose('key-order', tape, map);
    return !options.exact;
  }

  /**
   * Assigns the key-value pairs from index `start` on to `object`. With a `prefix`, the keys are instance variables.
   */
  private assignMembers(slot: number, object: object, children: unknown[], start: number, prefix?: string): object {
    const { context, tape, options } = this;
    const slots = tape.children(slot);
    for (let i = start; i < children.length; i += 2) {
      const key = prefix === undefined ? (children[i] as string) : propertyName(children[i] as string, prefix);
      const value = children[i + 1];
      // `toJSON` drops the `@` of an instance variable.
      const name = prefix === '@' && key.startsWith('@') ? key.slice(1) : key;
      if (!allowsMember(context, options, name, value, tape, slots[i + 1])) continue;
      this.collisions.chargeName(key);
      if (Object.hasOwn(object, key)) context.lose('duplicate-key', tape, slots[i + 1]);
      if (mayBeSmallIndex(key)) keepSparse(object, key, children.length);
      if (key in object) define(object, key, value);
      else (object as Record<string, unknown>)[key] = value;
    }
    return object;
  }

  /** A Map or Set treats 1.0 as 1, and -0.0 as 0. So -0.0, and a float that equals an integer key, becomes a Float. */
  private wrapCollidingFloats(slots: number[], children: unknown[], stride: number): void {
    const { tape } = this;
    let integers: Float64Array | undefined;
    for (let i = 0; i < slots.length; i += stride) {
      const slot = tape.resolve(slots[i]);
      if (tape.kind(slot) !== Kind.FLOAT || !Number.isSafeInteger(children[i])) continue;
      integers ??= sortedIntegers(tape, slots, children, stride);
      const collides = Object.is(children[i], -0) || lastIndexIn(integers, children[i] as number) >= 0;
      if (collides) children[i] = wrappedFloat(tape, slot);
    }
  }

  private map(slot: number, map: Map<unknown, unknown>, children: unknown[]): Map<unknown, unknown> {
    const { context, tape, options } = this;
    const slots = tape.children(slot);
    this.wrapCollidingFloats(slots, children, 2);
    this.collisions.chargeKeys(children, 2);
    for (let i = 0; i < children.length; i += 2) {
      const key = children[i];
      if (typeof key === 'string' && !allowsMember(context, options, key, children[i + 1], tape, slots[i + 1]))
        continue;
      if (options.inert) this.refuseNestedKeys(slots[i]);
      const { size } = map;
      if (map.set(key, children[i + 1]).size > size) continue;
      if (tape.kind(tape.resolve(slots[i])) !== Kind.STRING) {
        throw context.refusal('Two values would become the same key', tape, slots[i], 'key-collision');
      }
      context.lose('duplicate-key', tape, slots[i]);
    }
    return map;
  }

  /** Inner maps are filled first, so this looks at a slot for at most two of the keys around it. */
  private refuseNestedKeys(key: number): void {
    const { context, tape } = this;
    for (let slot = key, end = tape.after(key); slot < end; slot++) {
      if (tape.kind(slot) !== Kind.MAP) continue;
      const nested = tape.children(slot).find((child, i) => i % 2 === 0 && tape.kind(child) >= FIRST_CONTAINER);
      if (nested !== undefined) throw context.refusal('A key within a key is a container', tape, nested, 'too-deep');
    }
  }

  private set(slot: number, set: Set<unknown>, children: unknown[]): Set<unknown> {
    const slots = this.tape.children(slot);
    this.wrapCollidingFloats(slots, children, 1);
    this.collisions.chargeKeys(children, 1);
    for (const [i, member] of children.entries()) {
      if (set.has(member)) this.context.lose('duplicate-member', this.tape, slots[i]);
      set.add(member);
    }
    return set;
  }

  private tagOf(slot: number): Tag {
    const { tape } = this;
    return tape.kind(slot + 1) === Kind.STRING ? tape.text(slot + 1) : tape.integer(slot + 1);
  }

  private tagType(slot: number): TagType<unknown> | undefined {
    return this.options.types?.find(
      (type): type is TagType<unknown> => 'tag' in type && sameTag(type.tag, this.tagOf(slot)),
    );
  }

  private tagged(slot: number, shell: object | undefined, value: unknown): unknown {
    if (shell === undefined) return this.tagType(slot)?.decode(value);
    const tag = this.tagOf(slot);
    const constant = this.options.constants?.find((entry) => 'tag' in entry && sameTag(entry.tag, tag));
    return constant !== undefined && value === null ? constant.value : Object.assign(shell, { tag, value });
  }

  private error(slot: number, error: Error, children: unknown[]): Error {
    this.assignMembers(slot, error, children, 1);
    for (const key of NON_ENUMERABLE_ERROR_KEYS)
      if (Object.hasOwn(error, key)) define(error, key, Reflect.get(error, key), false);
    if (error.name !== children[0]) define(error, 'name', children[0], false);
    return error;
  }

  private rubyType(slot: number): RubyType | undefined {
    const { tape } = this;
    const { types } = this.options;
    if (types === undefined || tape.kind(slot + 1) !== Kind.SYMBOL) return undefined;
    const name = tape.text(slot + 1);
    return types.find(
      (type): type is RubyType =>
        'ruby' in type && type.ruby === name && RUBY_LAYOUT_KINDS[type.as ?? 'object'] === tape.kind(slot),
    );
  }

  private record(slot: number, shell: object | undefined, children: unknown[]): unknown {
    const type = this.rubyType(slot) as RubyFieldsType<unknown> | undefined;
    const usualPrefix = type === undefined ? '@' : '';
    const prefix = this.tape.kind(slot) === Kind.OBJECT ? (this.options.instanceVarPrefix ?? usualPrefix) : undefined;
    if (type === undefined) {
      const record = shell as RubyObject;
      record.className = children[0] as string;
      this.assignMembers(slot, record.fields, children, 1, prefix);
      return record;
    }
    const fields = this.assignMembers(slot, shell ?? {}, children, 1, prefix);
    return type.decode === undefined ? fields : type.decode(fields);
  }

  private annotated(slot: number, shell: RubyAnnotated, children: unknown[]): RubyAnnotated {
    const kind = this.tape.kind(slot);
    const [first, second] = children;
    const isNamed = kind === Kind.EXTENDED || kind === Kind.SUBCLASS;
    shell.value = isNamed ? second : first;
    if (kind === Kind.EXTENDED) shell.annotation = { module: first as string };
    else if (kind === Kind.SUBCLASS) shell.annotation = { subclass: first as string };
    else if (kind === Kind.DEFAULTED) shell.annotation = { default: second };
    else {
      const variables = this.assignMembers(slot, {}, children, 1, this.options.instanceVarPrefix ?? '@');
      shell.annotation = { variables: variables as Record<string, unknown> };
    }
    return shell;
  }
}
