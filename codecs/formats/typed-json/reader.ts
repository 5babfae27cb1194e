// Parses the text as plain JSON, then builds the values that the JSON represents.

import { Cost } from '../../core/base/budget.js';
import { quote } from '../../core/base/errors.js';
import { hashKeyOf } from '../../core/base/hash-keys.js';
import { jsRegexpVariant, rubyRegexpVariant } from '../../core/base/regexp.js';
import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import type { Input } from '../../core/tape/input.js';
import { languageOf } from '../../core/tape/kinds.js';
import { BytesStyle, CollectionStyle, Feature, Flag, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { validityFault } from '../../core/tape/validity.js';
import { lower } from '../../core/transform/lowering/lower.js';
import { emitDateTime } from '../../core/transform/ruby/date.js';
import { read as readJson } from '../json/reader.js';
import { Form, ParsedJson } from './form.js';
import { newJsonTape } from './json-builder.js';
import { KEY_CHOICES, readKey } from './read-keys.js';
import { addStringAs, LEAF_READERS } from './read-leaves.js';
import { detailsOf, readDate, readDecimal, reformOf, timeOf, zoneOf } from './read-ruby.js';
import { TimeEmitter } from './time-emitter.js';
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
} from './vocabulary.js';

const TIME_CLASSES = { Time: 'Time', DateTime: 'DateTime', TimeWithZone: 'TimeWithZone' } as const;

class Reader {
  private readonly source: Tape;
  /** By `$id`: the JSON object that has it, and the slot of the value that was built from it. */
  private readonly built = new Map<string, { form: number; slot: number }>();
  /** By `$id`: the JSON object that has it. This index is built only when a reference comes before its target. */
  private forms: Map<string, number> | undefined = undefined;
  /** The slots to validate once all references are resolved, each followed by the slot of its JSON. */
  private readonly unchecked: number[] = [];
  private cachedTimeEmitter: TimeEmitter | undefined = undefined;

  constructor(
    private readonly json: ParsedJson,
    private readonly out: TapeBuilder,
  ) {
    this.source = json.tape;
  }

  run(): void {
    const { unchecked } = this;
    runDescent(this.value(0));
    for (let index = 0; index < unchecked.length; index += 2) {
      const fault = validityFault(this.out, unchecked[index]);
      if (fault !== undefined) throw this.json.fault(unchecked[index + 1], fault);
    }
  }

  private get timeEmitter(): TimeEmitter {
    this.cachedTimeEmitter ??= new TimeEmitter(this.out);
    return this.cachedTimeEmitter;
  }

  /** Reads a JSON leaf immediately. For anything else, returns a Descent that will read it. */
  private value(slot: number): Descent | undefined {
    const { source } = this;
    const kind = source.kind(slot);
    this.out.derivingFrom(source, slot);
    if (kind === Kind.ARRAY) return this.items(slot, kind, 0);
    if (kind !== Kind.MAP) {
      this.out.copyLeaf(source, slot);
      return undefined;
    }
    for (let key = slot + 1, end = source.after(slot); key < end; key = source.after(key + 1)) {
      if (this.json.startsWithDollar(key)) return this.form(new Form(this.json, slot));
    }
    return this.items(slot, kind, 0);
  }

  private *items(container: number, kind: Kind, variant: number): Descent {
    const { source } = this;
    this.out.open(kind, variant);
    for (let item = container + 1, end = source.after(container); item < end; item = source.after(item)) {
      const inner = this.value(item);
      if (inner !== undefined) yield inner;
    }
    this.out.close();
  }

  private *child(slot: number): Descent {
    const inner = this.value(slot);
    if (inner !== undefined) yield inner;
  }

  /** Reads the name of a class, module or field. A plain string stands for a symbol here. */
  private *name(slot: number): Descent {
    this.out.derivingFrom(this.source, slot);
    if (this.source.kind(slot) === Kind.STRING) addStringAs(this.out, this.source, slot, Kind.SYMBOL);
    else yield this.child(slot);
  }

  /** Opens a container whose content must be checked. */
  private open(form: Form, kind: Kind, variant = 0): void {
    this.out.derivingFrom(this.source, form.slot);
    this.unchecked.push(this.out.open(kind, variant), form.slot);
  }

  private idIn(slot: number): string | undefined {
    const { source } = this;
    if (source.isInteger(slot)) return source.integerText(slot);
    return source.kind(slot) === Kind.STRING ? source.text(slot) : undefined;
  }

  private takeId(form: Form, name: MemberName): string {
    const id = this.idIn(form.take(name));
    if (id === undefined) throw form.invalidMember(name, 'an integer or a string');
    return id;
  }

  private formWithId(id: string): number | undefined {
    const { source } = this;
    if (this.forms === undefined) {
      this.forms = new Map();
      this.out.owner.budget.charge(source.length * Cost.SLOT);
      for (let map = 0; map < source.length; map++) {
        if (source.kind(map) !== Kind.MAP) continue;
        for (let key = map + 1, end = source.after(map); key < end; key = source.after(key + 1)) {
          const found = source.textIs(key, '$id') ? this.idIn(key + 1) : undefined;
          if (found !== undefined) this.forms.set(hashKeyOf(found), map);
        }
      }
    }
    return this.forms.get(hashKeyOf(id));
  }

