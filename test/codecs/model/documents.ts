// Seeded documents for the model, in which any kind may occur.
import { seededRandom } from '../../support/index.js';
import { bytes, float, integer, string } from './nodes.js';

// biome-ignore format: tables of samples
const TEXTS = [
  '', 'a', 'id', 'no', '1', '1e3', ':a', '$class', '__proto__', 'größe', '日本 🙂', 'a "b"\n\\', '\0', 'x'.repeat(40),
  ' y', '~', 'a/b',
];
// biome-ignore format: tables of samples
const INTEGERS = [
  0, 1, -1, 127, -33, 255, 65536, 2 ** 30, -(2 ** 31), 2 ** 31, 2 ** 32, 2 ** 53 - 1, 2n ** 53n + 1n, -(2n ** 63n),
  2n ** 63n, 2n ** 64n - 1n, 2n ** 64n, -(10n ** 30n), 2n ** 256n,
];
const FLOATS = [0, -0, 1, 1.5, 0.1, -2.5e-7, 1e21, 2 ** 53, 5e-324, Number.MAX_VALUE, Number.NaN, Infinity, -Infinity];
const REGEXP_FLAGS = { ruby: ['', 'i', 'm', 'mx'], javaScript: ['', 'i', 'gs', 'm'] };
const TYPED_ARRAYS = {
  Int8Array: ['-1', '7'],
  Uint8ClampedArray: ['255'],
  Uint32Array: ['4294967295'],
  Float64Array: ['1.5', '2'],
  BigInt64Array: ['-9007199254740993'],
};

/** The document is an array, because every NDJSON document is one. */
export function randomDocument(seed) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const pick = (items) => items[below(items.length)];
  const some = (items) => [...new Set(Array.from({ length: below(4) }, () => pick(items)))];
  const data = (length) => Buffer.from(Array.from({ length }, () => below(256)));
  const symbol = (text) => ({ kind: 'symbol', text });
  const finished = [];
  const open = [];

  const items = (depth) => Array.from({ length: below(4) }, () => value(depth));
  const fields = (names, depth) => some(names).map((name) => [name, value(depth)]);
  const array = (depth) => ({ kind: 'array', items: items(depth) });
  const map = (depth, key = string) => ({ kind: 'map', entries: some(TEXTS).map((text) => [key(text), value(depth)]) });
  // The first value may be dropped for a repeated key. It is a leaf, because the documentation does not say whether a
  // value that was shared with a dropped one counts as copied.
  const mapWithKeys = (depth, first, second) => ({
    kind: 'map',
    entries: [
      [first, value(0)],
      [second, value(depth)],
    ],
  });

  /** These need only null, booleans, small integers and arrays, so the smallest formats get documents too. */
  const simple = {
    leaves: [
      () => ({ kind: 'null' }),
      () => ({ kind: 'boolean', value: random() < 0.5 }),
      () => integer(below(1000)),
      () => integer(-below(70_000)),
    ],
    containers: [array],
  };
  const plain = {
    leaves: [...simple.leaves, () => integer(pick(INTEGERS)), () => float(pick(FLOATS)), () => string(pick(TEXTS))],
    containers: [array, map],
  };
  const rare = {
    leaves: [
      () => ({ kind: 'undefined' }),
      () => symbol(pick(TEXTS)),
      () => bytes(data(below(6))),
      () => ({ ...bytes(pick([Buffer.from('größe'), Buffer.of(0xff)])), isRaw: true }),
      () => ({ kind: 'foreign', data: Buffer.from('caf\xe9', 'latin1'), encoding: pick(['ISO-8859-1', 'UTF-8']) }),
      () => ({
        kind: 'time',
        seconds: pick([0, 1705329005, -5e9, 3e11]),
        nanoseconds: pick([0, 123e6, 123456e3, 1]),
        offset: pick([undefined, undefined, 3600, -19800, 1172]),
      }),
      () => ({ kind: 'date', text: pick(['2024-01-15', '1600-02-29', '12024-01-15']) }),
      () => ({ kind: 'decimal', text: pick(['19.99', '-0.001', '1e400', 'NaN']) }),
      () => ({ kind: 'rational', text: pick(['1/3', '-36893488147419103233/2']) }),
      () => ({ kind: 'extension', type: pick([5, 0, -2, 120, -128]), data: data(below(5)) }),
      () => pick(Object.entries(TYPED_ARRAYS).map(([as, elements]) => ({ kind: 'typed-array', as, elements }))),
      () => ({ kind: 'ethereum', text: `0x${data(pick([20, 32])).toString('hex')}` }),
      () => ({ kind: 'class', text: 'Kernel', as: pick([undefined, 'module']) }),
      () => ({ kind: 'simple', number: 16 }),
      () => ({ kind: 'regexp', source: 'a+b', flags: pick(REGEXP_FLAGS.ruby), isJavaScript: false }),
      () => ({ kind: 'regexp', source: 'a+b', flags: pick(REGEXP_FLAGS.javaScript), isJavaScript: true }),
      () => ({ kind: 'dumped-bytes', name: 'Blob', data: data(3) }),
      () => pick(finished) ?? integer(0),
      () => ({ kind: 'array', items: Array(2).fill(string(pick(TEXTS))) }),
      () => pick(random() < 0.3 ? open : finished) ?? integer(0),
    ],
    containers: [
      (depth) => map(depth, symbol),
      (depth) => map(depth, (text) => integer(TEXTS.indexOf(text))),
      (depth) => map(depth, (text) => ({ kind: 'array', items: [string(text)] })),
      (depth) => mapWithKeys(depth, string('1'), pick([integer(1), symbol('1'), string('1'), { kind: 'null' }])),
      (depth) => ({ ...array(depth), isFrozen: true }),
      () => ({ kind: 'set', isFrozen: random() < 0.5, items: pick([some(TEXTS).map(string), [integer(7)]]) }),
      (depth) => ({ kind: 'tag', tag: pick([99, 90, 29, 2 ** 40]), value: value(depth) }),
      () => ({ kind: 'tag', tag: 'Point', value: pick([string('a'), integer(1)]) }),
      (depth) => ({ kind: 'object', name: 'User', fields: fields(['@id', '@name'], depth) }),
      (depth) => ({ kind: 'struct', name: 'Point', fields: fields(['x', 'y'], depth) }),
      (depth) => ({ kind: 'dumped-value', name: 'Money', value: value(depth) }),
      (depth) => ({ kind: pick(['subclass', 'extended']), name: 'Tags', value: array(depth) }),
      (depth) => ({ kind: 'variables', value: array(depth), fields: [['@note', integer(1)]] }),
      (depth) => ({ kind: 'default', value: map(depth), fallback: integer(0) }),
      () => ({ kind: 'error', name: 'Error', fields: [['message', string(pick(TEXTS))]] }),
    ],
  };
  const usual = random() < 0.2 ? simple : plain;

  function value(depth) {
    const { leaves, containers } = random() < 0.3 ? rare : usual;
    if (depth === 0 || random() < 0.5) return pick(leaves)();
    const node = {};
    open.push(node);
    Object.assign(node, pick(containers)(depth - 1));
    finished.push(open.pop());
    return node;
  }

  return { kind: 'array', items: Array.from({ length: 1 + below(3) }, () => value(3)) };
}
