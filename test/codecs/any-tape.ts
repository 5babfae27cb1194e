// Two formats for testing those that hold everything. `random` reads a seed as an arbitrary document with any kind,
// variant and flag; `nodes` writes a tape's slots out as text, to compare documents by.

import { JS_DIALECT } from '../../codecs/core/base/regexp.js';
import { Engine } from '../../codecs/core/engine/engine.js';
import { variantFor } from '../../codecs/core/tape/languages.js';
import {
  Feature,
  FIRST_CONTAINER,
  FIRST_WITH_BYTES,
  Flag,
  FloatWidth,
  Kind,
  Language,
} from '../../codecs/core/tape/layout.js';
import { REGISTRY } from '../../codecs/index.js';
import { seededRandom } from '../support/index.js';

const WORDS = ['', 'a', 'id', '$ref', '$$x', '$a:b', '@a', '@', '__proto__', '0', '1', '7', '4294967294', '4294967295'];
const TEXTS = [...WORDS, 'größe', '世界', '\0', 'a"\\\n', 'x'.repeat(39), 'y'.repeat(40), 'z'.repeat(296), 'TypeError'];
const FLOATS = [0, -0, 1, -1, 1.5, 0.1, 1e14, 1e21, 1e-22, 1e-23, 5e-324, 2 ** 53, 1.7976931348623157e308, Infinity];

const OTHER_LANGUAGES = [Language.PYTHON, Language.PHP].map(variantFor);

class Maker {
  targets: number[] = [];

  constructor(
    readonly tape,
    readonly random,
  ) {}

  below = (bound) => Math.floor(this.random() * bound);
  pick = (choices) => choices[this.below(choices.length)];
  bytes = (length) => Buffer.from(Array.from({ length }, () => this.below(256)));
  times = (most, action) => Array.from({ length: this.below(most + 1) }, action);
  text = () => (this.below(3) === 0 ? `word${this.below(3000)}` : this.pick(TEXTS));
  bits = (count) => BigInt.asUintN(count, this.bytes(8).readBigUInt64LE());

  integer(bits = this.pick([3, 6, 8, 11, 16, 24, 32, 53, 54, 63])) {
    const magnitude = this.below(3) === 0 ? (1n << BigInt(bits)) - 1n : this.bits(bits);
    return this.below(3) === 0 ? -1n - magnitude : magnitude;
  }

  floatBits(bits, width = FloatWidth.DOUBLE) {
    const { tape } = this;
    tape.addFloat(Buffer.from(bits.toString(16).padStart(16, '0'), 'hex').readDoubleBE(), width);
    tape.workspace.view.setBigUint64(tape.valueAddress(tape.length - 1), bits, true);
  }

  /** Something that adds numbers of one sort, as a pack's column has. */
  column() {
    const { tape } = this;
    const [base, bits, scale] = [this.integer(40), this.pick([0, 1, 7, 13, 33, 57]), this.below(12)];
    return this.pick([
      () => tape.addInteger(base + this.bits(bits)),
      () => tape.addInteger(BigInt.asIntN(64, this.bits(64))),
      () => tape.addBoolean(this.below(2) === 0),
      () => tape.addFloat((this.below(2e6) - 1e6) / 10 ** this.below(scale)),
      () => tape.addFloat(this.random()),
      () => this.floatBits(this.bits(64)),
      () => tape.addFloat(Math.fround(this.random()), FloatWidth.SINGLE),
      () => tape.addText(`unique ${this.below(1e9)}`),
    ]);
  }

  foreign(kind, encoding) {
    const bytes = this.below(2) === 0 ? Buffer.from('plain') : this.bytes(this.below(4));
    this.tape.addForeign(kind, this.tape.workspace.storeBytes(bytes), bytes.length, encoding);
  }

  name = () =>
    this.below(12) === 0
      ? this.foreign(Kind.FOREIGN_SYMBOL, this.pick(['', 'EUC-JP']))
      : this.tape.addText(this.pick(['', '@']) + this.text(), Kind.SYMBOL);

  payload = () =>
    this.pick([
      () => this.tape.addText(this.text()),
      () => this.tape.addText(this.pick(WORDS), Kind.STRING, 1),
      () => this.tape.addText(this.text(), Kind.BYTES, this.below(2)),
      () => this.tape.addData(this.bytes(this.below(6)), Kind.BYTES, this.below(2)),
      () => this.foreign(Kind.FOREIGN_STRING, this.pick(['Shift_JIS', 'UTF-8'])),
    ])();

