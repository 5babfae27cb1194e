import { runInNewContext } from 'node:vm';
import Long from 'long';
import { describe, expect, test } from 'vitest';
import * as polywire from '../../../../src/index.js';
import { errorOf } from '../../../support/index.js';

const { decode, encode, Float, RubyObject } = polywire;

function json(value, options = {}) {
  let losses = {};
  return [encode('json', value, { ...options, onLosses: (all) => (losses = all) }).toString(), losses];
}

const packed = (value) => encode('msgpack', value, { strict: true }).toString('hex');

/** Deep enough that the general path takes over from the quick one. */
function buried(value) {
  let outer = value;
  for (let level = 0; level < 60; level++) outer = [outer];
  return outer;
}

describe('numbers', () => {
  test('whole numbers are integers while they are safe', () => {
    expect(json([0, -0, 2 ** 31, -(2 ** 53) + 1, 2 ** 53, 0.5, new Float(1), 10n ** 20n])).toEqual([
      '[0,-0.0,2147483648,-9007199254740991,9007199254740992.0,0.5,1.0,100000000000000000000]',
      {},
    ]);
    expect(json([Number.NaN, -Infinity])).toEqual(['["NaN","-Infinity"]', { 'non-finite-to-string': 2 }]);
  });

  test('Long and float32', () => {
    expect(packed([Long.MIN_VALUE, Long.MAX_UNSIGNED_VALUE, Long.fromInt(-1), new Float(0.1, 32)])).toBe(
      '94d38000000000000000cfffffffffffffffffffca3dcccccd',
    );
    expect(errorOf(() => packed({ a: 2n ** 64n }))).toMatchObject({ code: 'unrepresentable', pointer: '/a' });
  });
});

describe('nothing changes silently', () => {
  test('undefined is null with a loss, or left out on request', () => {
    const value = { a: undefined, b: new Array(1) };
    expect(json(value)).toEqual(['{"a":null,"b":[null]}', { 'undefined-to-null': 2 }]);
    const sparse = { a: undefined, f() {}, s: Symbol('s'), b: 1 };
    expect(json(sparse, { omitUndefined: true })).toEqual(['{"b":1}', {}]);
    expect(json(buried(sparse), { omitUndefined: true })).toEqual([JSON.stringify(buried(sparse)), {}]);
  });

  test('half a surrogate pair is a loss, also where the next string has the other half', () => {
    for (const filler of ['', 'x'.repeat(300), 'x'.repeat(20_000)]) {
      const value = { ok: '😀', list: [`${filler}\ud83d`, `\ude00${filler}`] };
      const repaired = JSON.stringify({ ok: '😀', list: [`${filler}\ufffd`, `\ufffd${filler}`] });
      expect(json(value)).toEqual([repaired, { 'lone-surrogate': 2 }]);
      expect(errorOf(() => json(value, { strict: true })).pointer).toBe('/list/0');
    }
  });

  test('keys that would become the same are refused', () => {
    const url = 'https://example.com/';
    const colliding = [
      { '\ud800': 1, '\ud801': 2 },
      new Map().set(1, 0).set(1n, 0),
      new Map().set(url, 0).set(new URL(url), 0),
    ];
    for (const format of ['json', 'msgpack', 'tagged']) {
      for (const value of colliding) expect(errorOf(() => encode(format, value)).code).toBe('key-collision');
    }
    expect(errorOf(() => json(new Map().set(1, 0).set('1', 0))).code).toBe('key-collision');
  });

  test('an instance of an unknown class, and an invalid date, are losses', () => {
    class Account {
      id = 1;
    }
    expect(json([new Account(), new Date(Number.NaN)])).toEqual([
      '[{"id":1},null]',
      { 'class-dropped': 1, 'invalid-date-to-null': 1 },
    ]);
  });

  test.each([
    ['a function', () => 1],
    ['a unique symbol', Symbol('a')],
    ['a promise', Promise.resolve()],
    ['a WeakMap', new WeakMap()],
    ['an iterator', [1].values()],
    ['headers', new Headers({ a: '1' })],
    ['an extension type out of range', new polywire.Extension(2 ** 20 + 1, new Uint8Array())],
    ['an extension without bytes', new polywire.Extension(1, 'text')],
    ['a decimal that is none', new polywire.Decimal('1,5')],
    ['a day that does not exist', new polywire.CalendarDate('2023-02-30')],
    ['a negative tag', new polywire.Tagged(-1, 0)],
    ['too many nanoseconds', new polywire.Timestamp(0, 1e9)],
    ['too many seconds', new polywire.Timestamp(2n ** 64n)],
    ['a reserved simple value', new polywire.SimpleValue(24)],
    ['a short address', new polywire.EthereumBytes('0x00')],
    ['an unknown regexp flag', new polywire.RawRegexp('a', 'g')],
    ['a class without a name', new RubyObject(undefined)],
    ['a default on an array', new polywire.RubyAnnotated([], { default: 0 })],
  ])('%s is refused with its pointer', (_, value) => {
    const error = errorOf(() => encode('tagged', { 'a/b': [0, value] }));
    expect(error).toMatchObject({ code: 'unrepresentable', pointer: '/a~1b/1' });
  });
});

