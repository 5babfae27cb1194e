// msgpackr and cbor-x, in both directions and under each of their settings.
import { decode as cborDecode, Encoder } from 'cbor-x';
import { Packr, unpack } from 'msgpackr';
import { describe, expect, it } from 'vitest';
import { decode, encode } from '../../src/index.js';
import { convert, errorOf, hex, rethrowUnlessRefusal, SEED, seededRandom, toHex, toJson } from '../support/index.js';
import { streamed } from '../support/streams.js';

const WORDS = [
  '',
  'a',
  'id',
  'name',
  'stack',
  'longer than a word',
  'Zoë',
  '日本語のテキスト',
  '😀 and 😀',
  'x'.repeat(300),
];
const ARRAYS = [Int8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array, Float32Array];

/** An error as the libraries carry it: without a stack, and without an own `cause` that is undefined. */
function bare(error) {
  delete error.stack;
  return error;
}

/** Each level of `richness` adds kinds: 0 has those of JSON, 1 the classes, 2 shared and cyclic values. */
function generate(random, richness) {
  const below = (count) => Math.floor(random() * count);
  const pick = (list) => list[below(list.length)];
  const objects: object[] = [];
  const leaves = [
    () => pick([null, true, false, undefined, 0.5, -1e-300]),
    () => pick([below(200) - 40, 63, 64, 127, 128, below(2 ** 32), -below(2 ** 31) - 1]),
    () => pick(WORDS),
    () => `${pick(WORDS)}${below(40)}`,
    () => pick([1n, -1n]) * (2n ** BigInt(pick([3, 40, 62, 63, 64, 71, 127, 300])) + BigInt(below(3) - 1)),
    () => new Date(below(2 ** 44) - 2 ** 42),
    () => pick([/a.b/giu, /long source\//, Buffer.from(pick(WORDS)), new BigInt64Array([-2n])]),
    () => new (pick(ARRAYS))([1, 2, below(100)].slice(below(4))),
    () => bare(new (pick([Error, TypeError, RangeError]))(pick(WORDS))),
  ].slice(0, richness === 0 ? 4 : undefined);
  const value = (depth) => {
    if (richness > 1 && objects.length > 0 && below(9) === 0) return pick(objects);
    if (depth > 0 && below(6) < depth) return pick(leaves)();
    const isKeyed = richness > 0 && below(4) === 0;
    const container = pick(isKeyed ? [new Set(), new Map()] : [[], {}, {}]);
    // The libraries themselves cannot read back every cycle through a Set or a Map.
    if (!isKeyed) objects.push(container);
    for (let index = below(6); index > 0; index--) {
      const child = value(depth + 1);
      if (container instanceof Set) container.add(child);
      else if (container instanceof Map) container.set(pick([index, `${pick(WORDS)}${index}`]), child);
      else if (Array.isArray(container)) container.push(child);
      else container[pick(WORDS)] = child;
    }
    return container;
  };
  return { root: value(0) };
}

/** Shapes enough to use every id twice, and text enough for several bundles. */
const MANY_SHAPES = Array.from({ length: 900 }, (_, index) => ({
  [`key ${index % 300}`]: index,
  text: `${WORDS[index % WORDS.length]}${index}`.padEnd(200, '.'),
}));

/** The same graph with the same kinds, as text. It shows which objects are shared. */
function shown(value, seen = new Map()) {
  if (typeof value !== 'object' || value === null) return `${typeof value} ${value}`;
  if (value instanceof Date) return `Date ${value.getTime()}`;
  if (value instanceof Uint8Array) return `bytes ${[...value]}`;
  if (value instanceof RegExp || value instanceof Error || ArrayBuffer.isView(value))
    return `${value.constructor.name} ${value}`;
  if (seen.has(value)) return `#${seen.get(value)}`;
  seen.set(value, seen.size);
  const children = Symbol.iterator in value ? [...value] : Object.entries(value);
  return `${value.constructor.name}(${children.map((child) => shown(child, seen)).join('\n')})`;
}

const DIALECTS = [
  {
    format: 'msgpack',
    dialect: 'msgpackr',
    Peer: Packr,
    readWithDefaults: unpack,
    settings: [{ maxOwnStructures: 200 }],
    rich: { moreTypes: true },
  },
  {
    format: 'cbor',
    dialect: 'cbor-x',
    Peer: Encoder,
    readWithDefaults: cborDecode,
    settings: [{ pack: true }],
    rich: {},
  },
];

describe.each(DIALECTS)('$dialect', ({ format, dialect, Peer, readWithDefaults, settings, rich }) => {
  const options = { dialect, strict: true };
  const write = (value, given) => Buffer.from(new Peer({ ...given }).encode(value));
  const random = seededRandom(SEED);
  const samples = [0, 1, 2].map((richness) => Array.from({ length: 40 }, () => generate(random, richness)));

  it.each([
    [0, { useRecords: false }],
    [0, {}],
    [1, rich],
    [1, { ...rich, bundleStrings: true }],
    [2, { structuredClone: true }],
    ...settings.map((setting) => [1, { ...rich, ...setting }]),
  ] as [number, object][])('reads values of richness %i written with %j', (richness, given) => {
    for (const value of [...samples[richness], MANY_SHAPES])
      expect(shown(decode(format, write(value, given), options))).toBe(shown(value));
  });

  it('writes what the library reads, whatever its settings', () => {
    for (const value of [...samples.flat(), MANY_SHAPES]) {
      const bytes = encode(format, value, options);
      // The reader of cbor-x makes a plain Error of every error.
      const expected = dialect === 'cbor-x' ? shown(value).replace(/(Type|Range)Error/g, 'Error') : shown(value);
      expect(shown(new Peer({ structuredClone: true }).decode(bytes))).toBe(expected);
      expect(toHex(bytes, format, format, options)).toBe(bytes.toString('hex'));
    }
    for (const value of samples[0]) expect(readWithDefaults(encode(format, value, options))).toEqual(value);
  });

  it.each([1, 50, 100_000])('keeps the shapes of a sequence across chunks of %i bytes', (size) => {
    const values = size === 1 ? [{ a: 70 }, { a: { a: 1 } }, 'x', { b: 2 }, { a: 3 }] : MANY_SHAPES.slice(0, 400);
    const peer = new Peer({ sequential: true });
    const bytes = Buffer.concat(values.map((value) => Buffer.from(peer.encode(value))));
    expect(toJson(bytes, format, { dialect, sequence: true })).toBe(JSON.stringify(values));
    expect(toJson(streamed(bytes, format, 'ndjson', size * 9, { dialect }), 'ndjson')).toBe(JSON.stringify(values));
  });

  it('says that shared structures are not in the input', () => {
    const bytes = write({ id: 1 }, { structures: [] });
    expect(errorOf(() => toJson(bytes, format, { dialect })).message).toContain('shared structures');
  });

  it('bounds the shapes that a sequence keeps', () => {
    const peer = new Peer({ sequential: true });
    const records = ['a', 'b', 'c'].map((letter) => Buffer.from(peer.encode({ [letter.repeat(400_000)]: 1 })));
    expect(errorOf(() => toJson(Buffer.concat(records), format, { dialect, sequence: true })).record).toBe(2);
  });

  it('counts the keys that records repeat before it copies them', () => {
    const bytes = write(Array(2000).fill({ ['k'.repeat(5000)]: 1 }), {});
    expect(errorOf(() => toJson(bytes, format, { dialect, limits: { maxOutput: 1e6 } })).code).toBe('output-too-large');
    expect(errorOf(() => toJson(bytes, format, { dialect, limits: { maxWork: 1e5 } })).code).toBe('too-much-work');
  });

  it('reports what the library has no place for', () => {
    const lossesOf = (value) => {
      let found: unknown;
      encode(format, value, { dialect, onLosses: (losses) => (found = losses) });
      return found;
    };
    expect(lossesOf(new Error('a'))).toEqual({ 'property-dropped': 1 });
    expect(lossesOf(Object.assign(bare(new Error('a')), { code: 1 }))).toEqual({ 'object-to-map': 1 });
    const precise = convert('{"$time":"2024-01-15T14:30:05.000001Z"}', 'typed-json', format, { dialect });
    expect(precise.losses).toEqual({ 'time-precision': 1 });
  });

  it('is named where its bundled strings fail without it', () => {
    for (const value of [{ name: 'text' }, MANY_SHAPES]) {
      const { message } = errorOf(() => toJson(write(value, { bundleStrings: true, useRecords: false }), format));
      expect(message).toContain(`{ dialect: '${dialect}' }`);
    }
  });

  it('takes every prefix as truncated, and refuses or reads any mutation', () => {
    const inputs = [
      ...samples[2].map((value) => write(value, { structuredClone: true })),
      ...samples[1].map((value) => write(value, { ...rich, ...settings[0], bundleStrings: true })),
    ].filter(({ length }) => length < 400);
    for (const bytes of inputs.slice(-4).concat(inputs.slice(0, 4))) {
      for (let length = 0; length < bytes.length; length++)
        expect(errorOf(() => toJson(bytes.subarray(0, length), format, { dialect })).code).toBe('truncated');
    }
    for (let round = 0; round < Number(process.env.ROUNDS ?? 600); round++) {
      const bytes = Buffer.from(inputs[round % inputs.length]);
      bytes[Math.floor(random() * bytes.length)] = bytes[Math.floor(random() * bytes.length)] ^ (round % 3);
      let written: Buffer;
      try {
        written = convert(bytes, format, 'tagged', { dialect }).bytes;
        written = convert(written, 'tagged', format, { dialect }).bytes;
      } catch (error) {
        rethrowUnlessRefusal(error, bytes.toString('hex'));
        continue;
      }
      expect(toHex(written, format, format, { dialect }), bytes.toString('hex')).toBe(written.toString('hex'));
    }
  });
});

describe('msgpackr alone', () => {
  const options = { dialect: 'msgpackr' };
  const packr = new Packr({ structuredClone: true });

  it('reads records, and is named without the dialect', () => {
    const bytes = hex('92d4724092a26964a46e616d6501a3616e744002a3626565');
    expect(toJson(bytes, 'msgpack', options)).toBe('[{"id":1,"name":"ant"},{"id":2,"name":"bee"}]');
    const shared = [1];
    for (const value of [[{ id: 1 }, { id: 2 }], new Set([1]), [shared, shared], /a/, new Error('a')])
      expect(errorOf(() => toJson(packr.pack(value), 'msgpack')).message).toContain("{ dialect: 'msgpackr' }");
    expect(errorOf(() => toJson(hex('0102'), 'msgpack')).message).not.toContain('dialect');
  });

  it('keeps the cause and the errors of an error', () => {
    const inner = bare(new RangeError('inner'));
    const value = [bare(new Error('a', { cause: inner })), bare(new AggregateError([inner], 'b'))];
    for (const [first, second] of [
      decode<typeof value>('msgpack', packr.pack(value), options),
      packr.unpack(encode('msgpack', value, options)),
    ]) {
      expect(first.cause).toBeInstanceOf(RangeError);
      expect(second).toMatchObject({ name: 'AggregateError', message: 'b' });
      expect(second.errors[0]).toBe(first.cause);
    }
  });

  it('reports an invalid date, and leaves the extensions of an application alone', () => {
    const { losses } = convert(packr.pack(new Date(Number.NaN)), 'msgpack', 'json', options);
    expect(losses).toEqual({ 'invalid-date-to-null': 1 });
    expect(toJson(hex('92d40501d6050000000a'), 'msgpack', options)).toBe(
      toJson(hex('92d40501d6050000000a'), 'msgpack'),
    );
    expect(convert('{"$ext":114,"$bytes":"QA=="}', 'typed-json', 'msgpack', options).losses).toEqual({
      'extension-to-map': 1,
    });
  });
});

describe('cbor-x alone', () => {
  const options = { dialect: 'cbor-x' };

  it.each([
    ['82d9dfff8419e00082626964646e616d650163616e74d9e000820263626565', '[{"id":1,"name":"ant"},{"id":2,"name":"bee"}]'],
    ['d9dffe8419e0008161618261626163 82d9e0008101d9e0018102', '[{"a":1},{"b":2}]'],
    ['d8698319e00081616101', '{"a":1}'],
  ])('reads the records %s as the library does', (bytes, json) => {
    expect(toJson(hex(bytes), 'cbor', options)).toBe(json);
    expect(JSON.stringify(cborDecode(hex(bytes)))).toBe(json);
  });
});
