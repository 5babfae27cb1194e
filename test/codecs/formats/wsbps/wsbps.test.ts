import { describe, expect, it } from 'vitest';
import { decode } from '../../../../src/index.js';
import { convert, errorOf, hex, toHex, toJson } from '../../../support/index.js';

const name = { type: 'string' };
const schemas = [
  { $id: 'Join', 'x-packet-id': 2, properties: { name, user: { type: 'integer', format: 'uint8' } } },
  { $id: 'Leave', 'x-packet-id': 3, properties: { by: { type: 'object', additionalProperties: name } } },
];
const ZOE = '02035a6feb02';

describe('wsbps text', () => {
  it.each([
    [ZOE, { charset: 'latin1' }, '{"name":"Zoë","user":2}'],
    [ZOE, { dialect: 'wsbps-js' }, '{"name":"Zoë","user":2}'],
    ['0202c3ab02', { charset: 'latin1' }, '{"name":"Ã«","user":2}'],
    ['0202c3ab02', { charset: 'UTF-8', dialect: 'wsbps-js' }, '{"name":"ë","user":2}'],
    ['030101e90180', { charset: 'windows-1252' }, '{"by":{"é":"€"}}'],
  ])('reads %s with %j', (bytes, options, json) => {
    expect(toJson(hex(bytes), 'wsbps', { schemas, strict: true, ...options })).toBe(json);
  });

  it('advises the charset, and refuses an unknown one', () => {
    expect(errorOf(() => toJson(hex(ZOE), 'wsbps', { schemas })).message).toContain("{ charset: 'latin1' }");
    expect(errorOf(() => toJson(hex(ZOE), 'wsbps', { schemas, charset: 'x' })).code).toBe('unsupported-media-type');
  });

  it('writes only Latin-1 for the JavaScript client', () => {
    const options = { schemas, schema: 'Join', dialect: 'wsbps-js' };
    expect(toHex('{"name":"Zoë","user":2}', 'json', 'wsbps', options)).toBe(ZOE);
    expect(errorOf(() => convert('{"name":"€","user":2}', 'json', 'wsbps', options))).toMatchObject({
      code: 'unrepresentable',
      pointer: '/name',
    });
  });
});

it('says which wsbps packet it read, if asked', () => {
  expect(decode('wsbps', hex('0300'), { schemas })).toEqual({ by: {} });
  expect(decode('wsbps', hex('0300'), { schemas, envelope: true })).toEqual({
    packet: 'Leave',
    id: 3,
    fields: { by: {} },
  });
});
