// What a conversion must give, according to docs/losses.md, "Near forms" in docs/formats.md, and what the target
// declares that it holds. This file must use nothing of the library's lowering, or a fault there would cancel out.
import { isUtf8 } from 'node:buffer';
import { basicKindsLackedBy, declaredBy } from '../../support/formats.js';
import { bytes, float, floatText, integer, print, string, timeText } from './nodes.js';
import { UNDECLARED } from './undeclared.js';

const RUBY_VALUE_FEATURES = ['TIME', 'TIME_OFFSET', 'DATE', 'DECIMAL', 'RATIONAL', 'SET'];
const RANGE_OF_64_BITS = { min: -(2n ** 63n), max: 2n ** 64n - 1n };
const NULL = () => ({ kind: 'null' });

const mapOf = (pairs) => ({ kind: 'map', entries: pairs.map(([name, value]) => [string(name), value]) });
const below = (pointer, name) => `${pointer}/${String(name).replaceAll('~', '~0').replaceAll('/', '~1')}`;

/** The compact JSON of a key. The generated keys are null, integers, text, and arrays of those. */
function keyJson(key) {
  if (key.kind === 'array') return `[${key.items.map(keyJson)}]`;
  return key.text === undefined ? String(key.value ?? null) : JSON.stringify(key.text);
}

const keyText = (key) => key.text ?? keyJson(key);

/** One conversion. Each method named after a kind returns the node that the target gets for a node of that kind. */
class Lowering {
  results = new Map();
  ancestors = new Set();
  isCopying = false;

  /** `report` collects `losses`, each `{ name, pointer }`, and `refusals`, each `{ code, pointer }`. */
  constructor(
    readonly target,
    readonly report,
    readonly source,
  ) {}

  has(feature) {
    return this.target.has(feature) || (this.target.rubyValues === 'emit' && RUBY_VALUE_FEATURES.includes(feature));
  }

  holds(feature, node) {
    return this.has(feature) && (!this.target.hasPartly(feature) || this.target.accepts(print(node)));
  }

  lose(name, pointer, result?) {
    this.report.losses.push({ name, pointer });
    return result;
  }

  refuse(code, pointer) {
    this.report.refusals.push({ code, pointer });
    return NULL();
  }

  lower(node, pointer) {
    // Copying a shared string is no loss.
    if (node.kind === 'string' && (this.target.copiesScalars || !this.has('REFERENCE'))) this.results.delete(node);
    if (this.results.has(node) && this.has('REFERENCE')) return this.results.get(node);
    if (this.ancestors.has(node)) return this.refuse('cycle', pointer);
    // The values inside a copy are part of it, and are not counted again.
    const beginsCopy = this.results.has(node) && !this.isCopying;
    if (beginsCopy) this.isCopying = this.lose('shared-to-copy', pointer, true);
    const result = {};
    this.results.set(node, result);
    this.ancestors.add(node);
    const nearest = this[node.kind](node, pointer);
    Object.assign(
      result,
      this.target.rewrite?.(nearest, (name, changed, path = '') => this.lose(name, pointer + path, changed)) ?? nearest,
    );
    this.ancestors.delete(node);
    if (beginsCopy) this.isCopying = false;
    if (this.target.lacks.includes(result.kind)) this.refuse('unrepresentable', pointer);
    return result;
  }

  /** The node itself if the target holds it, else its text. */
  orText(feature, node, pointer, text = node.text) {
    return this.holds(feature, node) ? node : this.lose(`${node.kind}-to-string`, pointer, string(text));
  }

  /** Bytes that are part of a near form: the target's own, or base64 without a further loss. */
  payload(data) {
    return this.has('BYTES') ? bytes(data) : string(data.toString('base64'));
  }

  null = (node) => node;
  boolean = (node) => node;
  string = (node) => node;
  symbol = (node, pointer) => this.orText('SYMBOL', node, pointer);
  date = (node, pointer) => this.orText('DATE', node, pointer);
  decimal = (node, pointer) => this.orText('DECIMAL', node, pointer);
  rational = (node, pointer) => this.orText('RATIONAL', node, pointer);
  ethereum = (node, pointer) => this.orText('ETHEREUM', node, pointer);
  class = (node, pointer) => this.orText('RUBY_OBJECT', node, pointer);

  undefined(node, pointer) {
    return this.has('UNDEFINED') ? node : this.lose('undefined-to-null', pointer, NULL());
  }

  integer(node, pointer) {
    const range = this.target.integers ?? (this.has('BIG_INTEGER') ? undefined : RANGE_OF_64_BITS);
    if (range === undefined || (node.value >= range.min && node.value <= range.max)) return node;
    const nearest = Number(node.value);
    if (!range.orFloat || !Number.isFinite(nearest) || BigInt(nearest) !== node.value) {
      return this.refuse('unrepresentable', pointer);
    }
    return this.lose('integer-to-float', pointer, float(nearest));
  }

