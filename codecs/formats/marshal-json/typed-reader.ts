import { Cost } from '../../core/base/budget.js';
import { hashKeyOf } from '../../core/base/hash-keys.js';
import type { Descent } from '../../core/tape/descent.js';
import { ClassStyle, DumpStyle, FIRST_CONTAINER, FIRST_WITH_BYTES, Kind, SLOT_BYTES } from '../../core/tape/layout.js';
import { BaseReader } from './base-reader.js';
import { DEFAULT_NAME, memberOf, TypeCode, TypeFlag } from './names.js';

const MEMBERS = ['__id', '__type', '__value', '__class', '__flags', '__extensions'];
const WRAPPER_FLAGS = TypeFlag.SUBCLASS | TypeFlag.DUMP_DATA | TypeFlag.DUMP | TypeFlag.MARSHAL_DUMP;
const SPECIAL_FLOATS = new Map([
  ['nan', Number.NaN],
  ['inf', Infinity],
  ['-inf', -Infinity],
]);
/** Ruby 1.8 appends a NUL and low mantissa bits. They are ignored, because the digits already determine the value. */
const FLOAT_TEXT = /^([+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?)(?:\0|$)/i;

interface Node {
  readonly map: number;
  readonly type: TypeCode;
  readonly value: number;
  readonly className: number | undefined;
  readonly flags: number;
}

export class TypedReader extends BaseReader {
  /** The first occurrence of each id: its slot in the JSON, and the slot of the value that was built from it. */
  private readonly firstOccurrences = new Map<string, readonly [json: number, out: number]>();

  value(slot: number): Descent | undefined {
    const { json } = this;
    this.at(slot);
    if (json.kind(slot) === Kind.MAP) return this.node(slot);
    if (json.kind(slot) > Kind.TRUE && !json.isInteger(slot)) {
      throw this.malformed('in the typed form, only null, booleans and integers stand without __type', slot);
    }
    this.out.copyLeaf(json, slot);
    return undefined;
  }

  private expectUnsigned(slot: number | undefined, max: number, what: string, map: number): number {
    const value = slot !== undefined && this.json.kind(slot) === Kind.INT ? Number(this.json.integer(slot)) : -1;
    if (value >= 0 && value <= max) return value;
    throw this.malformed(`${what} must be an integer from 0 to ${max}`, slot ?? map);
  }

  private isSameJson(first: number, second: number): boolean {
    const { json } = this;
    const slots = json.after(first) - first;
    if (slots !== json.after(second) - second) return false;
    for (let left = first, right = second; left < first + slots; left++, right++) {
      const kind = json.kind(left);
      const hasBytes = kind >= FIRST_WITH_BYTES && kind < FIRST_CONTAINER;
      // Copies that differ deep down are compared again at each level, so the comparison is charged like a copy.
      this.context.chargeCopy(SLOT_BYTES + (hasBytes ? json.byteLength(left) : 0));
      if (kind !== json.kind(right)) return false;
      if (kind >= FIRST_CONTAINER && json.count(left) !== json.count(right)) return false;
      if (hasBytes && !json.bytes(left).equals(json.bytes(right))) return false;
      const isNumber = kind >= Kind.INT && kind <= Kind.FLOAT;
      if (isNumber && (json.word(left, 2) !== json.word(right, 2) || json.word(left, 3) !== json.word(right, 3))) {
        return false;
      }
    }
    return true;
  }

  /**
   * Adds a reference and returns true if the node repeats an earlier one with the same id. A copy that was edited
   * becomes a separate value, so that the edit is not lost.
   */
  private tryAddReference(id: number, { map, type, flags }: Node): boolean {
    const isScalar =
      type <= TypeCode.BIGNUM || type === TypeCode.SYMBOL || type === TypeCode.CLASS || type === TypeCode.MODULE;
    if (isScalar && !(flags & WRAPPER_FLAGS)) return false;
    const key = hashKeyOf(String(id));
    const first = this.firstOccurrences.get(key);
    if (first === undefined) this.firstOccurrences.set(key, [map, this.out.length]);
    if (first === undefined || !this.isSameJson(first[0], map)) return false;
    this.out.addReference(first[1]);
    return true;
  }

  private *node(map: number): Descent {
    const { json } = this;
    this.context.budget.charge(Cost.RARE_VALUE);
    const [idSlot, typeSlot, value, className, flagsSlot, extensions] = this.pick(map, MEMBERS);
    const id = this.expectUnsigned(idSlot, Number.MAX_SAFE_INTEGER, '__id', map);
    const type = this.expectUnsigned(typeSlot, TypeCode.STRUCT, '__type', map);
    const flags =
      flagsSlot === undefined ? 0 : this.expectUnsigned(flagsSlot, WRAPPER_FLAGS | TypeFlag.OLD_MODULE, '__flags', map);
    if (value === undefined) throw this.malformed('__value is missing', map);
    const node = { map, type, value, className, flags };
    if (this.tryAddReference(id, node)) return;

    const modules =
      extensions === undefined ? [] : json.children(this.expect(extensions, Kind.ARRAY, '__extensions', map));
    const levels =
      this.openModules(modules.reverse(), (name) => this.addStringAs(name, Kind.SYMBOL)) + this.openWrapper(node);
    const work = this.content(node);
    if (work !== undefined) yield work;
    this.closeLevels(levels);
  }

  private openNamed({ map, className }: Node, kind: Kind, variant = 0): void {
    const name = this.expect(className, Kind.STRING, '__class', map);
    this.out.open(kind, variant);
    this.addStringAs(name, Kind.SYMBOL);
  }

  /** Opens the subclass or dump that the flags specify, if any, and returns the number of levels opened. */
  private openWrapper(node: Node): number {
    const { map, type, className } = node;
    const flags = node.flags & WRAPPER_FLAGS;
    const hasOwnClass = type >= TypeCode.OBJECT && type !== TypeCode.HASH;
    if (flags === 0) {
      const isNamed =
        className !== undefined && this.json.kind(className) === Kind.STRING && !this.json.textIs(className, '');
      if (isNamed && !hasOwnClass) this.context.lose('class-dropped', this.json, map);
      return 0;
    }
    // If wrappers were nested, the JSON has only the outer class name. An inner subclass can be dropped; others cannot.
    const outer = flags === TypeFlag.SUBCLASS ? flags : flags & ~TypeFlag.SUBCLASS;
    if (hasOwnClass || (outer & (outer - 1)) !== 0) throw this.malformed('__flags needs more classes than one', map);
    if (outer !== flags) this.context.lose('class-dropped', this.json, map);
    if (outer === TypeFlag.DUMP && type !== TypeCode.TEXT && type !== TypeCode.BYTES) {
      throw this.malformed('the payload of _dump must be text or bytes', map);
    }
    if (outer === TypeFlag.SUBCLASS) this.openNamed(node, Kind.SUBCLASS);
    else if (outer === TypeFlag.DUMP) this.openNamed(node, Kind.DUMPED_BYTES);
    else
      this.openNamed(
        node,
        Kind.DUMPED_VALUE,
        outer === TypeFlag.DUMP_DATA ? DumpStyle.DUMP_DATA : DumpStyle.MARSHAL_DUMP,
      );
    return 1;
  }

  private content(node: Node): Descent | undefined {
    const { map, type, value } = node;
    const valueAs = (kind: Kind.STRING | Kind.ARRAY | Kind.MAP): number => this.expect(value, kind, '__value', map);
    if (type === TypeCode.ARRAY) return this.items(valueAs(Kind.ARRAY));
    if (type === TypeCode.OBJECT) return this.fields(node, this.membersOf(valueAs(Kind.MAP)));
    if (type === TypeCode.STRUCT) return this.struct(node, this.membersOf(valueAs(Kind.MAP)));
    if (type === TypeCode.HASH) return this.hash(this.membersOf(valueAs(Kind.MAP)));
    if (type <= TypeCode.INTEGER) this.immediate(node);
    else if (type === TypeCode.BYTES) this.addBytes(valueAs(Kind.ARRAY));
    else if (type === TypeCode.CLASS || type === TypeCode.MODULE) this.classReference(node);
    else this.fromText(type, valueAs(Kind.STRING));
    return undefined;
  }

  private immediate({ type, value }: Node): void {
    const { json } = this;
    const kind = json.kind(value);
    const isBoolean = kind === Kind.TRUE || kind === Kind.FALSE;
    const fits =
      type === TypeCode.NIL ? kind === Kind.NULL : type === TypeCode.BOOLEAN ? isBoolean : json.isInteger(value);
    if (!fits) throw this.malformed(`__value is not of the type ${type}`, value);
    this.out.copyLeaf(json, value);
  }

  private classReference({ map, type, className, flags }: Node): void {
    const moduleStyle = flags & TypeFlag.OLD_MODULE ? ClassStyle.EITHER : ClassStyle.MODULE;
    const name = this.expect(className, Kind.STRING, '__class', map);
    this.addStringAs(name, Kind.CLASS, 0, type === TypeCode.CLASS ? ClassStyle.CLASS : moduleStyle);
  }

  private fromText(type: TypeCode, slot: number): void {
    if (type === TypeCode.TEXT || type === TypeCode.SYMBOL) {
      this.addStringAs(slot, type === TypeCode.TEXT ? Kind.STRING : Kind.SYMBOL);
    } else if (type === TypeCode.BIGNUM) {
      this.addBignum(slot);
    } else if (type === TypeCode.FLOAT) {
      const text = this.json.text(slot);
      const value = SPECIAL_FLOATS.get(text) ?? Number(FLOAT_TEXT.exec(text)?.[1]);
      if (!Number.isFinite(value) && !SPECIAL_FLOATS.has(text)) throw this.malformed('a float is no number', slot);
      this.out.addFloat(value);
    } else {
      const text = this.json.text(slot);
      const end = text.lastIndexOf('/');
      if (!text.startsWith('/') || end === 0) throw this.malformed('a regexp must be /source/flags', slot);
      this.addRegexp(text.slice(1, end), text.slice(end + 1), slot);
    }
  }

  private *fields(node: Node, members: readonly number[]): Descent {
    this.openNamed(node, Kind.OBJECT);
    const isRange = this.json.textIs(node.className as number, 'Range');
    for (let at = 0; at < members.length; at += 2) {
      this.at(members[at]);
      this.addField(this.json.text(members[at]), isRange);
      const work = this.value(members[at + 1]);
      if (work !== undefined) yield work;
    }
    this.out.close();
  }

  /** Returns the slot of the symbol's name, if the parsed key is a symbol. */
  private symbolIn(key: number): number | undefined {
    const { json } = this;
    if (json.kind(key) !== Kind.MAP) return undefined;
    const [type, name] = [memberOf(json, key, '__type'), memberOf(json, key, '__value')];
    const isSymbol = type !== undefined && json.kind(type) === Kind.INT && json.integer(type) === TypeCode.SYMBOL;
    return isSymbol && name !== undefined && json.kind(name) === Kind.STRING ? name : undefined;
  }

  private *struct(node: Node, members: readonly number[]): Descent {
    this.openNamed(node, Kind.STRUCT);
    for (let at = 0; at < members.length; at += 2) {
      const name = this.symbolIn(this.parseKey(members[at], 0));
      if (name === undefined) throw this.malformed("a struct's member must be named by a symbol", members[at]);
      this.at(members[at]);
      this.addStringAs(name, Kind.SYMBOL);
      const work = this.value(members[at + 1]);
      if (work !== undefined) yield work;
    }
    this.out.close();
  }

  private isDefaultKey(key: number): boolean {
    const name = this.symbolIn(key);
    const flags = name === undefined ? undefined : memberOf(this.json, key, '__flags');
    return (
      name !== undefined &&
      this.json.textIs(name, DEFAULT_NAME) &&
      (flags === undefined || this.json.word(flags, 2) === 0)
    );
  }

  private *hash(members: readonly number[]): Descent {
    const { out } = this;
    const keys = Array.from({ length: members.length / 2 }, (_, entry) => this.parseKey(members[entry * 2], 0));
    const defaultEntry = keys.findLastIndex((key) => this.isDefaultKey(key));
    if (defaultEntry >= 0) out.open(Kind.DEFAULTED);
    out.open(Kind.MAP);
    for (const [entry, key] of keys.entries()) {
      if (entry === defaultEntry) continue;
      yield this.parsedKey(members[entry * 2], key);
      const work = this.value(members[entry * 2 + 1]);
      if (work !== undefined) yield work;
    }
    out.close();
    if (defaultEntry < 0) return;
    const work = this.value(members[defaultEntry * 2 + 1]);
    if (work !== undefined) yield work;
    out.close();
  }
}
