import { createRequire } from 'node:module';
import { encode } from '@msgpack/msgpack';
import { describe, expect, test } from 'vitest';
import { canonicalJson, convert, errorOf, hex, toHex, toJson } from '../../../support/index.js';
import { testDamage, testGeneratedRoundTrips } from './support.js';

const suite = Object.values(createRequire(import.meta.url)('msgpack-test-suite')).flat();
const bytesOf = (dashed) => hex(dashed.replaceAll('-', ''));
const rewritten = (text, options?) => toHex(hex(text), 'msgpack', 'msgpack', { strict: true, ...options });
const faultOf = (text, options?) => errorOf(() => rewritten(text, options));
const isFloat = (bytes) => bytes[0] === 0xca || bytes[0] === 0xcb;

function expectedJson({ msgpack, ...entry }, bytes) {
  if (isFloat(bytes)) return entry.number.toExponential();
  if ('bignum' in entry) return entry.bignum;
  if ('binary' in entry) return JSON.stringify(bytesOf(entry.binary).toString('base64'));
  if ('ext' in entry) return JSON.stringify({ $ext: entry.ext[0], $bytes: bytesOf(entry.ext[1]).toString('base64') });
  if (!('timestamp' in entry)) return JSON.stringify(Object.values(entry)[0]);
  const [seconds, nanoseconds] = entry.timestamp;
  const fraction = `.${String(nanoseconds).padStart(9, '0')}`.replace(/\.?(000)+$/, '');
  return JSON.stringify(new Date(seconds * 1000).toISOString().replace('.000', fraction));
}

describe('msgpack-test-suite', () => {
  const encodings = suite.flatMap((entry) =>
    entry.msgpack.map((dashed) => [dashed.slice(0, 60), bytesOf(dashed), entry]),
  );

  test.each(encodings)('%s is read, and written in its shortest form', (_, bytes, entry) => {
    expect(canonicalJson(toJson(bytes, 'msgpack'))).toBe(canonicalJson(expectedJson(entry, bytes)));
    const forms = entry.msgpack.map(bytesOf).filter((form) => !isFloat(form));
    const written = convert(bytes, 'msgpack', 'msgpack', { strict: true }).bytes;
    if (isFloat(bytes)) {
      expect(written).toEqual(bytes);
    } else {
      expect(forms).toContainEqual(written);
      expect(written.length).toBe(Math.min(...forms.map((form) => form.length)));
    }
  });
});

describe('what comes back byte for byte', () => {
  test.each([
    ['float 32', 'ca3dcccccd'],
    ['a subnormal float 32', 'ca00000001'],
    ['a signalling NaN of 32 bits', 'ca7f800001'],
    ['a negative NaN of 32 bits with a payload', 'caffc12345'],
    ['infinity of 32 bits', 'caff800000'],
    ['a signalling NaN of 64 bits', 'cb7ff0000000000001'],
    ['a float 64 that would fit 32 bits', 'cb3ff8000000000000'],
    ['negative zero', 'cb8000000000000000'],
    ['the first and last second', '92c70cff000000008000000000000000c70cff3b9ac9ff7fffffffffffffff'],
    ['repeated keys', '82a16101a16102'],
    ['keys of any type', '84c00192010202c4010003810102d40100'],
    ['a str that is not UTF-8', '81a2c328a3eda080'],
    ['reserved extension types', '92d48001c700fe'],
  ])('%s', (_, text) => expect(rewritten(text)).toBe(text));

  test.each([
    ['str', 'daffff', 'db00010000'],
    ['bin', 'c5ffff', 'c600010000'],
    ['ext', 'c8ffff05', 'c90001000005'],
    ['array', 'dcffff', 'dd00010000'],
    ['map', 'deffff', 'df00010000'],
  ])('%s on both sides of 65,536', (kind, below, above) => {
    const item = kind === 'map' ? '6161' : '61';
    for (const text of [below + item.repeat(65535), above + item.repeat(65536)])
      expect(rewritten(text) === text).toBe(true);
  });
});