  float(node, pointer) {
    if (this.target.noFloats) {
      if (!Number.isInteger(node.value)) return this.refuse('unrepresentable', pointer);
      return this.lose('float-to-integer', pointer, this.integer(integer(node.value), pointer));
    }
    if (Number.isFinite(node.value) || this.has('NON_FINITE')) return node;
    return this.lose('non-finite-to-string', pointer, string(floatText(node.value)));
  }

  bytes(node, pointer) {
    if (node.isRaw && this.target.prefersText && isUtf8(node.data)) {
      return this.lose('bytes-to-string', pointer, string(node.data.toString()));
    }
    return this.has('BYTES') ? node : this.lose('bytes-to-base64', pointer, this.payload(node.data));
  }

  /** The generated ones are either ISO-8859-1, or labelled UTF-8 and invalid. */
  foreign(node, pointer) {
    if (this.holds('FOREIGN_TEXT', node)) return node;
    if (node.encoding === 'UTF-8') return this.lose('invalid-text-to-bytes', pointer, this.payload(node.data));
    return this.lose('encoding-to-utf8', pointer, string(node.data.toString('latin1')));
  }

  time(node, pointer) {
    const inForm = (digits, holdsOffset) => ({
      ...node,
      nanoseconds: node.nanoseconds - (node.nanoseconds % 10 ** (9 - digits)),
      offset: holdsOffset ? node.offset : undefined,
    });
    const { digits = 9, minuteOffsets } = this.target.times ?? {};
    const hasWholeMinutes = node.offset % 60 === 0;
    const nearest = inForm(digits, this.has('TIME_OFFSET') && (hasWholeMinutes || !minuteOffsets));
    const isHeld = this.holds('TIME', nearest);
    // RFC 3339 has no seconds in an offset.
    const result = isHeld ? nearest : inForm(9, hasWholeMinutes);
    if (result.nanoseconds !== node.nanoseconds) this.lose('time-precision', pointer);
    if (result.offset !== node.offset) this.lose('time-offset-dropped', pointer);
    return isHeld ? result : this.lose('time-to-string', pointer, string(timeText(result)));
  }

  /** The dialects share the flag `i`, and Ruby's `m` is JavaScript's `s`. Ruby's `x` is syntax that only it has. */
  regexp(node, pointer) {
    const featureOf = ({ isJavaScript }) => (isJavaScript ? 'JS_REGEXP' : 'RUBY_REGEXP');
    const shared = node.isJavaScript ? { s: 'm', i: 'i' } : { i: 'i', m: 's' };
    const translated = Object.keys(shared).map((flag) => (node.flags.includes(flag) ? shared[flag] : ''));
    const other = { ...node, isJavaScript: !node.isJavaScript, flags: translated.join('') };
    const candidates = node.flags.includes('x') ? [node] : [node, other];
    const held = candidates.find((candidate) => this.holds(featureOf(candidate), candidate));
    if (held === undefined) return this.lose('regexp-to-string', pointer, string(`/${node.source}/${node.flags}`));
    const allowed = (held.isJavaScript && this.target.regexpFlags) || held.flags;
    const flags = [...held.flags].filter((flag) => allowed.includes(flag)).join('');
    if (flags.length < node.flags.length) this.lose('regexp-flags-dropped', pointer);
    return { ...held, flags };
  }

  nearMap(loss, pointer, pairs) {
    return this.lose(loss, pointer, mapOf(pairs));
  }

  simple(node, pointer) {
    if (this.holds('SIMPLE', node)) return node;
    return this.nearMap('simple-to-map', pointer, [['$simple', integer(node.number)]]);
  }

  extension(node, pointer) {
    if (this.holds('EXTENSION', node)) return node;
    return this.nearMap('extension-to-map', pointer, [
      ['$ext', integer(node.type)],
      ['$bytes', this.payload(node.data)],
    ]);
  }

  'typed-array'(node, pointer) {
    if (this.holds('TYPED_ARRAY', node)) return node;
    const numberOf = node.as.startsWith('Float') ? (text) => float(Number(text)) : integer;
    const items = node.elements.map((element) => this.lower(numberOf(element), pointer));
    return this.lose('typed-array-to-array', pointer, { kind: 'array', items });
  }

  array(node, pointer) {
    const isFrozen = node.isFrozen && (this.has('FROZEN') || this.lose('frozen-dropped', pointer, false));
    return { ...node, isFrozen, items: node.items.map((item, index) => this.lower(item, below(pointer, index))) };
  }

