import { spawnSync } from 'node:child_process';
import Long from 'long';
import { describe, expect, test } from 'vitest';
import * as polywire from '../../../../src/index.js';
import { errorOf, hex } from '../../../support/index.js';

const { decode, encode, Float, RawRegexp, RubyObject, RubySymbol, Timestamp } = polywire;

function decoded(format, bytes, options = {}) {
  let losses = {};
  const value = decode(format, bytes, { ...options, onLosses: (all) => (losses = all) });
  // Listening changes the path that is taken, and must not change the value.
  expect(decode(format, bytes, options)).toStrictEqual(value);
  return { value, losses };
}

/** The quick path, and the general one that a hook forces. */
const PATHS = [{}, { onObject: () => undefined }];

describe('numbers', () => {
  test('an integer is a number while that is exact', () => {
    const text = '[0,-1,2147483648,-2147483649,9007199254740991,9007199254740992,-9223372036854775809,1.5,-0.0]';
    const values = [0, -1, 2 ** 31, -(2 ** 31) - 1, 2 ** 53 - 1, 2n ** 53n, -(2n ** 63n) - 1n, 1.5, -0];
    for (const options of PATHS) expect(decode('json', text, options)).toStrictEqual(values);
  });

  test('Long is given on request, for 64 bits only', () => {
    const text = '[5,-9223372036854775808,18446744073709551615,18446744073709551616]';
    expect(decode('json', text, { int64: 'long' })).toEqual([5, Long.MIN_VALUE, Long.MAX_UNSIGNED_VALUE, 2n ** 64n]);
  });

  test('wrapped floats keep their width', () => {
    const value = decode('msgpack', hex('93 01 ca3f800000 cb3ff0000000000000'), { numbers: 'wrap' });
    expect(value).toStrictEqual([1, new Float(1, 32), new Float(1)]);
  });
});

describe('maps', () => {
  test('keys other than strings make a Map, in which 1, 1.0 and -0.0 stay apart', () => {
    const bytes = hex('84 ca3f800000 a161 01 a162 cb8000000000000000 a163 a131 a164');
    const { value, losses } = decoded('msgpack', bytes);
    expect([...value.keys()]).toStrictEqual([new Float(1, 32), 1, new Float(-0), '1']);
    expect(losses).toEqual({});
    expect(encode('msgpack', value)).toEqual(bytes);
  });

  test('a repeated string key is a loss, and any other is refused', () => {
    for (const options of PATHS) {
      const result = { value: { a: 3, b: 2 }, losses: { 'duplicate-key': 1 } };
      expect(decoded('msgpack', hex('83 a16101 a16202 a16103'), options)).toEqual(result);
      expect(decoded('json', '{"a":1,"b":2,"a":3}', options)).toEqual(result);
    }
    expect(errorOf(() => decode('msgpack', hex('82 0101 0102')))).toMatchObject({
      code: 'key-collision',
      pointer: '/1',
    });
  });

  test('keys that an object reorders are a loss, unless a Map is allowed', () => {
    for (const options of PATHS) {
      expect(decoded('json', '{"1":0,"20":0,"a":0,"01":0,"4294967295":0}', options).losses).toEqual({});
      expect(decoded('json', '[{"a":0,"1":0},{"2":0,"1":0}]', options).losses).toEqual({ 'key-order': 2 });
    }
    const { value, losses } = decoded('json', '[{"a":0,"1":0},{"1":0}]', { exact: true });
    expect(value).toStrictEqual([new Map().set('a', 0).set('1', 0), { 1: 0 }]);
    expect(losses).toEqual({});
  });

  test('a symbol and a string of one name are refused unless symbols are kept', () => {
    const bytes = encode('marshal', new Map().set(Symbol.for('a'), 1).set('a', 2));
    expect(errorOf(() => decode('marshal', bytes)).code).toBe('key-collision');
    expect(decode('marshal', bytes, { symbols: 'keep' }).get(RubySymbol.for('a'))).toBe(1);
  });

  test('keys are right after the table of known keys has filled and been emptied', () => {
    for (let round = 0; round < 40; round++) {
      const records = Array.from({ length: 150 }, (_, i) => ({
        id: i,
        [`k${round}-${i}`]: 1,
        [`é${i % 7}`]: 2,
        '': 3,
      }));
      expect(JSON.stringify(decode('json', JSON.stringify(records)))).toBe(JSON.stringify(records));
      expect(encode('json', records).toString()).toBe(JSON.stringify(records));
    }
  });
});