  leaf() {
    const { tape, below, pick } = this;
    const offset = pick([undefined, 0, 3600, below(172799) - 86399]);
    pick([
      this.payload,
      this.payload,
      this.name,
      () => tape.addNull(),
      () => tape.addBoolean(below(2) === 0),
      () => tape.addUndefined(),
      () => tape.addInteger(this.integer()),
      () => tape.addInteger(pick([70000, -70000, 1087, 1088, -32, -33])),
      () => tape.addInteger(pick([this.integer(), 2n ** 63n + this.bits(63)]), below(4)),
      () => tape.addInteger(pick([2n ** 64n, -(2n ** 63n) - 1n, 10n ** 40n])),
      () => tape.addFloat(pick([1, -1]) * pick(FLOATS)),
      () => tape.addFloat(Number(this.integer()) / 10 ** below(25)),
      () => this.floatBits(this.bits(64)),
      () => this.floatBits(pick([0x7ff8n, 0xfff8n, 0x7ff4n]) << 48n, below(3)),
      () => tape.addFloat(Math.fround(pick([...FLOATS, this.random()])), FloatWidth.SINGLE),
      () => tape.addFloat(pick([0.5, -0, 65504, 2 ** -24]), FloatWidth.HALF),
      () => tape.addTime({ seconds: this.integer(), nanoseconds: pick([0, 5e8, below(1e9)]), offset }),
      () => tape.addLeaf(Kind.SIMPLE, 0, 0, pick([0, 19, 32, 255])),
      () => tape.addText(pick(['2024-01-15', '-0044-03-15', '1500-02-29']), Kind.DATE),
      () => tape.addText(pick(['19.99', '-0', '1e400', 'NaN']), Kind.DECIMAL),
      () => tape.addText(pick(['-1/3', '2/4', '0/1']), Kind.RATIONAL),
      () => tape.addData(this.bytes(below(5)), Kind.EXTENSION, below(256) - 128),
      () => tape.addData(pick([this.bytes(8 * below(3)), Buffer.alloc(8, 0xff)]), Kind.TYPED_ARRAY, below(10)),
      () => tape.addData(this.bytes(pick([20, 32])), Kind.ETHEREUM),
      () => tape.addData(pick([Buffer.from('A::B'), this.bytes(2)]), Kind.CLASS, pick([0, 1, 2, ...OTHER_LANGUAGES])),
    ])();
  }

  within(kind, variant, ...parts) {
    this.tape.open(kind, variant);
    for (const part of parts) part();
    this.tape.close();
  }

