import { describe, expect, test } from 'vitest';
import { convert, errorOf, hex, toHex, toJson, vectors } from '../../../support/index.js';
import { testDamage, testGeneratedRoundTrips, testVectors } from '../msgpack/support.js';

const faultOf = (text, options?) => errorOf(() => convert(hex(text), 'backpack', 'json', options));

testVectors('backpack');
testGeneratedRoundTrips('backpack');
testDamage(
  'backpack',
  vectors('backpack').map((vector) => hex(vector.hex)),
);

test.each(vectors('backpack'))('rewrites the vector byte for byte: $name', (vector) => {
  expect(toHex(hex(vector.hex), 'backpack', 'backpack', { strict: true })).toBe(vector.hex);
});

describe('reading', () => {
  test.each([
    ['ids in any order, 0 among them', '0002 0007000161 0000000162 92 d48000 d5800007', '["b","a"]'],
    ['the later of two entries with one id', '0002 0001000161 0001000162 d48001', '"b"'],
    ['a Map in ext 8', '0000 c7018100', '{}'],
    ['a Set with a u32 count', '0000 d68200000001 05', '[5]'],
    ['an unknown extension and what follows it', '0000 92 d505aabb 01', '[{"$ext":5,"$bytes":"qrs="},1]'],
    ['every digit of 64 bits', '0000 cfffffffffffffffff', '18446744073709551615'],
    ['__proto__ as a key', '0000 81 a95f5f70726f746f5f5f 01', '{"__proto__":1}'],
  ])('%s', (_, text, json) => expect(toJson(hex(text), 'backpack')).toBe(json));

  test.each([
    ['0000 91 d48001', 'malformed', 3, /no entry 1/],
    ['0001 0001000161 d68000000001', 'malformed', 7, /not 1 or 2/],
    ['0000 c70381000000', 'malformed', 2, /not 1, 2 or 4/],
    ['0001 00010002c080 c0', 'malformed', 6, /UTF-8/],
    ['0000 92 01 a2c328', 'malformed', 4, /UTF-8/],
    ['0000 d682ffffffff', 'truncated', 8, /4294967295 items/],
    ['ffff 0000', 'truncated', 2, /65535 items/],
    ['0000 0101', 'trailing-bytes', 3, /sequence/],
  ])('%s is %s at byte %i', (text, code, offset, message) => {
    expect(faultOf(text)).toMatchObject({ code, offset, message: expect.stringMatching(message) });
  });

  test('counts what references expand to, whatever the target', () => {
    const bytes = hex(`0001 0001ffff${'61'.repeat(65535)} dcffff${'d48001'.repeat(65535)}`);
    expect(errorOf(() => convert(bytes, 'backpack', 'json', { select: '/0' })).code).toBe('output-too-large');
  });

  test('limits the depth of Sets', () => {
    expect(faultOf(`0000${'d48201'.repeat(1001)}c0`).code).toBe('too-deep');
  });

  test('gives each record of a sequence its own table', () => {
    expect(faultOf('0001 0001000161 d48001 0000 d48001', { sequence: true })).toMatchObject({
      code: 'malformed',
      record: 1,
    });
  });
});

describe('writing', () => {
  test('stops the table at 65,535 entries, and goes on using it', () => {
    const json = JSON.stringify([...Array.from({ length: 65537 }, (_, index) => `s${index}`), 's65534']);
    const { bytes } = convert(json, 'json', 'backpack');
    expect(bytes.readUInt16BE(0)).toBe(65535);
    expect(bytes.subarray(-22)).toEqual(hex('d580ffff a6733635353335 a6733635353336 d580ffff'));
    expect(toJson(bytes, 'backpack') === json).toBe(true);
  });

  test('keeps whole floats and negative zero as floats', () => {
    expect(toHex('[1.0,-0.0]', 'json', 'backpack')).toBe('000092cb3ff0000000000000cb8000000000000000');
  });

  test('writes an integer beyond 64 bits as a float if that is exact, and refuses it otherwise', () => {
    const { bytes, losses } = convert('18446744073709551616', 'json', 'backpack');
    expect([bytes, losses]).toEqual([hex('0000 cb43f0000000000000'), { 'integer-to-float': 1 }]);
    expect(errorOf(() => convert('[18446744073709551617]', 'json', 'backpack'))).toMatchObject({
      status: 422,
      pointer: '/0',
    });
  });

  test('writes a Map where a key is no string', () => {
    expect(toHex(hex('82 a161 90 02 03'), 'msgpack', 'backpack', { strict: true })).toBe('0000d48102a161900203');
  });

  test.each([
    ['an extension of one of its own types', 'd48001', { 'extension-to-map': 1 }],
    ['a str that is not UTF-8', 'a1ff', { 'invalid-text-to-bytes': 1 }],
    ['a repeated key', '82a16101a16102', { 'duplicate-key': 1 }],
  ])('reports %s', (_, text, losses) => expect(convert(hex(text), 'msgpack', 'backpack').losses).toEqual(losses));
});