  /**
   * On the tape a reference must point backwards. So a target that comes later in the JSON is built here instead, and
   * its original position becomes the reference.
   */
  private *reference(form: Form): Descent {
    const id = this.takeId(form, '$ref');
    form.finish();
    const target = this.built.get(hashKeyOf(id))?.slot;
    if (target === this.out.length) throw this.json.fault(form.slot, `the value ${quote(id)} is only a $ref to itself`);
    if (target !== undefined) {
      this.out.addReference(target);
      return;
    }
    const later = this.formWithId(id);
    if (later === undefined) {
      const cause = `no value has the $id ${quote(id)}; a key of your own is written "$$ref"`;
      throw this.json.fault(form.take('$ref'), cause);
    }
    yield this.child(later);
  }

  /** Registers a form's `$id`. If the value was already built, appends a reference to it and returns false. */
  private define(form: Form): boolean {
    const id = this.takeId(form, '$id');
    const earlier = this.built.get(hashKeyOf(id));
    if (earlier === undefined) this.built.set(hashKeyOf(id), { form: form.slot, slot: this.out.length });
    else if (earlier.form !== form.slot)
      throw this.json.fault(form.take('$id'), `two values have the $id ${quote(id)}`);
    else if (earlier.slot < this.out.length) this.out.addReference(earlier.slot);
    else throw this.json.fault(form.slot, `the value ${quote(id)} is only a $ref to itself`);
    return earlier === undefined;
  }

  private *form(form: Form): Descent {
    const { out, source } = this;
    if (form.tag === '$ref') {
      yield this.reference(form);
      return;
    }
    if (form.has('$id') && !this.define(form)) return;
    const { length: outermost, depth } = out;
    if (form.has('$variables')) this.open(form, Kind.VARIABLES);
    const modules = form.has('$extended') ? source.children(form.takeOfKind('$extended', Kind.ARRAY, 'an array')) : [];
    for (const module of modules) {
      this.open(form, Kind.EXTENDED);
      yield this.name(module);
    }
    if (form.has('$subclass')) {
      this.open(form, Kind.SUBCLASS);
      yield this.name(form.take('$subclass'));
    }
    if (form.has('$default')) this.open(form, Kind.DEFAULTED);
    const spelling = form.has('$spelling') ? this.openSpelled(form) : undefined;

    out.derivingFrom(source, form.slot);
    const readLeaf = form.tag && LEAF_READERS[form.tag];
    if (readLeaf === undefined) yield this.content(form);
    else readLeaf(form, out);
    if (form.tag === '$simple') this.unchecked.push(out.length - 1, form.slot);

    if (spelling !== undefined) {
      out.addData(spelling);
      out.close();
    }
    if (form.has('$default')) yield this.child(form.take('$default'));
    while (out.depth > depth + (form.has('$variables') ? 1 : 0)) out.close();
    if (form.has('$variables')) {
      const variables = new Form(this.json, form.takeOfKind('$variables', Kind.MAP, 'an object'));
      yield this.pairs(variables, '$fields', 'variable');
      variables.finish();
    }
    if (form.has('$unlinked')) {
      form.takeOfKind('$unlinked', Kind.TRUE, 'true');
      if (out.kind(outermost) !== Kind.REFERENCE) out.flag(outermost, Flag.UNLINKED);
    }
    form.finish();
  }

  private openSpelled(form: Form): Buffer {
    const wanted = `the name of a format (${Object.keys(SPELLINGS).join(', ')}), a colon and base64`;
    const [, word = '', bytes] = /^(\w+):(.*)$/.exec(form.text('$spelling', wanted)) ?? [];
    if (!Object.hasOwn(SPELLINGS, word) && !/^\d{1,3}$/.test(word)) throw form.invalidMember('$spelling', wanted);
    this.open(form, Kind.SPELLED, SPELLINGS[word] ?? Number(word));
    return form.base64('$spelling', bytes);
  }

  private *content(form: Form): Descent {
    const { out } = this;
    switch (form.tag) {
      case '$value':
        yield this.child(form.take('$value'));
        break;
      case '$tuple':
        yield this.items(form.takeOfKind('$tuple', Kind.ARRAY, 'an array'), Kind.ARRAY, CollectionStyle.FROZEN);
        break;
      case '$set':
        yield this.items(form.takeOfKind('$set', Kind.ARRAY, 'an array'), Kind.SET, form.choice('$as', SET_STYLES, 0));
        break;
      case '$time':
        yield this.time(form);
        break;
      case '$date':
        readDate(form, out);
        break;
      case '$decimal':
        readDecimal(form, out);
        break;
      case '$regexp':
        this.open(form, Kind.REGEXP, this.regexpVariant(form));
        yield this.child(form.take('$regexp'));
        out.close();
        break;
      case '$tag':
        this.open(form, Kind.TAG);
        yield this.child(form.take('$tag'));
        yield this.child(form.take('$value'));
        out.close();
        break;
      case '$class':
        yield form.has('$value') || form.has('$bytes') || form.has('$dump')
          ? this.dump(form)
          : this.object(form, '$class');
        break;
      case '$struct':
      case '$error':
        yield this.object(form, form.tag);
        break;
      default:
        out.open(Kind.MAP, form.choice('$as', MAP_STYLES, 0));
        yield this.pairs(form, '$map', 'string');
    }
  }