  container(depth) {
    const { tape, below, pick, name, payload } = this;
    const value = () => this.value(depth);
    const inner = () => (below(2) === 0 ? this.leaf() : this.container(depth - 1));
    const pairs = (key) => () => this.times(4, () => [key(), value()]);
    const key = pick([value, name, payload, () => tape.addText(pick(WORDS)), () => tape.addInteger(below(9) - 1)]);
    const map = () => this.within(Kind.MAP, below(2), pairs(key));
    const columns = [this.column(), ...this.times(pick([1, 17]), () => this.column())];
    const row = () => this.within(Kind.ARRAY, 0, ...columns);
    const [named, fields] = [below(2) === 0, this.times(2, this.text)];
    const field = (text) => () => [tape.addText(text, named ? Kind.SYMBOL : Kind.STRING), this.value(depth - 1)];
    const label = () => named && tape.addText('Row', Kind.SYMBOL);
    const record = () => {
      if (below(20) === 0) this.targets.push(tape.length);
      this.within(
        named ? Kind.OBJECT : Kind.MAP,
        named ? this.pick([0, 0, ...OTHER_LANGUAGES]) : 0,
        label,
        ...fields.map(field),
      );
    };
    const tag = () => (below(2) === 0 ? tape.addText(this.text()) : tape.addInteger(this.bits(pick([8, 64]))));
    pick([
      map,
      map,
      map,
      () => this.within(Kind.ARRAY, 0, () => this.times(6, value)),
      () => this.within(pick([Kind.ARRAY, Kind.SET]), below(2), () => this.times(5, value)),
      () => this.within(pick([Kind.ARRAY, Kind.SET]), below(2), () => this.times(pick([20, 300]), columns[0])),
      () => this.within(Kind.ARRAY, 0, () => this.times(pick([8, 8, 140]), row), value),
      () => this.within(Kind.ARRAY, 0, () => this.times(pick([6, 6, 6, 140]), record)),
      () => this.within(Kind.REGEXP, below(256), payload),
      () => this.within(Kind.REGEXP, JS_DIALECT | below(256), () => tape.addText(this.text())),
      () => this.within(Kind.TAG, 0, tag, value),
      () => this.within(Kind.ERROR, below(7), name, pairs(name)),
      () => this.within(pick([Kind.OBJECT, Kind.STRUCT]), 0, name, pairs(name)),
      () => this.within(Kind.OBJECT, pick(OTHER_LANGUAGES), name, pairs(name)),
      () => this.within(Kind.DUMPED_VALUE, pick([0, 1, ...OTHER_LANGUAGES]), name, value),
      () => this.within(Kind.DUMPED_BYTES, pick([0, ...OTHER_LANGUAGES]), name, payload),
      () => this.within(Kind.VARIABLES, 0, inner, pairs(name)),
      () => this.within(pick([Kind.EXTENDED, Kind.SUBCLASS]), 0, name, inner),
      () => this.within(Kind.DEFAULTED, 0, map, value),
      () => this.within(Kind.SPELLED, below(5), () => [this.leaf(), tape.addData(this.bytes(3))]),
    ])();
  }

  value(depth) {
    const { tape, targets } = this;
    if (targets.length > 0 && this.below(12) === 0) return tape.addReference(this.pick(targets));
    const slot = tape.length;
    targets.push(slot);
    if (depth > 0 && this.below(3) > 0) this.container(depth - 1);
    else this.leaf();
    if (this.below(30) === 0) tape.flag(slot, Flag.UNLINKED);
  }
}

function describeNode(tape, slot) {
  const kind = tape.kind(slot);
  const head = `${kind}/${tape.variant(slot)}/${tape.word(slot, 0) & (Flag.SHARED | Flag.UNLINKED)}`;
  if (kind >= FIRST_CONTAINER) return `${head} ${tape.count(slot)} ${tape.after(slot)}`;
  if (kind === Kind.FOREIGN_STRING || kind === Kind.FOREIGN_SYMBOL) {
    return `${head} ${tape.text(slot, 'hex')} ${tape.encoding(slot)}`;
  }
  if (kind >= FIRST_WITH_BYTES) return `${head} ${tape.text(slot, 'hex')}`;
  if (kind === Kind.REFERENCE) return `${head} ${tape.resolve(slot)}`;
  if (kind <= Kind.TRUE || kind === Kind.UNDEFINED || kind === Kind.SIMPLE) return head;
  return `${head} ${kind === Kind.TIME ? tape.word(slot, 1) : ''} ${tape.word(slot, 2)} ${tape.word(slot, 3)}`;
}

function testFormat(name) {
  return {
    name,
    description: name,
    mediaTypes: [`application/x-${name}`],
    extensions: [],
    holds: { features: Feature.ALL, rubyValues: 'keep' },
    read(input, tape) {
      const maker = new Maker(tape, seededRandom(input.u32()));
      maker.within(Kind.ARRAY, 0, () => maker.times(8, () => maker.value(3)));
    },
    write(tape, root, output) {
      // The key scan is not run for a format that holds everything.
      output.text(`${tape.features & ~(Feature.OTHER_KEYS | Feature.REPEATED_KEYS)}\n`);
      for (let slot = root; slot < tape.after(root); slot++) output.text(`${describeNode(tape, slot)}\n`);
    },
  };
}

const engine = new Engine(REGISTRY.with([testFormat('random'), testFormat('nodes')]));

/** The arbitrary document of this seed, in a format. */
export function anyDocument(seed, to, options = {}) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(seed);
  return engine.convert(bytes, { from: 'random', to, strict: true, ...options }).bytes;
}

/** As `anyDocument(seed, 'nodes')` gives them. */
export const nodesOf = (bytes, from, options = {}) =>
  engine.convert(bytes, { from, to: 'nodes', strict: true, ...options }).bytes;
