import { ExtData, decode as peerDecode, encode as peerEncode } from '@msgpack/msgpack';
import { describe, expect, test } from 'vitest';
import { convert, errorOf, hex, toHex, toJson, vectors } from '../../../support/index.js';
import { testDamage, testGeneratedRoundTrips, testVectors } from '../msgpack/support.js';

/** An extension as another library frames it. */
const ext = (type, payload) => Buffer.from(peerEncode(new ExtData(type, hex(payload)))).toString('hex');
const str = (text) => Buffer.from(peerEncode(text)).toString('hex');
const rewritten = (text, options?) => toHex(hex(text), 'devgrid', 'devgrid', { strict: true, ...options });

testVectors('devgrid');
testGeneratedRoundTrips('devgrid');
testDamage(
  'devgrid',
  vectors('devgrid').map((vector) => hex(vector.hex)),
);

test.each(vectors('devgrid').filter(({ name }) => name !== 'negatives written as int 64'))(
  'rewrites the vector byte for byte: $name',
  (vector) => expect(rewritten(vector.hex)).toBe(vector.hex),
);

describe('reading', () => {
  test.each([
    ['map 32', 'df00000001a16101', '{"a":1}'],
    ['every digit of 64 bits', 'cfffffffffffffffff', '18446744073709551615'],
    ['any flag but 0 as unsigned', ext(119, '07ffffffffffffffff'), '18446744073709551615'],
    ['leading zeros in a BigInt', `92${ext(120, str(`-${'0'.repeat(30)}7`))}${ext(120, str('-0'))}`, '[-7,0]'],
    ["an application's extension", 'd405aa', '{"$ext":5,"$bytes":"qg=="}'],
  ])('%s', (_, text, json) => expect(toJson(hex(text), 'devgrid')).toBe(json));

  test('goes by the name where the class id is unknown', () => {
    const error = (id, name) => ext(126, `${id}${str(name)}d40000${str('m')}0000`);
    expect(rewritten(error('0063', 'TypeError'))).toBe(error('0003', 'TypeError'));
    expect(rewritten(error('0000', 'Other'))).toBe(error('0001', 'Other'));
  });

  test.each([
    ['d6ff00000000', /type -1 is unknown/],
    ['d48000', /type -128 is unknown/],
    ['92d5000001', /unused bytes/],
    ['d40001', /zero byte/],
    [ext(123, '00000001 01 02'), /unused bytes/],
    [`${ext(123, '00000002 01')}02`, /too short/],
    [`${ext(123, '00000001 a3')}616263`, /too short/],
    [`${ext(123, '00000001 d77d')}0000000000000000`, /too short/],
    [ext(124, 'ffffffff'), /too short/],
    [ext(125, '00'), /too short/],
    [ext(125, '001eb208c2dc0001'), /range of dates/],
    [ext(120, str('')), /decimal digits/],
    [ext(120, str('0x1f')), /decimal digits/],
    [ext(120, str('1\n')), /decimal digits/],
    [ext(120, '05'), /not a string/],
    [ext(121, str('a') + str('gg')), /flags/],
    [ext(121, `a1ff${str('')}`), /UTF-8/],
    [ext(126, `0001${str('E')}${str('')}${str('')}0001 0102`), /key of an Error field/],
    ['a2c328', /UTF-8/],
  ])('%s is malformed', (text, message) => {
    expect(errorOf(() => rewritten(text))).toMatchObject({
      code: 'malformed',
      message: expect.stringMatching(message),
    });
  });

  test('limits the digits and the depth', () => {
    expect(errorOf(() => rewritten(ext(120, str('9'.repeat(100_001))))).code).toBe('too-many-digits');
    let nested = 'c0';
    for (let depth = 0; depth < 1000; depth++) nested = ext(123, `00000001${nested}`);
    expect(rewritten(nested) === nested).toBe(true);
    expect(errorOf(() => rewritten(`91${nested}`)).code).toBe('too-deep');
  });
});

describe('writing', () => {
  test.each([
    ['4294967295', 'ceffffffff'],
    ['9007199254740991', 'cf001fffffffffffff'],
    ['-9007199254740991', 'd3ffe0000000000001'],
    ['9007199254740992', ext(120, str('9007199254740992'))],
    ['-9007199254740992', ext(120, str('-9007199254740992'))],
    ['18446744073709551615', ext(120, str('18446744073709551615'))],
    ['-0.0', 'cb8000000000000000'],
  ])('%s takes a form that the reference reads exactly', (json, text) => {
    expect(toHex(json, 'json', 'devgrid', { strict: true })).toBe(text);
  });

  test('writes a Map for other keys, and for more members than map 16 takes', () => {
    expect(toHex(hex('810102'), 'msgpack', 'devgrid', { strict: true })).toBe(ext(124, '00000001 0102'));
    const ofSize = (size) => `{${Array.from({ length: size }, (_, index) => `"k${index}":0`)}}`;
    expect(toHex(ofSize(65535), 'json', 'devgrid').slice(0, 6)).toBe('deffff');
    const { bytes } = convert(ofSize(65536), 'json', 'devgrid');
    expect(peerDecode(bytes).type).toBe(124);
    expect(toJson(bytes, 'devgrid') === ofSize(65536)).toBe(true);
  });

  test("moves an error's stack to its head, and reports that", () => {
    const code = `${str('code')}05`;
    const given = ext(126, `0001${str('E')}d40000${str('m')}0002${code}${str('stack')}${str('s')}`);
    const written = ext(126, `0001${str('E')}${str('s')}${str('m')}0001${code}`);
    expect(convert(hex(given), 'devgrid', 'devgrid')).toEqual({ bytes: hex(written), losses: { 'key-order': 1 } });
  });

  test('frames neighbouring and nested extensions of every size', () => {
    const sets = [0, 1, 4, 12, 251, 252, 65531, 65532].map((size) =>
      ext(123, size.toString(16).padStart(8, '0') + '90'.repeat(size)),
    );
    const text = `93${sets[2]}${ext(123, `00000008${sets.join('')}`)}a161`;
    expect(rewritten(text) === text).toBe(true);
  });

  test.each([
    ['a time as a Date', 'd6ff00000001', ext(125, '00000000000003e8'), {}],
    [
      'a time without its nanoseconds',
      'c70cff3b9ac9ffffffffffffffffff',
      ext(125, 'ff'.repeat(8)),
      { 'time-precision': 1 },
    ],
    [
      'a time beyond all dates as text',
      'c70cff00000000000007dba8218001',
      str('275760-09-13T00:00:01Z'),
      { 'time-to-string': 1 },
    ],
    [
      'an extension of one of its own types as a map',
      'd47d00',
      `82${str('$ext')}7d${str('$bytes')}c40100`,
      { 'extension-to-map': 1 },
    ],
  ])('%s', (_, from, text, losses) => {
    expect(convert(hex(from), 'msgpack', 'devgrid')).toEqual({ bytes: hex(text), losses });
  });
});