describe('objects', () => {
  test('toJSON, boxed primitives, getters and inherited members are as in JSON.stringify', () => {
    const value = {
      url: new URL('https://example.com/a'),
      own: { toJSON: () => ({ toJSON: 1 }) },
      list: Object.assign([1], { toJSON: () => 'list' }),
      map: Object.assign(new Map(), { toJSON: () => 'map' }),
      boxed: [Object(1), Object('a'), Object(true)],
      bare: Object.assign(Object.create(null), { a: 1 }),
      heir: Object.assign(Object.create({ hidden: 1 }), { a: 1 }),
      get nested() {
        return decode('json', encode('json', { other: ['a string that waits in a batch'] }));
      },
    };
    expect(json(value)).toEqual([JSON.stringify(value), {}]);
    expect(json(buried(value))).toEqual([JSON.stringify(buried(value)), {}]);
  });

  test('values from another realm are what they are here', () => {
    const source =
      '[{ a: [1] }, new Date(5), new Map([[1, 2]]), new Set([1]), /a/g, Uint8Array.of(1), Int16Array.of(1)]';
    const expected = [{ a: [1] }, new Date(5), new Map([[1, 2]]), new Set([1]), /a/g, Buffer.of(1), Int16Array.of(1)];
    expect(decode('tagged', encode('tagged', runInNewContext(source), { strict: true }))).toStrictEqual(expected);
  });

  test('a view is its own stretch of the buffer', () => {
    const { buffer } = Uint8Array.of(1, 2, 3, 4);
    expect(packed([new Uint8Array(buffer, 1, 2), new DataView(buffer, 3), buffer])).toBe(
      '93c4020203c40104c40401020304',
    );
    expect(json(new Int16Array(buffer, 2))).toEqual(['[1027]', { 'typed-array-to-array': 1 }]);
  });

  test('an error takes its stack only to a format that holds errors', () => {
    expect(json(new TypeError('bad'))).toEqual(['{"$class":"TypeError","message":"bad"}', { 'object-to-map': 1 }]);
    expect(json(new TypeError('bad'), { stacks: true })[0]).toContain('encode.test');
  });
});

