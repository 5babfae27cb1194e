import type { Descent } from '../../core/tape/descent.js';
import { ClassStyle, DumpStyle, Kind } from '../../core/tape/layout.js';
import { BaseReader } from './base-reader.js';
import {
  DEFAULT_NAME,
  EXTENDS_NAME,
  memberOf,
  NULL_KEY,
  SYMBOL_PREFIX,
  specialPrefixOf,
  type Tag,
  tagOf,
} from './names.js';

const UNDERSCORE = 0x5f;
/** The first of these members that an `object` has determines its kind. */
const SELECTORS = ['__data', '__wrapped', '__userDefined', '__userMarshal'] as const;
const COMMON_MEMBERS = ['__type', '__class', EXTENDS_NAME];

export class PrefixedReader extends BaseReader {
  value(slot: number): Descent | undefined {
    const kind = this.json.kind(slot);
    this.at(slot);
    if (kind === Kind.MAP) return this.object(slot);
    if (kind === Kind.ARRAY) return this.items(slot);
    if (kind === Kind.STRING && this.isSymbol(slot)) this.addName(slot);
    else this.out.copyLeaf(this.json, slot);
    return undefined;
  }

  private startsWithUnderscore(slot: number): boolean {
    return this.json.byteLength(slot) > 0 && this.json.workspace.bytes[this.json.address(slot)] === UNDERSCORE;
  }

  private isSymbol(slot: number): boolean {
    return (
      this.startsWithUnderscore(slot) &&
      this.json.bytes(slot).toString('latin1', 0, SYMBOL_PREFIX.length) === SYMBOL_PREFIX
    );
  }

  /** Appends a class, module or field name, for which the `__symbol__` prefix is optional. */
  private addName(slot: number): void {
    this.at(slot);
    this.addStringAs(slot, Kind.SYMBOL, this.isSymbol(slot) ? SYMBOL_PREFIX.length : 0);
  }

  private nameText(slot: number): string {
    return this.json.text(slot).slice(this.isSymbol(slot) ? SYMBOL_PREFIX.length : 0);
  }

  private *object(map: number): Descent {
    const { json } = this;
    const extended = memberOf(json, map, EXTENDS_NAME);
    const modules = extended === undefined ? [] : json.children(this.expect(extended, Kind.ARRAY, EXTENDS_NAME, map));
    const levels = this.openModules(modules, (name) => this.addName(name));
    this.at(map);
    const tag = tagOf(json, map);
    if (tag === undefined) yield this.hash(map);
    else if (tag === 'struct') yield this.struct(map);
    else if (tag === 'object') yield this.instance(map);
    else this.leaf(map, tag);
    this.closeLevels(levels);
  }

  private leaf(map: number, tag: Tag): void {
    const { json } = this;
    if (tag === 'bytes') {
      this.addBytes(this.expect(this.pick(map, ['data', '__type', EXTENDS_NAME])[0], Kind.ARRAY, 'data', map));
    } else if (tag === 'bigint') {
      this.addBignum(this.expect(this.pick(map, ['value', '__type', EXTENDS_NAME])[0], Kind.STRING, 'value', map));
    } else if (tag === 'regexp') {
      const [source, flags] = this.pick(map, ['expression', 'flags', '__type', EXTENDS_NAME]);
      const letters = flags === undefined ? '' : json.text(this.expect(flags, Kind.STRING, 'flags', map));
      this.addRegexp(json.text(this.expect(source, Kind.STRING, 'expression', map)), letters, map);
    } else {
      const [isOld, , name] = this.pick(map, ['__old', ...COMMON_MEMBERS]);
      const moduleStyle = isOld !== undefined && json.kind(isOld) === Kind.TRUE ? ClassStyle.EITHER : ClassStyle.MODULE;
      const text = this.nameText(this.expect(name, Kind.STRING, '__class', map));
      this.out.addText(text, Kind.CLASS, tag === 'class' ? ClassStyle.CLASS : moduleStyle);
    }
  }

  /** Opens a container, appends its class name, and returns the JSON slot of that name. */
  private openNamed(map: number, kind: Kind, variant = 0): number {
    const name = this.expect(memberOf(this.json, map, '__class'), Kind.STRING, '__class', map);
    this.out.open(kind, variant);
    this.addName(name);
    return name;
  }

  private *struct(map: number): Descent {
    const members = this.membersOf(
      this.expect(this.pick(map, ['__members', ...COMMON_MEMBERS])[0], Kind.MAP, '__members', map),
    );
    this.openNamed(map, Kind.STRUCT);
    for (let at = 0; at < members.length; at += 2) {
      this.addName(members[at]);
      const work = this.value(members[at + 1]);
      if (work !== undefined) yield work;
    }
    this.out.close();
  }

  private *instance(map: number): Descent {
    const selector = SELECTORS.find((name) => memberOf(this.json, map, name) !== undefined);
    if (selector === undefined) {
      yield this.variables(map);
      return;
    }
    const inner = this.pick(map, [selector, ...COMMON_MEMBERS])[0] as number;
    if (selector === '__userDefined') {
      this.openNamed(map, Kind.DUMPED_BYTES);
      this.at(inner);
      this.addBytes(this.expect(inner, Kind.ARRAY, selector, map));
    } else {
      const style = selector === '__data' ? DumpStyle.DUMP_DATA : DumpStyle.MARSHAL_DUMP;
      this.openNamed(map, selector === '__wrapped' ? Kind.SUBCLASS : Kind.DUMPED_VALUE, style);
      const work = this.value(inner);
      if (work !== undefined) yield work;
    }
    this.out.close();
  }

  private *variables(map: number): Descent {
    const isRange = this.nameText(this.openNamed(map, Kind.OBJECT)) === 'Range';
    const members = this.membersOf(map);
    for (let at = 0; at < members.length; at += 2) {
      const name = members[at];
      if (COMMON_MEMBERS.some((common) => this.json.textIs(name, common))) continue;
      this.at(name);
      this.addField(this.nameText(name), isRange);
      const work = this.value(members[at + 1]);
      if (work !== undefined) yield work;
    }
    this.out.close();
  }

  private key(name: number): Descent | undefined {
    const { json, out } = this;
    const text = this.startsWithUnderscore(name) ? json.text(name) : '';
    const prefix = specialPrefixOf(text);
    if (prefix === undefined || prefix === SYMBOL_PREFIX) return this.value(name);
    if (prefix === '__array__' || prefix === '__object__')
      return this.parsedKey(name, this.parseKey(name, prefix.length));
    const number = text.slice(prefix.length);
    this.at(name);
    if (prefix === NULL_KEY) out.addNull();
    else if (prefix === '__integer__' && /^-?\d+$/.test(number)) out.addIntegerText(number);
    else out.addFloat(Number(number));
    return undefined;
  }

  private *hash(map: number): Descent {
    const { json, out } = this;
    const members = this.membersOf(map);
    const fallback = memberOf(json, map, DEFAULT_NAME);
    const hasDefault = fallback !== undefined && json.kind(fallback) !== Kind.NULL;
    if (hasDefault) out.open(Kind.DEFAULTED);
    out.open(Kind.MAP);
    for (let at = 0; at < members.length; at += 2) {
      if (json.textIs(members[at], DEFAULT_NAME) || json.textIs(members[at], EXTENDS_NAME)) continue;
      const keyWork = this.key(members[at]);
      if (keyWork !== undefined) yield keyWork;
      const work = this.value(members[at + 1]);
      if (work !== undefined) yield work;
    }
    out.close();
    if (!hasDefault) return;
    const work = this.value(fallback);
    if (work !== undefined) yield work;
    out.close();
  }
}
