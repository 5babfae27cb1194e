// The typed form: `{"__id":4,"__value":[null,true,1],"__type":9}`. Equal ids mean the same object. Ids are assigned as
// marshal-rs assigns them, so that the output of the two tools differs little.

import { hashKeyOf } from '../../core/base/hash-keys.js';
import type { Context } from '../../core/format/context.js';
import type { Descent } from '../../core/tape/descent.js';
import { KINDS } from '../../core/tape/kinds.js';
import { ClassStyle, DumpStyle, Feature, FIRST_CONTAINER, Flag, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { checkExpansion } from '../../core/transform/lowering/expansion.js';
import { BaseWriter } from './base-writer.js';
import { DEFAULT_NAME, TypeCode, TypeFlag } from './names.js';
import type { MarshalJsonOptions } from './options.js';

const TYPE_CODES = new Map<Kind, TypeCode>([
  [Kind.NULL, TypeCode.NIL],
  [Kind.FALSE, TypeCode.BOOLEAN],
  [Kind.TRUE, TypeCode.BOOLEAN],
  [Kind.FLOAT, TypeCode.FLOAT],
  [Kind.SYMBOL, TypeCode.SYMBOL],
  [Kind.REGEXP, TypeCode.REGEXP],
  [Kind.ARRAY, TypeCode.ARRAY],
  [Kind.OBJECT, TypeCode.OBJECT],
  [Kind.MAP, TypeCode.HASH],
  [Kind.DEFAULTED, TypeCode.HASH],
  [Kind.STRUCT, TypeCode.STRUCT],
]);

/** A value and the wrappers around it, which all share one JSON object. */
interface Layers {
  content: number;
  /** The SUBCLASS or DUMPED_VALUE. */
  wrapper?: number;
  modules: number[];
}

/**
 * Formats a float as Ruby dumps it: the shortest digits, with an exponent unless the decimal point is within them or
 * just before them.
 */
function floatText(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : String(value).replace('Infinity', 'inf');
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  const [mantissa, exponent] = value.toExponential().split('e');
  const digits = mantissa.replace(/\D/g, '');
  const power = Number(exponent);
  return power < -4 || power >= digits.length ? `${mantissa}e${power}` : String(value);
}

function isRubyObject(kind: Kind): boolean {
  return KINDS[kind].names === 'class' && KINDS[kind].json.as === 'object';
}

export class TypedWriter extends BaseWriter {
  private counter = 0;
  private readonly symbolIds = new Map<string, number>();
  /** The id plus one of each value written so far, indexed by slot. */
  private readonly ids: Int32Array;

  constructor(source: Tape, root: number, context: Context<MarshalJsonOptions>) {
    super(source, context);
    this.ids = new Int32Array(source.after(root));
    if (source.features & Feature.REFERENCE) checkExpansion(context, source, root);
  }

  value(start: number): Descent | undefined {
    const slot = this.source.resolve(start);
    if (this.source.kind(slot) > Kind.TRUE && !this.isFixnum(slot)) return this.node(slot);
    this.counter++;
    this.json.copyLeaf(this.source, slot);
    return undefined;
  }

  private symbolId(name: string): number {
    const key = hashKeyOf(name);
    const id = this.symbolIds.get(key) ?? this.counter++;
    this.symbolIds.set(key, id);
    return id;
  }

  /** A value has only one class in this form, so an inner subclass is dropped and any other inner class is refused. */
  private layersOf(outermost: number): Layers {
    const { source } = this;
    const layers: Layers = { content: outermost, modules: [] };
    let isPayload = false;
    for (;;) {
      const slot = layers.content;
      const kind = source.kind(slot);
      const hasClass = kind === Kind.CLASS || isRubyObject(kind);
      if (hasClass && layers.wrapper !== undefined) {
        throw this.context.refusal(
          'The typed form has no place for an object that dumps itself as another',
          source,
          slot,
        );
      }
      if (kind === Kind.VARIABLES) this.dropVariables(slot);
      else if (kind === Kind.EXTENDED && isPayload) this.lose('module-dropped', slot);
      else if (kind === Kind.EXTENDED) layers.modules.push(slot + 1);
      else if (kind !== Kind.SUBCLASS && kind !== Kind.DUMPED_VALUE) return layers;
      else if (layers.wrapper === undefined) layers.wrapper = slot;
      else this.lose('class-dropped', slot);
      isPayload ||= kind === Kind.DUMPED_VALUE;
      layers.content = source.resolve(kind === Kind.DUMPED_VALUE ? slot + 2 : source.annotated(slot));
      const isShared = source.has(layers.content, Flag.SHARED) && source.kind(layers.content) >= FIRST_CONTAINER;
      if (isShared) this.lose('shared-to-copy', slot);
    }
  }

  private openNode(): number {
    const { json } = this;
    json.open(Kind.MAP);
    this.keyword('__id');
    json.addInteger(0);
    this.keyword('__value');
    return json.length - 2;
  }

  private closeNode(idSlot: number, id: number, type: TypeCode): void {
    this.json.setWord(idSlot, 2, id);
    this.keyword('__type');
    this.json.addInteger(type);
    this.json.close();
  }

  private *node(slot: number): Descent {
    const { source, json, ids } = this;
    const counterBefore = this.counter;
    const { content, wrapper, modules } = this.layersOf(slot);
    const kind = source.kind(content);
    const named = wrapper ?? (isRubyObject(kind) ? content : undefined);
    for (const name of named === undefined ? modules : [...modules, named + 1]) this.symbolId(source.text(name));
    if (wrapper !== undefined) this.counter++;

    const isSymbol = kind === Kind.SYMBOL && slot === content;
    let id = isSymbol ? this.symbolId(source.text(slot)) : this.counter++;
    const idSlot = this.openNode();
    const type = this.typeOf(content);
    const work = this.content(content, type);
    if (work !== undefined) yield work;
    if (kind === Kind.ARRAY || kind === Kind.STRUCT || kind === Kind.DUMPED_BYTES) id = this.counter++;
    // A repeated copy of a shared value does not use up any ids.
    if (ids[slot] === 0) ids[slot] = id + 1;
    else this.counter = counterBefore;

    if (named !== undefined || kind === Kind.CLASS) {
      this.keyword('__class');
      this.text(this.textOf(named === undefined ? content : named + 1));
    }
    if (modules.length > 0) {
      this.keyword('__extensions');
      json.open(Kind.ARRAY);
      for (const module of modules.toReversed()) this.copyAsString(module);
      json.close();
    }
    const flags = this.flagsOf(wrapper ?? content);
    if (flags !== 0) {
      this.keyword('__flags');
      json.addInteger(flags);
    }
    this.closeNode(idSlot, ids[slot] - 1, type);
  }

  private flagsOf(slot: number): number {
    const variant = this.source.variant(slot);
    switch (this.source.kind(slot)) {
      case Kind.CLASS:
        return variant === ClassStyle.EITHER ? TypeFlag.OLD_MODULE : 0;
      case Kind.SUBCLASS:
        return TypeFlag.SUBCLASS;
      case Kind.DUMPED_VALUE:
        return variant === DumpStyle.DUMP_DATA ? TypeFlag.DUMP_DATA : TypeFlag.MARSHAL_DUMP;
      case Kind.DUMPED_BYTES:
        return TypeFlag.DUMP;
      default:
        return 0;
    }
  }

  private typeOf(slot: number): TypeCode {
    const { source } = this;
    const kind = source.kind(slot);
    if (source.isInteger(slot)) return this.isFixnum(slot) ? TypeCode.INTEGER : TypeCode.BIGNUM;
    if (kind === Kind.CLASS) return source.variant(slot) === ClassStyle.CLASS ? TypeCode.CLASS : TypeCode.MODULE;
    if (kind === Kind.DUMPED_BYTES) return source.kind(slot + 2) === Kind.STRING ? TypeCode.TEXT : TypeCode.BYTES;
    return TYPE_CODES.get(kind) ?? (this.isText(slot) ? TypeCode.TEXT : TypeCode.BYTES);
  }

  /** In Marshal an encoding is the symbol `E` and a boolean, and both use up ids. */
  private countEncoding(slot: number): void {
    if (this.source.kind(slot) === Kind.BYTES) return;
    this.symbolId('E');
    this.counter++;
  }

  private string(slot: number, type: TypeCode): void {
    this.countEncoding(slot);
    if (type === TypeCode.BYTES) {
      this.byteArray(slot);
      return;
    }
    if (this.source.kind(slot) === Kind.BYTES) this.lose('bytes-to-string', slot);
    this.copyAsString(slot);
  }

  private content(slot: number, type: TypeCode): Descent | undefined {
    const { source, json } = this;
    if (type === TypeCode.ARRAY) return this.items(slot);
    if (type === TypeCode.OBJECT) return this.fields(slot);
    if (type === TypeCode.HASH || type === TypeCode.STRUCT) return this.entries(slot);
    if (type <= TypeCode.INTEGER) json.copyLeaf(source, slot);
    else if (type === TypeCode.FLOAT) this.text(floatText(source.float(slot)));
    else if (type === TypeCode.BIGNUM) this.text(source.integerText(slot));
    else if (type === TypeCode.SYMBOL) this.copyAsString(slot);
    else if (type === TypeCode.CLASS || type === TypeCode.MODULE) json.addNull();
    else if (type !== TypeCode.REGEXP) this.string(source.kind(slot) === Kind.DUMPED_BYTES ? slot + 2 : slot, type);
    else {
      this.countEncoding(slot + 1);
      this.text(`/${this.textOf(slot + 1)}/${this.regexpLetters(slot)}`);
    }
    return undefined;
  }

  private *fields(slot: number): Descent {
    const { source } = this;
    this.json.open(Kind.MAP);
    for (let name = slot + 2, end = source.after(slot); name < end; name = source.after(name + 1)) {
      this.symbolId(source.text(name));
      this.text(this.fieldName(slot, name));
      const work = this.value(name + 1);
      if (work !== undefined) yield work;
    }
    this.closeMembers(slot);
  }

  private *entries(slot: number): Descent {
    const { source } = this;
    const isStruct = source.kind(slot) === Kind.STRUCT;
    const map = source.kind(slot) === Kind.DEFAULTED ? slot + 1 : slot;
    this.json.open(Kind.MAP);
    for (let key = map + (isStruct ? 2 : 1); key < source.after(map); key = source.after(source.after(key))) {
      const named = source.resolve(key);
      if (!isStruct && source.kind(named) === Kind.SYMBOL && source.textIs(named, DEFAULT_NAME)) {
        throw this.context.refusal(
          `The key :${DEFAULT_NAME} would read back as the default`,
          source,
          key,
          'key-collision',
        );
      }
      yield this.jsonKey('', key, () => this.value(key));
      const work = this.value(source.after(key));
      if (work !== undefined) yield work;
    }
    if (map !== slot) yield this.defaultEntry(map);
    this.closeMembers(slot);
  }

  private *defaultEntry(map: number): Descent {
    const { json, ids } = this;
    const key = json.length;
    json.addNull();
    const work = this.value(this.source.after(map));
    if (work !== undefined) yield work;
    // The key gets its id after the value does. The MAP inside a DEFAULTED has no id, so its entry in `ids` stores the
    // key's.
    ids[map] ||= ++this.counter;
    this.replaceByText(key, `{"__id":${ids[map] - 1},"__value":"${DEFAULT_NAME}","__type":${TypeCode.SYMBOL}}`);
  }
}
