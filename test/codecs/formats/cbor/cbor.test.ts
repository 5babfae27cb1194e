import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { fromHalf, toHalf } from '../../../../codecs/formats/cbor/half.js';
import { canonicalJson, convert, engine, errorOf, hex, toHex, toJson } from '../../../support/index.js';
import { needs, sharedFile, sharedPath } from '../../../support/needs.js';
import { expectMutantsToSettle, expectTruncations } from '../../damage.js';

const text = (ascii) =>
  (ascii.length < 24 ? (0x60 + ascii.length).toString(16) : `78${ascii.length.toString(16)}`) +
  Buffer.from(ascii).toString('hex');
const LOSSLESS = ['cbor', 'tagged', 'typed-json'];

/** Bytes in shortest form, and their plain JSON. */
const VALUES = [
  ['1b001fffffffffffff', '9007199254740991'],
  ['3b001fffffffffffff', '-9007199254740992'],
  ['1bffffffffffffffff', '18446744073709551615'],
  ['3b8000000000000000', '-9223372036854775809'],
  ['c349010000000000000000', '-18446744073709551617'],
  ['c24101', '1'],
  ['c240', '0'],
  ['f93c00', '1.0'],
  ['f98000', '-0.0'],
  ['fa3dcccccd', '0.10000000149011612'],
  ['fb3ff8000000000000', '1.5'],
  ['f9fe01', '"NaN"'],
  ['f7', 'null'],
  ['f8ff', '{"$simple":255}'],
  ['c11a65a54168', '"2024-01-15T14:30:00Z"'],
  ['c1fb41d969505a07ae14', '"2024-01-15T14:30:00.120Z"'],
  ['c1f9be00', '"1969-12-31T23:59:58.500Z"'],
  [`c0${text('2024-01-15T14:30:00Z')}`, '"2024-01-15T14:30:00Z"'],
  [`c0${text('2024-01-15T14:30:00.5-03:30')}`, '"2024-01-15T14:30:00.500-03:30"'],
  [`c0${text('2024-01-15T14:30:00.123456789Z')}`, '"2024-01-15T14:30:00.123456789Z"'],
  [`c0${text('2016-12-31T23:59:60Z')}`, '{"$tag":0,"$value":"2016-12-31T23:59:60Z"}'],
  ['c1f97e00', '{"$tag":1,"$value":"NaN"}'],
  [`d903ec${text('2024-01-15')}`, '"2024-01-15"'],
  ['d8643929b3', '"1940-10-09"'],
  ['c482211907cf', '"19.99"'],
  ['c4820220', '"-1e2"'],
  ['c48221c249010000000000000000', '"184467440737095516.16"'],
  ['d81e822003', '"-1/3"'],
  ['d81e820100', '{"$tag":30,"$value":[1,0]}'],
  ['d90102820102', '[1,2]'],
  ['d9010201', '{"$tag":258,"$value":1}'],
  ['d90103a1616101', '{"a":1}'],
  ['d90103a10102', '{"1":2}'],
  ['d840420102', '"AQI="'],
  ['d84d440100ffff', '[1,-1]'],
  ['d84d4101', '{"$tag":77,"$value":"AQ=="}'],
  ['dbffffffffffffffff01', '{"$tag":18446744073709551615,"$value":1}'],
  ['a2016161820102f6', '{"1":"a","[1,2]":null}'],
  ['82d81c8101d81d00', '[[1],[1]]'],
  ['82d81c6161d81d00', '["a","a"]'],
  ['82d81cc482200fd81d00', '["1.5","1.5"]'],
];