describe('prototypes', () => {
  const attack = '{"a":[{"__proto__":{"admin":true},"constructor":{"prototype":{}},"toString":1}]}';

  test('dangerous keys are own data, each time they are met', () => {
    for (const options of [...PATHS, ...PATHS]) {
      const [object] = decode('json', attack, options).a;
      expect(Object.getPrototypeOf(object)).toBe(Object.prototype);
      expect(encode('json', { a: [object] }).toString()).toBe(attack);
    }
  });

  test('they can be removed or refused', () => {
    for (const options of PATHS) {
      const keys = (more) => Object.keys(decode('json', attack, { ...options, ...more }).a[0]);
      expect(keys({ onProtoPoisoning: 'remove' })).toEqual(['constructor', 'toString']);
      expect(keys({ onConstructorPoisoning: 'remove' })).toEqual(['__proto__', 'toString']);
      expect(errorOf(() => keys({ onProtoPoisoning: 'error' }))).toMatchObject({
        code: 'forbidden-key',
        pointer: '/a/0/__proto__',
      });
      expect(errorOf(() => keys({ onConstructorPoisoning: 'error' })).pointer).toBe('/a/0/constructor');
      const harmless = decode('json', '{"constructor":{"name":1}}', { ...options, onConstructorPoisoning: 'error' });
      expect(Object.keys(harmless)).toEqual(['constructor']);
    }
  });

  test('nor do symbols, fields or the members of an error reach one', () => {
    const fields = JSON.parse('{"__proto__":{"admin":true}}');
    const error = Object.defineProperty(new Error('x'), '__proto__', { value: { admin: true }, enumerable: true });
    const holders = [
      decode('marshal', encode('marshal', fields, { keys: 'symbol' })),
      decode('marshal', encode('marshal', new RubyObject('A', { '@__proto__': { admin: true } })), {
        instanceVarPrefix: '',
      }).fields,
      decode('tagged', encode('tagged', error)),
    ];
    for (const holder of holders) expect([holder.admin, Object.hasOwn(holder, '__proto__')]).toEqual([undefined, true]);
  });

  test('decoded data cannot pose as a Long, an array or something with toJSON', () => {
    const text = '[{"__isLong__":true,"low":1,"high":0,"constructor":1},{"toJSON":1}]';
    expect(encode('json', decode('json', text)).toString()).toBe(text);
  });
});

describe('other kinds', () => {
  test('a Date loses what is finer than a millisecond, and a Timestamp does not', () => {
    const bytes = encode('tagged', new Timestamp(-1, 999_999_999, 3600));
    expect(decoded('tagged', bytes)).toEqual({
      value: new Date(-1),
      losses: { 'time-offset-dropped': 1, 'time-precision': 1 },
    });
    expect(String(decode('tagged', bytes, { times: 'exact', strict: true }))).toBe(
      '1970-01-01T00:59:59.999999999+01:00',
    );
    expect(decode('msgpack', hex('c70cff 00000000 4000000000000000'))).toStrictEqual(new Timestamp(2n ** 62n));
  });

  test('a Ruby regexp is compiled only where it means the same', () => {
    const through = (source, flags = '') => decode('marshal', encode('marshal', new RawRegexp(source, flags)));
    expect(through('a.b', 'mi')).toStrictEqual(/a.b/is);
    for (const source of ['\\Aa\\z', '[[:alpha:]]', '(?>a)', '('])
      expect(through(source)).toEqual(new RawRegexp(source));
  });

  test('regexps that are slow to parse are left raw once a document has had its share', () => {
    const slow = new RawRegexp('[\\p{RGI_Emoji}]'.repeat(250), 'iv', 'javascript');
    const values = decode('tagged', encode('tagged', [slow, ...Array.from({ length: 1000 }, () => /\p{L}/u), /a/]));
    expect([values[0], values[1], values[1000], values[1001]]).toStrictEqual([
      slow,
      /\p{L}/u,
      new RawRegexp('\\p{L}', 'u', 'javascript'),
      /a/,
    ]);
  });

  test('bytes belong to the caller', () => {
    const input = hex('c403010203');
    const bytes = decode('msgpack', input);
    input.fill(0);
    decode('msgpack', hex('c403090909'));
    expect([...new Uint8Array(bytes.buffer)]).toEqual([1, 2, 3]);
  });

  test('an error has no stack but the one that was sent', () => {
    const error = Object.assign(new RangeError('far', { cause: 1 }), { name: 'Custom', code: 7 });
    const copy = decode('tagged', encode('tagged', error));
    expect(copy).toBeInstanceOf(RangeError);
    expect([copy.name, copy.message, copy.cause, copy.stack, { ...copy }]).toEqual([
      'Custom',
      'far',
      1,
      error.stack,
      { code: 7 },
    ]);
    expect(decode('tagged', encode('tagged', error, { stacks: false })).stack).toBeUndefined();
  });
});

describe('size', () => {
  test('depth takes no stack', () => {
    const depth = 20_000;
    const options = { limits: { maxDepth: depth * 2 } };
    const text = `${'[{"a":'.repeat(depth)}1${'}]'.repeat(depth)}`;
    expect(encode('json', decode('json', text, options), options).toString() === text).toBe(true);
  });

  test('doubling references stay shared, or are refused if a tree is asked for', () => {
    let value = [];
    for (let level = 0; level < 40; level++) value = [value, value];
    const bytes = encode('marshal', value);
    const [left, right] = decode('marshal', bytes);
    expect(left === right).toBe(true);
    expect(errorOf(() => decode('marshal', bytes, { references: 'copy' })).code).toBe('too-many-values');
  });

  test('a small heap is not filled by sparse keys, and survives a value that is too large for it', () => {
    const script = `
      import { decode } from 'polywire';
      const list = (item, count) => Buffer.from('dd' + count.toString(16).padStart(8, '0') + item.repeat(count), 'hex');
      console.log(decode('msgpack', list('81a43130303001', 50_000)).length);
      try { decode('msgpack', list('c400', 2_000_000)); } catch (error) { console.log(error.code); }`;
    const { stdout } = spawnSync(process.execPath, ['--max-old-space-size=96', '--input-type=module', '-e', script]);
    expect(stdout.toString()).toBe('50000\nout-of-memory\n');
  }, 30_000);
});