  private regexpVariant(form: Form): number {
    const isJavaScript = form.choice('$as', { [JAVASCRIPT]: true }, false);
    if (!isJavaScript && form.has('$flags') && this.source.isInteger(form.take('$flags'))) {
      return form.integer('$flags', 0, 255);
    }
    const wanted = isJavaScript ? 'some of the letters dgimsuvy' : 'some of the letters mixn, or a number';
    const letters = form.has('$flags') ? form.text('$flags', wanted) : '';
    const variant = isJavaScript ? jsRegexpVariant(letters) : rubyRegexpVariant(letters);
    if (variant === undefined) throw form.invalidMember('$flags', wanted);
    return variant;
  }

  private *time(form: Form): Descent {
    const time = timeOf(form);
    const rubyClass = form.choice('$as', TIME_CLASSES, 'Time');
    if (rubyClass === 'DateTime') {
      emitDateTime(this.out, time, reformOf(form));
      return;
    }
    const details = detailsOf(form, this.out);
    if (rubyClass === 'TimeWithZone') {
      this.timeEmitter.openZoned(time, details);
      yield this.child(form.take('$zone'));
      this.out.derivingFrom(this.source, form.slot);
      this.timeEmitter.closeZoned(time, details);
    } else if (form.has('$as') || form.has('$zone') || form.has('$order') || form.has('$subnano')) {
      this.timeEmitter.time(time, { ...details, zone: zoneOf(form) });
    } else {
      this.out.addTime(time);
    }
  }

  private *dump(form: Form): Descent {
    const hasValue = form.has('$value');
    if (hasValue) this.open(form, Kind.DUMPED_VALUE, form.classVariant(DUMP_STYLES));
    else this.open(form, Kind.DUMPED_BYTES, form.classVariant());
    yield this.name(form.take('$class'));
    if (hasValue || form.has('$dump')) yield this.child(form.take(hasValue ? '$value' : '$dump'));
    else this.out.addData(form.base64('$bytes'), Kind.BYTES, BytesStyle.UNLABELLED);
    this.out.close();
  }

  private *object(form: Form, tag: '$class' | '$struct' | '$error'): Descent {
    const name = form.take(tag);
    if (tag === '$error') {
      const implied = impliedErrorClass(this.source.kind(name) === Kind.STRING ? this.source.text(name) : '');
      this.open(form, Kind.ERROR, form.choice('$as', ERROR_CLASSES, implied));
    } else if (tag === '$class') {
      this.open(form, Kind.OBJECT, form.classVariant());
    } else {
      this.open(form, Kind.STRUCT);
    }
    const { out } = this;
    const defaultKind = defaultFieldKind(out.kind(out.parent), languageOf(out, out.parent));
    yield this.name(name);
    yield this.pairs(form, '$fields', defaultKind);
  }

  /** Reads the pairs of the container that is open, from a list or from members, and closes it. */
  private *pairs(form: Form, list: '$map' | '$fields', defaultKind: KeyKind): Descent {
    const { source, out } = this;
    if (form.has(list)) {
      for (const pair of source.children(form.takeOfKind(list, Kind.ARRAY, 'an array of [key, value] pairs'))) {
        if (source.kind(pair) !== Kind.ARRAY || source.count(pair) !== 2) {
          throw this.json.fault(pair, `each item of ${list} must be an array of a key and a value`);
        }
        yield list === '$map' ? this.child(pair + 1) : this.name(pair + 1);
        yield this.child(source.after(pair + 1));
      }
    } else {
      const kind = form.choice('$keys', KEY_CHOICES, defaultKind);
      for (const key of form.dataKeys.splice(0)) {
        out.derivingFrom(source, key);
        readKey(this.json, key, kind, out);
        const inner = this.value(key + 1);
        if (inner !== undefined) yield inner;
      }
    }
    out.close();
  }
}

export function read(input: Input, tape: TapeBuilder, context: Context): void {
  const parsed = newJsonTape(context);
  parsed.readingFrom(input);
  readJson(input, parsed, context);
  parsed.trim();
  // As in any JSON object, the last of repeated names wins.
  const unique = lower(context, { tape: parsed, root: 0, mayRepeatKeys: false }, { features: Feature.BIG_INTEGER });
  // The input has been read to its end, so a JSON Pointer locates an exceeded limit better than a byte offset would.
  tape.readingFrom(undefined);
  tape.reserve(unique.tape.length);
  new Reader(new ParsedJson(unique.tape, input), tape).run();
  tape.readingFrom(input);
}
