import { expect, it } from 'vitest';
import { convert, errorOf, hex, toHex, toJson } from '../../../support/index.js';

const options = { wholeFloats: 'integer', strict: true };

it('reads a count of milliseconds from JavaScript as an integer', () => {
  expect(toJson(hex('81a26174cb4278bcfe5687b000'), 'devgrid', options)).toBe('{"at":1700000000123}');
});

it('takes whole floats up to 2^53, and leaves the others and -0.0', () => {
  const floats = '[0.0,-1.0,1e3,-4294967297.0,9007199254740992.0,-9007199254740992.0,9007199254740994.0,1.5,-0.0]';
  expect(toJson(floats, 'json', options)).toBe(
    '[0,-1,1000,-4294967297,9007199254740992,-9007199254740992,9007199254740994.0,1.5,-0.0]',
  );
});

it('forgets the width and the spelling of a float, and follows references out of a selection', () => {
  expect(toHex(hex('82 f93c00 fa40000000'), 'cbor', 'cbor', options)).toBe('820102');
  expect(toHex(hex('0408 5b07 6608312e30 4006'), 'marshal', 'marshal', options)).toBe('04085b0769066906');
  expect(
    toJson('[{"$id":1,"$value":[1.0]},[{"$ref":1}]]', 'typed-json', { ...options, strict: false, select: '/1' }),
  ).toBe('[[1]]');
});

it('leaves the float inside a Ruby Date', () => {
  const { bytes } = convert('{"$date":"2024-01-15"}', 'typed-json', 'marshal');
  expect(convert(bytes, 'marshal', 'marshal', options).bytes).toEqual(bytes);
});

it('yields to a schema that asks for a float', () => {
  const schema = { type: 'object', properties: { price: { type: 'number' } } };
  expect(toJson('{"price":1.0,"count":1.0}', 'json', { ...options, schema })).toBe('{"price":1.0,"count":1}');
});

it('refuses two keys or members that would become the same, but not those that were', () => {
  const error = errorOf(() => convert('{"a":{"$map":[[1,0],[1.0,0]]}}', 'typed-json', 'msgpack', options));
  expect(error).toMatchObject({ code: 'key-collision', pointer: '/a/1' });
  expect(errorOf(() => convert('{"$set":[[1.0],[1]]}', 'typed-json', 'cbor', options)).code).toBe('key-collision');
  expect(toHex('{"$map":[[1.0,0],[1.0,1]]}', 'typed-json', 'msgpack', options)).toBe('8201000101');
});