describe('cbor values', () => {
  it.each(VALUES)('reads %s as %s', (bytes, json) => {
    expect(toJson(hex(bytes), 'cbor')).toBe(json);
  });

  it.each(LOSSLESS)('returns every one byte for byte through %s', (format) => {
    for (const bytes of [...VALUES.map(([bytes]) => bytes), 'd81c81d81d00', 'a2616101616102']) {
      const there = convert(hex(bytes), 'cbor', format, { strict: true }).bytes;
      expect(toHex(there, format, 'cbor', { strict: true })).toBe(bytes);
    }
  });

  it.each([
    ['1b0000000000000001', '01'],
    ['7f616160626263ff', '63616263'],
    ['bf61619f01ffff', 'a161618101'],
    ['d9d9f7d81c8101', '8101'],
    ['82d90102d81c8101d81d00', '82d81cd901028101d81d00'],
  ])('writes %s as %s', (bytes, shortest) => {
    expect(toHex(hex(bytes), 'cbor', 'cbor', { strict: true })).toBe(shortest);
  });

  it('converts every half float both ways', () => {
    const wrong = Array.from({ length: 0x10000 }, (_, bits) => bits).filter(
      (bits) => !Number.isNaN(fromHalf(bits)) && toHalf(fromHalf(bits)) !== bits,
    );
    expect(wrong).toEqual([]);
    expect([0x0001, 0x0400, 0x7bff].map(fromHalf)).toEqual([2 ** -24, 2 ** -14, 65504]);
    expect([65520, 65536, 1e30, 2 ** -25, 0.1].map(toHalf)).toEqual([-1, -1, -1, -1, -1]);
  });

  it('reports a float time with digits beyond nanoseconds, unless its spelling is kept', () => {
    const bytes = hex('c1fb3fd5555555555555');
    expect(convert(bytes, 'cbor', 'json').losses).toEqual({ 'time-precision': 1, 'time-to-string': 1 });
    expect(convert(bytes, 'cbor', 'cbor')).toEqual({ bytes, losses: {} });
  });

  it('leaves a spelling out once its value is edited', () => {
    const typed = convert(hex(`c0${text('2024-01-15T14:30:00Z')}`), 'cbor', 'typed-json').bytes.toString();
    expect(toHex(typed.replace('14:30:00Z', '14:30:01Z'), 'typed-json', 'cbor')).toBe('c11a65a54169');
  });

  it('takes sequences, each value with its own shared references', () => {
    const bytes = hex('82d81c8101d81d00 82d81c8102d81d00');
    expect(toJson(bytes, 'cbor', { sequence: true })).toBe('[[[1],[1]],[[2],[2]]]');
    expect(convert(bytes, 'cbor', 'cbor', { sequence: true }).bytes).toEqual(bytes);
  });

  it('is detected by its tag or by reading, and not where MessagePack reads too', () => {
    const detect = (bytes) => engine.detect(hex(bytes), engine.defaults).name;
    expect([detect('d9d9f701'), detect('a1616101')]).toEqual(['cbor', 'cbor']);
    expect(errorOf(() => detect('80')).code).toBe('ambiguous-format');
  });
});

describe('bad cbor', () => {
  it.each([
    ['1c', 0, '0x1c'],
    ['811f', 1, '0x1f'],
    ['df', 0, '0xdf'],
    ['fc', 0, '0xfc'],
    ['ff', 0, 'break'],
    ['9f81ffff', 2, 'break'],
    ['9fc6ff', 2, 'break'],
    ['9fd81cff', 3, 'break'],
    ['bf01ff', 2, 'after a key'],
    ['f818', 0, 'simple value 24'],
    ['5f6161ff', 1, 'chunk'],
    ['7f7fffff', 1, 'chunk'],
    ['7f61c361a9ff', 2, 'UTF-8'],
    ['d81d00', 0, 'no shared value 0'],
    ['d81cd81d00', 0, 'no shared value 0'],
    ['d81c81d81d60', 3, 'not a number'],
  ])('refuses %s', (bytes, offset, cause) => {
    const error = errorOf(() => toJson(hex(bytes), 'cbor'));
    expect(error).toMatchObject({ code: 'malformed', offset, message: expect.stringContaining(cause) });
  });

  it.each([
    ['a declared length', '9bffffffffffffffff', 'truncated'],
    ['arrays in arrays', `${'81'.repeat(1001)}00`, 'too-deep'],
    ['tags in tags', `${'c6'.repeat(100_000)}00`, 'too-deep'],
    ['a bignum', `c25a00100000${'ff'.repeat(2 ** 20)}`, 'too-many-digits'],
    ['a cycle', 'd81c81d81d00', 'cycle'],
    [
      'doubling references',
      `${'d81c82'.repeat(23)}${'d81c820000'}${Array.from({ length: 23 }, (_, i) => `d81d${(23 - i).toString(16).padStart(2, '0')}`).join('')}`,
      'too-many-values',
    ],
  ])('stops at %s', (_, bytes, code) => {
    expect(errorOf(() => toJson(hex(bytes), 'cbor')).code).toBe(code);
  });

  const samples = [...VALUES.map(([bytes]) => bytes), '9f7f6161ffbf015f4100ffffc49f0102ffff'].map(hex);

  it('calls every cut truncated', () => {
    for (const sample of samples) expectTruncations('cbor', sample);
  });

  it('survives mutations', () => expectMutantsToSettle('cbor', samples, 5000));
});

describe('RFC 8949, appendix A', needs(sharedFile('conformance/cbor-appendix-a.json')), () => {
  const load = () => readFileSync(sharedPath('conformance/cbor-appendix-a.json'), 'utf8');

  it('reads each example that has a JSON form', () => {
    const cases = JSON.parse(load()).map((example, index) => ({ ...example, index }));
    for (const { hex: bytes, index } of cases.filter((example) => 'decoded' in example)) {
      const expected = toJson(load(), 'json', { select: `/${index}/decoded` });
      expect(canonicalJson(toJson(hex(bytes), 'cbor')), bytes).toBe(canonicalJson(expected));
    }
  });

  it.each(LOSSLESS)('returns the round-trip examples through %s', (format) => {
    for (const { hex: bytes, roundtrip } of JSON.parse(load()).filter((example) => example.hex !== 'f818')) {
      const there = convert(hex(bytes), 'cbor', format, { strict: true }).bytes;
      if (roundtrip) expect(toHex(there, format, 'cbor', { strict: true })).toBe(bytes);
    }
  });
});
