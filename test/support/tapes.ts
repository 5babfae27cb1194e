// Documents made directly on the tape.

import { jsRegexpVariant } from '../../codecs/core/base/regexp.js';
import { Feature, Kind } from '../../codecs/core/tape/layout.js';
import { engine, seededRandom } from './index.js';

/** Converts the document that `build` appends to a tape. */
export function fromTape(build, to, options = {}) {
  const source = { name: 'built', holds: { features: Feature.ALL }, read: (_input, tape) => build(tape) };
  return engine.transcode(Buffer.alloc(0), source, engine.registry.get(to), engine.resolve(options));
}

const TEXTS = [
  '',
  'a',
  'id',
  'no',
  '1',
  '1e3',
  ':a',
  '$class',
  '__proto__',
  'größe',
  '日本 🙂',
  'a "b"\n\\',
  '\0',
  'x'.repeat(40),
  ' y',
  '~',
];
const INTEGERS = [
  0,
  1,
  -1,
  127,
  -33,
  255,
  65536,
  2 ** 30,
  -(2 ** 31),
  2 ** 32,
  2 ** 53 - 1,
  2n ** 53n + 1n,
  -(2n ** 63n),
  2n ** 64n - 1n,
  2n ** 64n,
  -(10n ** 30n),
];
const FLOATS = [0, -0, 1, 1.5, 0.1, -2.5e-7, 1e21, 2 ** 53, 5e-324, Number.MAX_VALUE, Number.NaN, Infinity, -Infinity];

/** Appends a small random document in which any kind may occur. */
export function randomDocument(seed) {
  return (tape) => {
    const random = seededRandom(seed);
    const below = (limit) => Math.floor(random() * limit);
    const pick = (items) => items[below(items.length)];
    const bytes = (length) => Uint8Array.from({ length }, () => below(256));
    const shareable = [];
    const name = (text) => tape.addText(text, Kind.SYMBOL);
    const container = (kind, variant, fill) => {
      tape.open(kind, variant);
      fill();
      tape.close();
    };
    const some = (items, each) => {
      for (const item of new Set(Array.from({ length: below(4) }, () => pick(items)))) each(item);
    };
    const fields = (names, depth) =>
      some(names, (field) => {
        name(field);
        value(depth);
      });
    const named = (kind, label, fill) =>
      container(kind, 0, () => {
        name(label);
        fill();
      });
    const map = (depth, addKey = (text) => tape.addText(text)) =>
      container(Kind.MAP, 0, () =>
        some(TEXTS, (text) => {
          addKey(text);
          value(depth);
        }),
      );
    const array = (depth, style = 0) => container(Kind.ARRAY, style, () => some([1, 2, 3], () => value(depth)));

    const plainLeaves = [
      () => tape.addNull(),
      () => tape.addBoolean(random() < 0.5),
      () => tape.addInteger(pick(INTEGERS)),
      () => tape.addInteger(below(1000)),
      () => tape.addFloat(pick(FLOATS)),
      () => tape.addText(pick(TEXTS)),
    ];
    const rareLeaves = [
      () => tape.addUndefined(),
      () => name(pick(TEXTS)),
      () => tape.addData(bytes(below(6))),
      () =>
        tape.addForeign(
          Kind.FOREIGN_STRING,
          tape.workspace.storeBytes(Buffer.from('caf\xe9', 'latin1')),
          4,
          pick(['ISO-8859-1', 'UTF-8']),
        ),
      () =>
        tape.addTime({
          seconds: BigInt(pick([0, 1705329005, -5e9, 3e11])),
          nanoseconds: pick([0, 123e6, 123456e3, 1]),
          offset: pick([undefined, undefined, 3600, -19800, 1172]),
        }),
      () => tape.addText(pick(['2024-01-15', '0001-01-01', '1582-10-10']), Kind.DATE),
      () => tape.addText(pick(['19.99', '-0.001', '1e400', 'NaN']), Kind.DECIMAL),
      () => tape.addText(pick(['1/3', '-36893488147419103233/2']), Kind.RATIONAL),
      () => tape.addData(bytes(below(5)), Kind.EXTENSION, pick([5, 0, -2, 120, -128])),
      () => tape.addData(bytes(8), Kind.TYPED_ARRAY, below(10)),
      () => tape.addData(bytes(pick([20, 32])), Kind.ETHEREUM),
      () => tape.addText('Kernel', Kind.CLASS, below(2)),
      () => tape.addLeaf(Kind.SIMPLE, 0, 0, 16),
      () =>
        container(Kind.REGEXP, pick([0, 1, 6, jsRegexpVariant('i'), jsRegexpVariant('gs')]), () => tape.addText('a+b')),
      () => (shareable.length === 0 ? tape.addNull() : tape.addReference(pick(shareable))),
    ];
    const rareContainers = [
      (depth) => map(depth, name),
      (depth) => map(depth, (text) => tape.addInteger(TEXTS.indexOf(text))),
      (depth) => map(depth, (text) => container(Kind.ARRAY, 0, () => tape.addText(text))),
      (depth) => array(depth, 1),
      () => container(Kind.SET, below(2), () => some(TEXTS, (text) => tape.addText(text))),
      (depth) =>
        container(Kind.TAG, 0, () => {
          tape.addInteger(pick([99, 1, 90, 258, 2 ** 40]));
          value(depth);
        }),
      (depth) => named(Kind.OBJECT, 'User', () => fields(['@id', '@name'], depth)),
      (depth) => named(Kind.STRUCT, 'Point', () => fields(['x', 'y'], depth)),
      (depth) => named(Kind.DUMPED_VALUE, 'Money', () => value(depth)),
      () => named(Kind.DUMPED_BYTES, 'Blob', () => tape.addData(bytes(3), Kind.BYTES, 1)),
      (depth) => named(pick([Kind.SUBCLASS, Kind.EXTENDED]), 'Tags', () => array(depth)),
      () =>
        named(Kind.ERROR, 'Error', () => {
          name('message');
          tape.addText(pick(TEXTS));
        }),
      (depth) =>
        container(Kind.DEFAULTED, 0, () => {
          map(depth);
          tape.addInteger(0);
        }),
    ];

    function value(depth) {
      const isRare = random() < 0.3;
      if (depth === 0 || random() < 0.4) {
        pick(isRare ? rareLeaves : plainLeaves)();
        return;
      }
      shareable.push(tape.length);
      pick(isRare ? rareContainers : [array, map])(depth - 1);
    }
    value(3);
  };
}
