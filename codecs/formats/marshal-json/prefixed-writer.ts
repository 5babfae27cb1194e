// The prefixed form: `"__symbol__name"`, `{"__class":"__symbol__User","__type":"object","__symbol__@id":1}`.
import { floatText } from '../../core/base/float-text.js';
import type { Descent } from '../../core/tape/descent.js';
import { ClassStyle, DumpStyle, FIRST_CONTAINER, Kind } from '../../core/tape/layout.js';
import { BaseWriter } from './base-writer.js';
import {
  DEFAULT_NAME,
  EXTENDS_NAME,
  isInTypedForm,
  memberOf,
  NULL_KEY,
  SYMBOL_PREFIX,
  specialPrefixOf,
  type Tag,
  tagOf,
} from './names.js';

const UNDERSCORE = 0x5f;
/** A string key that would be misread is escaped: it is written as `__object__` and its JSON, like any complex key. */
const ESCAPED_TYPE_KEY = '__object__"__type"';
const NO_MODULES: readonly number[] = [];

/** The source tape must have no references. */
export class PrefixedWriter extends BaseWriter {
  value(slot: number): Descent | undefined {
    const kind = this.source.kind(slot);
    if (kind >= FIRST_CONTAINER) return this.annotated(slot, false);
    this.leaf(slot, NO_MODULES, false);
    return undefined;
  }

  private symbol(slot: number): void {
    this.text(SYMBOL_PREFIX + this.source.text(slot));
  }

  private openTagged(tag: Tag, addClass?: () => void): void {
    this.json.open(Kind.MAP);
    if (addClass !== undefined) {
      this.keyword('__class');
      addClass();
    }
    this.keyword('__type');
    this.keyword(tag);
  }

  private addModules(modules: readonly number[]): void {
    if (modules.length === 0) return;
    this.keyword(EXTENDS_NAME);
    this.json.open(Kind.ARRAY);
    for (const module of modules) this.symbol(module + 1);
    this.json.close();
  }

  private dropModules(modules: readonly number[]): void {
    for (const module of modules) this.lose('module-dropped', module);
  }

  /** A string that starts with `__symbol__` would be read back as a symbol, so it is written as bytes. */
  private staysText(slot: number): boolean {
    return this.isText(slot) && !this.leadingText(slot, SYMBOL_PREFIX.length).startsWith(SYMBOL_PREFIX);
  }

  /** Returns the start of the text, or '' unless it begins with an underscore, as every special prefix does. */
  private leadingText(slot: number, length: number): string {
    const { source } = this;
    if (source.workspace.bytes[source.address(slot)] !== UNDERSCORE) return '';
    return source.bytes(slot).toString('latin1', 0, length);
  }

  private string(slot: number, modules: readonly number[], inSubclass: boolean): void {
    // In Marshal the encoding is attached to the subclass wrapper, so the string inside is text only with `stringMode:
    // 'utf8'`.
    if (this.staysText(slot) && (!inSubclass || this.context.options.stringMode === 'utf8')) {
      if (this.source.kind(slot) === Kind.BYTES) this.lose('bytes-to-string', slot);
      this.dropModules(modules);
      this.copyAsString(slot);
      return;
    }
    this.openTagged('bytes');
    this.keyword('data');
    this.byteArray(slot);
    this.addModules(modules);
    this.json.close();
  }

  private leaf(slot: number, modules: readonly number[], inSubclass: boolean): void {
    const { source, json } = this;
    const kind = source.kind(slot);
    if (kind === Kind.STRING || kind === Kind.BYTES || kind === Kind.FOREIGN_STRING) {
      this.string(slot, modules, inSubclass);
      return;
    }
    this.dropModules(modules);
    if (kind === Kind.SYMBOL) {
      this.symbol(slot);
    } else if (kind === Kind.CLASS) {
      this.classReference(slot);
    } else if (source.isInteger(slot) && !this.isFixnum(slot)) {
      this.openTagged('bigint');
      this.keyword('value');
      this.text(source.integerText(slot));
      json.close();
    } else if (kind === Kind.FLOAT && !Number.isFinite(source.float(slot))) {
      this.lose('non-finite-to-null', slot);
      json.addNull();
    } else {
      json.copyLeaf(source, slot);
    }
  }

  private classReference(slot: number): void {
    const style = this.source.variant(slot);
    this.openTagged(style === ClassStyle.CLASS ? 'class' : 'module', () => this.text(this.textOf(slot)));
    if (style !== ClassStyle.CLASS) {
      this.keyword('__old');
      this.json.addBoolean(style === ClassStyle.EITHER);
    }
    this.json.close();
  }

