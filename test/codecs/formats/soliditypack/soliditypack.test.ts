import { describe, expect, test } from 'vitest';
import { convert, errorOf, hex, toHex, toJson, vectors } from '../../../support/index.js';
import { testDamage, testGeneratedRoundTrips, testVectors } from '../msgpack/support.js';

const values = vectors('soliditypack').filter((vector) => vector.json !== undefined);
const refusalOf = (json) => errorOf(() => convert(json, 'json', 'soliditypack'));

testVectors('soliditypack');
testGeneratedRoundTrips('soliditypack', { floats: false });
testDamage(
  'soliditypack',
  values.map((vector) => hex(vector.hex)),
);

test.each(values.filter(({ name }) => !name.startsWith('SPack')))(
  'rewrites the vector byte for byte: $name',
  (vector) => {
    expect(toHex(hex(vector.hex), 'soliditypack', 'soliditypack', { strict: true })).toBe(vector.hex);
  },
);

describe('reading', () => {
  test('takes two values back to back as a sequence only', () => {
    const bytes = hex(vectors('soliditypack').find(({ name }) => name === 'two values back to back').hex);
    expect(toJson(bytes, 'soliditypack', { sequence: true })).toBe('[300,7]');
    expect(errorOf(() => toJson(bytes, 'soliditypack')).code).toBe('trailing-bytes');
  });

  test('takes the signed forms of 64 and 128 bits, and never writes them', () => {
    const bytes = hex(`93 cd80${'00'.repeat(7)} ce80${'00'.repeat(15)} cd${'00'.repeat(7)}80`);
    expect(toJson(bytes, 'soliditypack')).toBe(`[${-(2n ** 63n)},${-(2n ** 127n)},128]`);
    expect(convert(bytes, 'soliditypack', 'soliditypack').bytes).toEqual(
      hex(`93 cf${'ff'.repeat(24)}80${'00'.repeat(7)} cf${'ff'.repeat(16)}80${'00'.repeat(15)} c480`),
    );
  });

  test.each([
    ...['c1', 'da', 'db', 'dc', 'dd', 'de', 'df'].map((tag) => [`9201${tag}00000000`, 2, `0x${tag}`]),
    ['91a1ff', 1, 'UTF-8'],
    ['d201ff', 2, 'UTF-8'],
  ])('%s is malformed at byte %i', (text, offset, cause) => {
    const error = errorOf(() => toJson(hex(text), 'soliditypack'));
    expect(error).toMatchObject({ code: 'malformed', offset, message: expect.stringContaining(cause) });
  });
});

describe('writing', () => {
  test('reports a whole float', () => {
    const { bytes, losses } = convert('[1.0,-0.0,1e20]', 'json', 'soliditypack');
    expect([toJson(bytes, 'soliditypack'), losses]).toEqual(['[1,0,100000000000000000000]', { 'float-to-integer': 3 }]);
  });

  test.each([['1.5'], ['1e300'], [String(2n ** 256n)], [String(-(2n ** 255n) - 1n)]])(
    'refuses %s with its pointer',
    (json) => {
      expect(refusalOf(`{"a":[0,${json}]}`)).toMatchObject({ status: 422, pointer: '/a/1' });
    },
  );

  test.each([
    ['string', 'd3ffff', (size) => 'x'.repeat(size)],
    ['array', 'd7ffff', (size) => Array(size).fill(0)],
    ['map', 'd9ffff', (size) => Object.fromEntries(Array.from({ length: size }, (_, index) => [`k${index}`, 0]))],
  ])('holds a %s of 65,535 and refuses a larger one', (kind, header, ofSize) => {
    expect(toHex(JSON.stringify(ofSize(65535)), 'json', 'soliditypack').slice(0, 6)).toBe(header);
    const error = refusalOf(JSON.stringify({ a: ofSize(65536) }));
    expect(error).toMatchObject({ status: 422, pointer: '/a', message: expect.stringContaining(`${kind}, not 65536`) });
  });

  test('turns other keys and times into strings', () => {
    const { bytes, losses } = convert(hex('81 01 d6ff00000000'), 'msgpack', 'soliditypack');
    expect(toJson(bytes, 'soliditypack')).toBe('{"1":"1970-01-01T00:00:00Z"}');
    expect(losses).toEqual({ 'key-to-string': 1, 'time-to-string': 1 });
  });
});
