import { decode } from '@msgpack/msgpack';
import { Type } from '@sinclair/typebox';
import { describe, expect, it } from 'vitest';
import { checkSchemas } from '../../../../../codecs/core/transform/schema/check.js';
import { canonicalJson, convert, errorOf, hex, toHex, toJson, vectors } from '../../../../support/index.js';
import { VECTOR_SCHEMAS as schemas } from '../../../../support/schemas.js';

describe.each(['unspoken', 'wsbps'])('%s vectors', (format) => {
  it.each(vectors(format))('$name', (vector) => {
    const options = { schemas, schema: vector.schema };
    expect(canonicalJson(toJson(hex(vector.hex), format, options))).toBe(canonicalJson(vector.json));
    // wsbps has one way to write a value, so even its inexact vectors come back.
    if (vector.exact || format === 'wsbps') expect(toHex(vector.json, 'json', format, options)).toBe(vector.hex);
    if (format === 'wsbps')
      expect(toJson(hex(vector.hex), format, { schemas })).toBe(toJson(hex(vector.hex), format, options));
  });
});

describe('unspoken', () => {
  const member = { schemas, schema: 'Member' };

  it('writes the band in 91 bytes of ordinary MessagePack', () => {
    const { bytes } = convert(vectors('unspoken')[0].json, 'json', 'unspoken', { schemas, schema: 'Band' });
    expect([bytes.length, decode(bytes)[1][3]]).toEqual([91, ['Ringo', 29, ['drums']]]);
  });

  it('reports what is dropped or filled in', () => {
    expect(convert('{"age":1,"x":2,"name":"A"}', 'json', 'unspoken', member)).toEqual({
      bytes: hex('93a14101c0'),
      losses: { 'property-dropped': 1, 'absent-to-null': 1 },
    });
    expect(convert(hex('93a161c001'), 'unspoken', 'json', { schemas, schema: 'Request' }).losses).toEqual({
      'property-dropped': 1,
    });
    expect(toJson(hex('93a141c090'), 'unspoken', { ...member, missing: 'omit' })).toBe('{"name":"A","instruments":[]}');
  });

  it('refuses a wrong type with its pointer, both ways', () => {
    const band = { schemas, schema: 'Band' };
    const expected = { code: 'schema-mismatch', pointer: '/members/0/age' };
    expect(errorOf(() => convert('{"members":[{"age":"old"}]}', 'json', 'unspoken', band))).toMatchObject(expected);
    expect(errorOf(() => convert(hex('92c09192c0a161'), 'unspoken', 'json', band))).toMatchObject(expected);
    expect(errorOf(() => convert(hex('00'), 'unspoken', 'json', band)).pointer).toBe('');
  });

  it('takes a TypeBox schema, in the order of its properties', () => {
    const Point = Type.Object({ y: Type.Integer(), x: Type.Union([Type.Object({ a: Type.String() }), Type.Null()]) });
    expect(toHex('{"x":{"a":"b"},"y":2}', 'json', 'unspoken', { schema: Point })).toBe('920291a162');
  });

  it('lists the schemas when none, or an unknown one, is named', () => {
    expect(errorOf(() => convert('{}', 'json', 'unspoken', { schemas })).message).toMatch(
      /needs a schema.*Band.*option schema/,
    );
    expect(errorOf(() => convert('{}', 'json', 'unspoken', { schemas, schema: 'Bnad' })).message).toMatch(
      /Unknown schema "Bnad".*Band/,
    );
  });
});

describe('wsbps', () => {
  it.each([
    ['TestPacket', '{"name":"a","user":300}', '/user'],
    ['TestPacket', '{"name":"a","user":1.5}', '/user'],
    ['TestPacket', '{"name":null,"user":1}', '/name'],
    ['TestPacket', '{"name":"a"}', '/user'],
    ['VarintsPacket', '{"ints":[-1],"longs":[]}', '/ints/0'],
    ['FloatsPacket', '{"singles":[1e39],"doubles":[]}', '/singles/0'],
    ['LookupPacket', '{"names":{"01":"a"},"groups":{}}', '/names/01'],
    ['UploadPacket', '{"file":"","data":"*","last":true}', '/data'],
  ])('refuses to write a %s from %s', (schema, json, pointer) => {
    expect(errorOf(() => convert(json, 'json', 'wsbps', { schemas, schema }))).toMatchObject({
      code: 'schema-mismatch',
      pointer,
    });
  });

  it.each([
    ['8001 00 00 02', undefined, /boolean is 2/],
    ['7f 01 8080808010 00', undefined, /more than 32 bits/],
    ['02 01 ff 00', undefined, /UTF-8/],
    ['7f ffffffff0f', undefined, /4294967295 items are declared/],
    ['00 00', undefined, /follows the value/],
    ['63', undefined, /no schema has the packet id 99/],
    ['00', 'TestPacket', /packet id is 0/],
  ])('refuses to read %s', (bytes, schema, message) => {
    expect(errorOf(() => toJson(hex(bytes), 'wsbps', { schemas, schema })).message).toMatch(message);
  });

  it('reports a float that is rounded', () => {
    const { losses } = convert('{"singles":[0.1,0.5,1],"doubles":[]}', 'json', 'wsbps', {
      schemas,
      schema: 'FloatsPacket',
    });
    expect(losses).toEqual({ 'float-precision': 1 });
  });

  it('does not choose between two schemas with one id', () => {
    const twins = ['A', 'B'].map(($id) => ({ $id, 'x-packet-id': 1, properties: {} }));
    expect(errorOf(() => toJson(hex('01'), 'wsbps', { schemas: twins })).message).toMatch(/A or B/);
  });

  it('caps arrays of structs that take no bytes', () => {
    const list = (items) => ({ type: 'array', items });
    const schema = { 'x-packet-id': 1, properties: { a: list(list({ properties: {} })) } };
    expect(errorOf(() => toJson(hex('01 02 ffff03 ffff03'), 'wsbps', { schema })).code).toBe('too-many-values');
  });
});