describe('long arrays of integers', () => {
  test('agree with another library on every integer of 16 bits, and around the wider bounds', () => {
    const narrow = Array.from({ length: 98_400 }, (_, index) => index - 32_800);
    const wide = [2 ** 31, 2 ** 32, 2 ** 52].flatMap((bound) => [-bound - 1, -bound, bound - 1, bound]);
    const json = JSON.stringify([[...narrow, ...wide, 'end', 1], 2]);
    const theirs = encode(JSON.parse(json));
    expect(convert(json, 'json', 'msgpack').bytes.equals(theirs)).toBe(true);
    expect(toJson(theirs, 'msgpack') === json).toBe(true);
  });

  test('end where their count, the input or the limit says', () => {
    for (let count = 16; count < 50; count++) {
      const array = `dc00${count.toString(16)}${'01'.repeat(count)}`;
      const expected = JSON.stringify([Array(count).fill(1), ...Array(20).fill(2)]);
      expect(toJson(hex(array + '02'.repeat(20)), 'msgpack', { sequence: true })).toBe(expected);
      expect(faultOf(array, { limits: { maxValues: count } })).toMatchObject({
        code: 'too-many-values',
        offset: count + 2,
      });
      expect(faultOf(array.replace(/01$/, 'cd01'))).toMatchObject({ code: 'truncated', offset: count + 2 });
      expect(faultOf(array.replace(/01(01)+$/, (ones) => `cc${ones.slice(2)}`)).code).toBe('truncated');
    }
  });
});

describe('to JSON', () => {
  test.each([
    ['a2c328', '"wyg="', { 'invalid-text-to-bytes': 1 }],
    ['ca7fc00000', '"NaN"', { 'non-finite-to-string': 1 }],
    ['cb7ff0000000000000', '"Infinity"', { 'non-finite-to-string': 1 }],
    ['82a16101a16102', '{"a":2}', { 'duplicate-key': 1 }],
    ['810102', '{"1":2}', { 'key-to-string': 1 }],
  ])('%s gives %s and a loss', (text, json, losses) => {
    const result = convert(hex(text), 'msgpack', 'json');
    expect([result.bytes.toString(), result.losses]).toEqual([json, losses]);
  });

  test('finds a bad byte at every place in a string, and none behind it', () => {
    for (let length = 1; length < 70; length++) {
      const good = Buffer.concat([Buffer.from([0x92, 0xd9, length]), Buffer.alloc(length, 'x'), hex('ff')]);
      expect(convert(good, 'msgpack', 'json').losses).toEqual({});
      for (let place = 0; place < length; place++) {
        const bad = Buffer.from(good).fill(0xc3, 3 + place, 4 + place);
        expect(convert(bad, 'msgpack', 'json').losses).toEqual({ 'invalid-text-to-bytes': 1 });
      }
    }
  });
});

test('refuses an integer beyond 64 bits, with its pointer', () => {
  for (const digits of ['18446744073709551616', '-9223372036854775809']) {
    const error = errorOf(() => convert(`{"a":[${digits}]}`, 'json', 'msgpack'));
    expect(error).toMatchObject({ status: 422, pointer: '/a/0' });
  }
});

test('grows an output that is far larger than its input', () => {
  const written = convert(`[${Array(50_000).fill('0.0')}]`, 'json', 'msgpack').bytes;
  expect(written.equals(hex(`dcc350${'cb0000000000000000'.repeat(50_000)}`))).toBe(true);
});

describe('faults', () => {
  test.each([
    ['9201c1', 'malformed', 2, /0xc1/],
    ['91d5ff0000', 'malformed', 1, /4, 8 or 12/],
    ['d7ffee6b280000000000', 'malformed', 0, /nanoseconds/],
    ['c70cff3b9aca000000000000000000', 'malformed', 0, /nanoseconds/],
    ['0102', 'trailing-bytes', 1, /sequence/],
    ...['db', 'c6', 'c9', 'dd', 'df'].map((tag) => [`91${tag}ffffffff0000`, 'truncated', 1, /ends too early/]),
    ['df80000000', 'truncated', 0, /ends too early/],
  ])('%s is %s at byte %i', (text, code, offset, message) => {
    expect(faultOf(text)).toMatchObject({ code, offset, message: expect.stringMatching(message) });
  });

  test('limits the depth', () => {
    expect(rewritten(`${'91'.repeat(999)}90`)).toHaveLength(2000);
    expect(faultOf(`${'91'.repeat(1000)}90`)).toMatchObject({ code: 'too-deep', offset: 1000 });
  });

  test('limits the values and the output', () => {
    expect(rewritten('93010203', { limits: { maxValues: 4, maxOutput: 4 } })).toBe('93010203');
    expect(faultOf('93010203', { limits: { maxValues: 3 } })).toMatchObject({ code: 'too-many-values', offset: 3 });
    expect(faultOf('93010203', { limits: { maxOutput: 3 } }).code).toBe('output-too-large');
    expect(faultOf(`dc1000${'01'.repeat(4096)}`, { limits: { maxOutput: 100 } }).code).toBe('output-too-large');
  });
});

testGeneratedRoundTrips('msgpack');
testDamage(
  'msgpack',
  suite.flatMap((entry) => entry.msgpack.map(bytesOf)),
);