  set(node, pointer) {
    if (this.target.dropsRubySetClass && this.source.rubyValues === 'emit') this.lose('class-dropped', pointer);
    if (this.has('SET')) return this.array(node, pointer);
    return this.lose('set-to-array', pointer, this.array({ kind: 'array', items: node.items }, pointer));
  }

  key(key, pointer) {
    if (this.has('OTHER_KEYS') || key.kind === 'string' || key.kind === 'symbol') return this.lower(key, pointer);
    return this.lose('key-to-string', pointer, string(keyText(key)));
  }

  map(node, pointer) {
    const entries = [];
    /** The source's key for each key of the result, both as text. */
    const origins = new Map();
    for (const [index, [key, value]] of node.entries.entries()) {
      const at = below(pointer, key.kind === 'array' ? `(key ${index})` : keyText(key));
      const origin = print(key);
      const repeats = this.has('REPEATED_KEYS') ? [] : node.entries.filter(([other]) => print(other) === origin);
      if (repeats.length > 1 && repeats[0] !== node.entries[index]) {
        this.lose('duplicate-key', at);
        continue;
      }
      // A format that has a language writes both entries, and that language's reader keeps one.
      const { keyEquality } = this.target;
      if (origins.get(origin) === origin && keyEquality !== undefined && keyEquality !== this.source.keyEquality)
        this.lose('duplicate-key', at);
      const lowered = this.key(key, at);
      if ((origins.get(print(lowered)) ?? origin) !== origin) this.refuse('key-collision', at);
      origins.set(print(lowered), origin);
      entries.push([lowered, this.lower(repeats.at(-1)?.[1] ?? value, at)]);
    }
    return { kind: 'map', entries };
  }

  tag(node, pointer) {
    const value = this.lower(node.value, below(pointer, '$value'));
    if (this.holds('TAG', node)) return { ...node, value };
    const tag = this.lower(typeof node.tag === 'string' ? string(node.tag) : integer(node.tag), below(pointer, '$tag'));
    return this.nearMap('tag-to-map', pointer, [
      ['$tag', tag],
      ['$value', value],
    ]);
  }

  fields(node, pointer) {
    return node.fields.map(([name, value]) => [name, this.lower(value, below(pointer, name.replace(/^@/, '')))]);
  }

  classMap(node, pointer, pairs) {
    return this.nearMap('object-to-map', pointer, [['$class', string(node.name)], ...pairs]);
  }

  object(node, pointer, feature = 'RUBY_OBJECT') {
    const fields = this.fields(node, pointer);
    if (this.holds(feature, node)) return { ...node, fields };
    const members = fields.map(([name, value]) => [name.replace(/^@/, ''), value]);
    return this.classMap(node, pointer, members);
  }

  struct = (node, pointer) => this.object(node, pointer);
  error = (node, pointer) => this.object(node, pointer, 'ERROR');

  'dumped-value'(node, pointer) {
    const value = this.lower(node.value, below(pointer, '$value'));
    return this.holds('RUBY_OBJECT', node) ? { ...node, value } : this.classMap(node, pointer, [['$value', value]]);
  }

  'dumped-bytes'(node, pointer) {
    return this.holds('RUBY_OBJECT', node) ? node : this.classMap(node, pointer, [['$bytes', this.payload(node.data)]]);
  }

  /** The annotated value belongs to its annotation, so a copy of the two is one copy. */
  annotation(node, pointer, loss, lowerRest = () => ({})) {
    const value = this[node.value.kind](node.value, pointer);
    return this.holds('RUBY_ANNOTATION', node) ? { ...node, value, ...lowerRest() } : this.lose(loss, pointer, value);
  }

  subclass = (node, pointer) => this.annotation(node, pointer, 'class-dropped');
  extended = (node, pointer) => this.annotation(node, pointer, 'module-dropped');
  variables = (node, pointer) =>
    this.annotation(node, pointer, 'variables-dropped', () => ({ fields: this.fields(node, pointer) }));
  default = (node, pointer) =>
    this.annotation(node, pointer, 'default-dropped', () => ({ fallback: this.lower(node.fallback, pointer) }));
}

/** A function from a document and its format to `{ value, losses, refusals }`. A refusal means that it must fail. */
export function modelOf(format) {
  const passes = [{ ...declaredBy(format), lacks: basicKindsLackedBy(format) }];
  if (format in UNDECLARED) {
    const { drops, rewrite } = UNDECLARED[format];
    passes.push({ has: (feature) => !drops.includes(feature), hasPartly: () => false, lacks: [], rewrite });
  }
  return (document, from) => {
    const source = declaredBy(from);
    const expected = { value: document, losses: [], refusals: [] };
    for (const target of passes) expected.value = new Lowering(target, expected, source).lower(expected.value, '');
    return expected;
  };
}