  private annotated(outermost: number, inSubclass: boolean): Descent | undefined {
    const { source } = this;
    const modules: number[] = [];
    let slot = outermost;
    for (; source.kind(slot) === Kind.VARIABLES || source.kind(slot) === Kind.EXTENDED; slot = source.annotated(slot)) {
      if (source.kind(slot) === Kind.EXTENDED) modules.push(slot);
      else this.dropVariables(slot);
    }
    const kind = source.kind(slot);
    if (kind === Kind.ARRAY) {
      this.dropModules(modules);
      return this.items(slot);
    }
    if (kind === Kind.MAP || kind === Kind.DEFAULTED) return this.hash(slot, modules);
    if (kind >= FIRST_CONTAINER) return this.tagged(slot, modules);
    this.leaf(slot, modules, inSubclass);
    return undefined;
  }

  private key(slot: number): Descent | undefined {
    const { source } = this;
    const kind = source.kind(slot);
    if (kind === Kind.NULL) {
      this.keyword(NULL_KEY);
    } else if (kind === Kind.FLOAT) {
      this.text(`__float__${floatText(source.float(slot))}`);
    } else if (this.isFixnum(slot)) {
      this.text(`__integer__${source.integerText(slot)}`);
    } else if (kind === Kind.SYMBOL || this.isPlainKey(slot)) {
      return this.value(slot);
    } else {
      return this.jsonKey(this.printsAsArray(slot) ? '__array__' : '__object__', slot, () => this.value(slot));
    }
    return undefined;
  }

  private isPlainKey(slot: number): boolean {
    const kind = this.source.kind(slot);
    const isText = (kind === Kind.STRING || kind === Kind.BYTES) && this.isText(slot);
    return isText && specialPrefixOf(this.leadingText(slot, Infinity)) === undefined;
  }

  private printsAsArray(outermost: number): boolean {
    const { source } = this;
    let slot = outermost;
    while (source.kind(slot) === Kind.VARIABLES || source.kind(slot) === Kind.EXTENDED) slot = source.annotated(slot);
    return source.kind(slot) === Kind.ARRAY;
  }

  private *hash(slot: number, modules: readonly number[]): Descent {
    const { source, json } = this;
    const map = source.kind(slot) === Kind.DEFAULTED ? slot + 1 : slot;
    const object = json.open(Kind.MAP);
    let isKey = true;
    for (let child = map + 1, end = source.after(slot); child < end; child = source.after(child), isKey = !isKey) {
      const isDefault = child === source.after(map);
      if (isDefault) this.keyword(DEFAULT_NAME);
      const work = isKey && !isDefault ? this.key(child) : this.value(child);
      if (work !== undefined) yield work;
    }
    this.addModules(modules);
    this.closeMembers(slot);
    if (tagOf(json, object) !== undefined || (object === 0 && isInTypedForm(json, object))) {
      this.replaceByText((memberOf(json, object, '__type') as number) - 1, ESCAPED_TYPE_KEY);
    }
  }

  private *fields(slot: number): Descent {
    const { source } = this;
    for (let name = slot + 2, end = source.after(slot); name < end; name = source.after(name + 1)) {
      if (source.kind(slot) === Kind.OBJECT) this.text(SYMBOL_PREFIX + this.fieldName(slot, name));
      else this.symbol(name);
      const work = this.value(name + 1);
      if (work !== undefined) yield work;
    }
  }

  private *tagged(slot: number, modules: readonly number[]): Descent {
    const { source, json } = this;
    const kind = source.kind(slot);
    if (kind === Kind.REGEXP) this.openTagged('regexp');
    else this.openTagged(kind === Kind.STRUCT ? 'struct' : 'object', () => this.symbol(slot + 1));

    if (kind === Kind.REGEXP) {
      this.keyword('expression');
      this.text(this.textOf(slot + 1));
      this.keyword('flags');
      this.text(this.regexpLetters(slot));
    } else if (kind === Kind.OBJECT) {
      yield this.fields(slot);
    } else if (kind === Kind.STRUCT) {
      this.keyword('__members');
      json.open(Kind.MAP);
      yield this.fields(slot);
      this.closeMembers(slot);
    } else if (kind === Kind.DUMPED_BYTES) {
      this.keyword('__userDefined');
      this.byteArray(slot + 2);
    } else {
      const isData = source.variant(slot) === DumpStyle.DUMP_DATA;
      this.keyword(kind === Kind.SUBCLASS ? '__wrapped' : isData ? '__data' : '__userMarshal');
      const work = this.annotated(slot + 2, kind === Kind.SUBCLASS);
      if (work !== undefined) yield work;
    }
    this.addModules(modules);
    this.closeMembers(slot);
  }
}
