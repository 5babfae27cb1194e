// Builds a second tape that represents the document in plain JSON, and passes it to the JSON writer.

import { JS_DIALECT, regexpLetters, rubyRegexpVariant } from '../../core/base/regexp.js';
import type { Context } from '../../core/format/context.js';
import { indentOf } from '../../core/format/options.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import { KINDS, languageOf } from '../../core/tape/kinds.js';
import { BytesStyle, FIRST_ANNOTATION, FIRST_CONTAINER, Flag, Kind, Language } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import { SlotMap } from '../../core/tape/slot-map.js';
import type { Tape } from '../../core/tape/tape.js';
import { writeJson } from '../json/writer.js';
import { flaggedHead, JsonBuilder, LINK_FLAGS } from './json-builder.js';
import { type RubyForm, RubyForms } from './ruby-forms.js';
import {
  DUMP_STYLES,
  defaultFieldKind,
  ERROR_CLASSES,
  impliedErrorClass,
  JAVASCRIPT,
  type KeyKind,
  MAP_STYLES,
  type MemberName,
  SET_STYLES,
  SPELLINGS,
  wordFor,
} from './vocabulary.js';
import { hasPlainKeys, nameMembers } from './write-keys.js';
import { isPlainLeaf, writeLeafMembers } from './write-leaves.js';

class Writer {
  readonly out: TapeBuilder;
  private readonly json: JsonBuilder;
  private readonly ids = new SlotMap();
  private rubyForms: RubyForms | undefined = undefined;

  constructor(
    private readonly source: Tape,
    context: Context,
  ) {
    this.json = new JsonBuilder(source, context);
    this.out = this.json.tape;
  }

  /** Writes a leaf immediately. For anything else, returns a Descent that will write it. */
  value(slot: number): Descent | undefined {
    const { source, out } = this;
    const head = flaggedHead(source, slot);
    const kind = source.kind(slot);
    if (head === Kind.ARRAY) return this.items(slot);
    if (head === Kind.MAP && hasPlainKeys(source, slot)) return this.items(slot, Kind.MAP);
    if (kind !== Kind.REFERENCE && (kind >= FIRST_CONTAINER || head & LINK_FLAGS)) return this.form(slot);
    if (isPlainLeaf(source, slot)) {
      out.copyLeaf(source, slot);
      return undefined;
    }
    out.open(Kind.MAP);
    if (kind === Kind.REFERENCE) this.json.member('$ref', this.ids.get(source.resolve(slot)));
    else writeLeafMembers(this.json, slot);
    out.close();
    return undefined;
  }

  /** Writes a container's children in order or, with `keysOnly`, every other child. */
  private *items(container: number, kind = Kind.ARRAY, keysOnly = false): Descent {
    const { source } = this;
    this.out.open(kind);
    for (let item = container + 1, end = source.after(container); item < end; item = source.after(item)) {
      const inner = this.value(item);
      if (inner !== undefined) yield inner;
      if (keysOnly) item = source.after(item);
    }
    this.out.close();
  }

  private *member(name: MemberName, slot: number): Descent {
    this.json.name(name);
    const inner = this.value(slot);
    if (inner !== undefined) yield inner;
  }

  /** Writes the name of a class, module or field, as a plain string if it is an ordinary symbol. */
  private name(slot: number): void {
    if (flaggedHead(this.source, slot) === Kind.SYMBOL) this.json.text(slot);
    else runDescent(this.value(slot));
  }

  private named(tag: MemberName, container: number): void {
    this.json.name(tag);
    this.name(container + 1);
    this.json.language(container);
  }

  private rubyForm(slot: number): RubyForm | undefined {
    const kind = this.source.kind(slot);
    const mayBeValue = kind === Kind.VARIABLES || KINDS[kind].hasLanguage;
    if (!mayBeValue || kind === Kind.CLASS || languageOf(this.source, slot) !== Language.RUBY) return undefined;
    this.rubyForms ??= new RubyForms(this.source, this.out);
    return this.rubyForms.find(slot);
  }

  /** Writes one JSON object for a value, its flags, and as many of its annotations as are nested in the usual order. */
  private *form(slot: number): Descent {
    const { source, json, out } = this;
    out.open(Kind.MAP);
    if (source.has(slot, Flag.SHARED)) json.member('$id', this.ids.set(slot, this.ids.size + 1).size);
    if (source.has(slot, Flag.UNLINKED)) json.member('$unlinked', true);
    let core = slot;
    const sharesObject = (): boolean => core === slot || !source.has(core, Flag.UNLINKED);
    const peel = (kind: Kind): number | undefined => {
      if (source.kind(core) !== kind || !sharesObject()) return undefined;
      const annotation = core;
      core = source.annotated(core);
      return annotation;
    };
    let ruby = this.rubyForm(slot);
    const variables = ruby === undefined ? peel(Kind.VARIABLES) : undefined;
    if (source.kind(core) === Kind.EXTENDED && sharesObject()) {
      json.name('$extended');
      out.open(Kind.ARRAY);
      for (let module = peel(Kind.EXTENDED); module !== undefined; module = peel(Kind.EXTENDED)) this.name(module + 1);
      out.close();
    }
    const subclass = peel(Kind.SUBCLASS);
    if (subclass !== undefined) this.named('$subclass', subclass);
    const defaulted = peel(Kind.DEFAULTED);
    const spelled = peel(Kind.SPELLED);
    if (core !== slot) ruby = this.rubyForm(core);

    if (!sharesObject() || (ruby === undefined && source.kind(core) >= FIRST_ANNOTATION))
      yield this.member('$value', core);
    else if (ruby !== undefined) yield this.rubyMembers(ruby);
    else if (source.kind(core) >= FIRST_CONTAINER) yield this.containerMembers(core);
    else this.leafMembers(core);

    if (spelled !== undefined) {
      const variant = source.variant(spelled);
      json.member('$spelling', `${wordFor(SPELLINGS, variant) ?? variant}:${source.text(core + 1, 'base64')}`);
    }
    if (defaulted !== undefined) yield this.member('$default', source.after(core));
    if (variables !== undefined) {
      json.name('$variables');
      out.open(Kind.MAP);
      yield this.pairs(variables, source.after(variables + 1), 'variable');
      out.close();
    }
    out.close();
  }