describe('restoring types', () => {
  const text = (format) => ({ type: 'string', format });
  const schema = {
    properties: { at: text('date-time'), raw: { type: 'string', contentEncoding: 'base64' }, n: { type: 'number' } },
  };
  const json = '{"at":"1970-01-01T00:00:01Z","raw":"AQI=","n":2,"other":2}';

  it('gives MessagePack a timestamp, bytes and a float', () => {
    expect(toHex(json, 'json', 'msgpack', { schema, strict: true })).toBe(
      '84a26174d6ff00000001a3726177c4020102a16ecb4000000000000000a56f7468657202',
    );
  });

  it('leaves text alone where the target lacks the type', () => {
    expect(toJson(json, 'json', { schema, strict: true })).toBe(json.replace('"n":2', '"n":2.0'));
  });

  it('gives soliditypack an address and a bytes32', () => {
    const pair = { properties: { a: text('address'), b: text('bytes32') } };
    expect(
      toHex(`{"a":"0x${'Ab'.repeat(20)}","b":"0x${'01'.repeat(32)}"}`, 'json', 'soliditypack', { schema: pair }),
    ).toBe(`82a161d4${'ab'.repeat(20)}a162d5${'01'.repeat(32)}`);
  });

  it.each(['{"at":"yesterday"}', '{"raw":"a"}', '{"n":"1"}'])('refuses %s', (bad) => {
    const pointer = `/${Object.keys(JSON.parse(bad))}`;
    expect(errorOf(() => convert(bad, 'json', 'msgpack', { schema }))).toMatchObject({
      code: 'schema-mismatch',
      pointer,
    });
  });
});

it.each([
  [[{ type: 'object' }], /needs an \$id/],
  [[{ $id: 'A', properties: { b: { $ref: 'B' } } }], /refers to "B"/],
  [[{ $id: 'A', $ref: 'A' }], /only to itself/],
  [[{ $id: 'A', allOf: [{ $ref: 'A' }] }], /inherits from itself/],
  [[{ $id: 'A', type: 'text' }], /Valid types/],
  [[{ $id: 'A', properties: { a: { 'x-index': 0 }, b: {} } }], /not on "b"/],
  [[{ $id: 'A', properties: { a: { 'x-index': -1 } } }], /integer from 0/],
  [
    [...schemas, { $id: 'A', allOf: [{ $ref: 'Request' }], properties: { a: { 'x-index': 0 } } }],
    /index 0 to both "method" and "a"/,
  ],
])('refuses a bad schema when it is loaded (%#)', (list, message) => {
  expect(errorOf(() => checkSchemas(list))).toMatchObject({
    code: 'invalid-schema',
    message: expect.stringMatching(message),
  });
});

describe('a schema for a sequence', () => {
  const record = { type: 'object', properties: { n: { type: 'number' } } };

  it.each([record, { type: 'array', items: record }])('may be an $type', (schema) => {
    expect(toJson('{"n":1}\n{"n":2}\n', 'ndjson', { schema })).toBe('[{"n":1.0},{"n":2.0}]');
    expect(errorOf(() => toJson('{"n":1}\n{"n":"x"}\n', 'ndjson', { schema })).pointer).toBe('/1/n');
  });

  it('does not let a plain array pass for a record', () => {
    expect(errorOf(() => toJson('[{"n":1}]', 'json', { schema: record })).code).toBe('schema-mismatch');
  });
});

it('refuses a $ref with a stray percent sign as one that is not known', () => {
  expect(errorOf(() => toJson('1', 'json', { schema: { $ref: '#/%' } })).code).toBe('invalid-schema');
});