describe('sharing', () => {
  test('an object used twice is copied without a loss, or kept where there are references', () => {
    const shared = { a: 1 };
    expect(json([shared, shared])).toEqual(['[{"a":1},{"a":1}]', {}]);
    for (const item of [shared, [], new Date(0), new Set(), Buffer.of(1), { toJSON: () => ({}) }]) {
      const [first, second] = decode('tagged', encode('tagged', [item, item]));
      expect(first).toBe(second);
    }
    const [first, second] = decode('tagged', encode('tagged', [shared, shared], { references: 'copy' }));
    expect(first).not.toBe(second);
  });

  test('a cycle comes back through every kind of container', () => {
    const root = { map: new Map(), set: new Set(), error: new Error('x'), ruby: new RubyObject('A') };
    root.map.set(root, root.map);
    root.set.add(root.set);
    root.error.cause = root.error;
    root.ruby.fields['@self'] = root.ruby;
    const copy = decode('tagged', encode('tagged', root, { strict: true }));
    expect(copy.map.get(copy)).toBe(copy.map);
    expect(copy.set.has(copy.set)).toBe(true);
    expect(copy.error.cause).toBe(copy.error);
    expect(copy.ruby.fields['@self']).toBe(copy.ruby);
  });

  test('a cycle is refused where it first closes, whatever the limits and its neighbours', () => {
    const wide = { numbers: new Array(200_000).fill(0), inner: {} };
    const heavy = { text: 'x'.repeat(1_000_000), inner: {} };
    for (const value of [{ inner: {} }, wide, heavy]) {
      value.inner.back = value;
      for (const limits of [{}, { maxDepth: Infinity }, { maxDepth: 3 }]) {
        const error = errorOf(() => encode('msgpack', value, { limits }));
        expect(error).toMatchObject({ code: 'cycle', pointer: '/inner/back' });
      }
    }
    const wrapping = { toJSON: () => ({ again: wrapping }) };
    expect(errorOf(() => json(wrapping))).toMatchObject({ code: 'cycle', pointer: '/again' });
  });

  test('exponential sharing is refused long before the limit is reached', () => {
    let visits = 0;
    const leaf = {
      get a() {
        return visits++;
      },
    };
    class Fork {}
    const pair = (inner) => ({ left: inner, right: inner });
    for (const double of [(inner) => [inner, inner], pair, (inner) => Object.assign(new Fork(), pair(inner))]) {
      let value = leaf;
      for (let level = 0; level < 40; level++) value = double(value);
      expect(errorOf(() => encode('msgpack', value)).code).toBe('too-many-values');
    }
    expect(visits).toBeLessThan(100_000);
  });

  test('much sharing within the limit is written out', () => {
    const row = new Array(50_000).fill(1);
    expect(encode('msgpack', [row, row, row, row])).toHaveLength(1 + 4 * 50_003);
  });
});

describe('limits', () => {
  test('are exact', () => {
    const refusal = (value, limits) => errorOf(() => encode('json', value, { limits }));
    expect(json({ a: [[1]] }, { limits: { maxDepth: 3, maxValues: 5 } })[0]).toBe('{"a":[[1]]}');
    expect(refusal({ a: [[1]] }, { maxDepth: 2 })).toMatchObject({ code: 'too-deep', pointer: '/a/0' });
    expect(refusal({ a: [[1]] }, { maxValues: 4 })).toMatchObject({ code: 'too-many-values', pointer: '/a/0/0' });
    expect(refusal([10n ** 30n], { maxDigits: 30 })).toMatchObject({ code: 'too-many-digits', pointer: '/0' });
  });

  test('one string or buffer in many places is counted before it is stored', () => {
    for (const item of ['x'.repeat(10), 'x'.repeat(1000), 'x'.repeat(100_000), Buffer.alloc(100_000)]) {
      const error = errorOf(() => encode('msgpack', new Array(200_000).fill(item), { limits: { maxOutput: 1e6 } }));
      expect(error).toMatchObject({ code: 'output-too-large', pointer: expect.stringMatching(/^\/\d+$/) });
    }
  });
});

test('a Ruby object without an object of fields is refused', () => {
  expect(errorOf(() => encode('marshal', [new RubyObject('User', null)]))).toMatchObject({
    code: 'unrepresentable',
    pointer: '/0',
  });
});