  private leafMembers(slot: number): void {
    if (isPlainLeaf(this.source, slot)) {
      this.json.name('$value');
      this.out.copyLeaf(this.source, slot);
    } else {
      writeLeafMembers(this.json, slot);
    }
  }

  private *rubyMembers({ members, zone, set }: RubyForm): Descent {
    for (const [name, value] of Object.entries(members)) this.json.member(name as MemberName, value);
    if (zone !== undefined) yield this.member('$zone', zone);
    if (set === undefined) return;
    this.json.name('$set');
    yield this.items(set, Kind.ARRAY, true);
  }

  private *containerMembers(slot: number): Descent {
    const { source, json } = this;
    const kind = source.kind(slot);
    const variant = source.variant(slot);
    switch (kind) {
      case Kind.ARRAY:
      case Kind.SET:
        if (kind === Kind.SET) json.style(SET_STYLES, slot);
        json.name(kind === Kind.SET ? '$set' : variant === 0 ? '$value' : '$tuple');
        yield this.items(slot);
        break;
      case Kind.MAP:
        json.style(MAP_STYLES, slot);
        yield this.pairs(slot, slot + 1, 'string');
        break;
      case Kind.REGEXP: {
        const letters = regexpLetters(variant);
        const isJavaScript = (variant & JS_DIALECT) !== 0;
        yield this.member('$regexp', slot + 1);
        json.member('$flags', isJavaScript || rubyRegexpVariant(letters) === variant ? letters || undefined : variant);
        if (isJavaScript) json.member('$as', JAVASCRIPT);
        break;
      }
      case Kind.TAG:
        yield this.member('$tag', slot + 1);
        yield this.member('$value', slot + 2);
        break;
      case Kind.DUMPED_VALUE:
        this.named('$class', slot);
        json.style(DUMP_STYLES, slot);
        yield this.member('$value', slot + 2);
        break;
      case Kind.DUMPED_BYTES:
        this.named('$class', slot);
        if (source.kind(slot + 2) === Kind.BYTES && source.variant(slot + 2) === BytesStyle.UNLABELLED) {
          json.member('$bytes', source.text(slot + 2, 'base64'));
        } else {
          yield this.member('$dump', slot + 2);
        }
        break;
      default:
        this.named(kind === Kind.OBJECT ? '$class' : kind === Kind.STRUCT ? '$struct' : '$error', slot);
        if (kind === Kind.ERROR && !this.impliesItsClass(slot)) json.style(ERROR_CLASSES, slot);
        yield this.pairs(slot, slot + 2, defaultFieldKind(kind, languageOf(source, slot)));
    }
  }

  private impliesItsClass(error: number): boolean {
    const { source } = this;
    const name = flaggedHead(source, error + 1) === Kind.SYMBOL ? source.text(error + 1) : '';
    return source.variant(error) === impliedErrorClass(name);
  }

  /** Writes a container's pairs from `first` on: as members if their keys allow it, and otherwise as a list. */
  private *pairs(container: number, first: number, defaultKind: KeyKind): Descent {
    const { source, json, out } = this;
    const end = source.after(container);
    const members = nameMembers(source, first, end, defaultKind);
    if (members !== undefined) {
      if (members.kind !== defaultKind) json.member('$keys', members.kind);
      let key = first;
      for (const name of members.names) {
        out.addText(name);
        const inner = this.value(key + 1);
        if (inner !== undefined) yield inner;
        key = source.after(key + 1);
      }
      return;
    }
    const isMap = source.kind(container) === Kind.MAP;
    json.name(isMap ? '$map' : '$fields');
    out.open(Kind.ARRAY);
    for (let key = first; key < end; key = source.after(source.after(key))) {
      out.open(Kind.ARRAY);
      if (!isMap) this.name(key);
      for (const part of isMap ? [key, source.after(key)] : [key + 1]) {
        const inner = this.value(part);
        if (inner !== undefined) yield inner;
      }
      out.close();
    }
    out.close();
  }
}

export function write(tape: Tape, root: number, output: Output, context: Context): void {
  const writer = new Writer(tape, context);
  writer.out.reserve(2 * (tape.after(root) - root));
  runDescent(writer.value(root));
  writeJson(writer.out, 0, output, indentOf(context.options));
}
