import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { canonicalJson, convert, errorOf, hex, toHex, toJson, vectors } from '../../../support/index.js';
import { expectMutantsToSettle, expectTruncations } from '../../damage.js';

const cases = vectors('tlpack');
const named = (name) => cases.find((vector) => vector.name === name);
const jsonOf = ({ json, note }) => json ?? note.slice(note.indexOf('Value: ') + 'Value: '.length);

function optionsOf({ dictionary, structure }) {
  const tlpack = { extensions: { 100: 'Binary' }, structures: structure ? [structure] : [] };
  return dictionary ? { tlpack, dictionary: 'words', dictionaries: { words: dictionary } } : { tlpack };
}

function compressed(bytes) {
  const deflated = deflateRawSync(bytes);
  const head = Buffer.from([0x19, 0, 0, 0, 0]);
  head.writeUInt32LE(deflated.length * 256 + 0xfe, 1);
  return Buffer.concat([head, deflated]);
}

describe('tlpack vectors', () => {
  it.each(cases.filter(({ name }) => name !== 'extension-bytes'))('$name', (vector) => {
    const options = optionsOf(vector);
    const written = convert(hex(vector.hex), 'tlpack', 'tlpack', { ...options, strict: true }).bytes;
    for (const bytes of [hex(vector.hex), written]) {
      expect(canonicalJson(toJson(bytes, 'tlpack', options))).toBe(canonicalJson(jsonOf(vector)));
    }
    if (vector.exact || vector.structure || vector.dictionary) {
      expect(toHex(jsonOf(vector), 'json', 'tlpack', { ...options, strict: true })).toBe(vector.hex);
    }
  });

  it.each([
    ['uint64', {}],
    ['int64', {}],
    ['float32', {}],
    ['record-mixed', {}],
    ['gzip-strings', { gzip: true }],
    ['checksum', { checksum: true }],
    ['stream-records', { sequence: true }],
    ['extension-bytes', optionsOf({})],
  ])('writes %s again as it was', (name, options) => {
    expect(toHex(hex(named(name).hex), 'tlpack', 'tlpack', options)).toBe(named(name).hex);
  });

  it('reads an extension as a tagged value', () => {
    expect(toJson(hex(named('extension-bytes').hex), 'tlpack', optionsOf({}))).toBe(
      '{"_id":{"$tag":100,"$value":"ZKK+EF4Z9n4Zpxod"},"name":"Ada"}',
    );
  });

  it('calls every cut truncated', () => {
    // A document is whole without its trailing checksum, and half a marker is the start of a value.
    const unclear = ['checksum', 'structure-absent-and-null'];
    for (const vector of cases.filter(({ name, hex }) => hex.length < 200 && !unclear.includes(name))) {
      expectTruncations('tlpack', hex(vector.hex), optionsOf(vector));
    }
  });

  it('survives mutations', () => {
    expectMutantsToSettle(
      'tlpack',
      cases.map((vector) => hex(vector.hex)),
      3000,
      optionsOf({}),
    );
    const typed = named('structure-field-types');
    expectMutantsToSettle('tlpack', [hex(typed.hex)], 500, optionsOf(typed));
  });
});

describe('tlpack', () => {
  it.each([
    ['0602 00 0d01 00 00 0d02', '[1,2]'],
    ['0603 0600 1401 1000', '[[],[],{}]'],
    ['0603 0d01 07 1402 00 04', '[1,[1,1],null]'],
    ['0603 0d01 0700 1401', '[1,[],1]'],
    ['10 110161 0d01 110162 1401 00', '{"a":1,"b":1}'],
    ['0604 110161 110161 110162 1201', '["a","a","b","b"]'],
    ['0602 0d01 1516000000 0d02 150f000000 1500000000', '[1,2]'],
    [`0603 ${compressed(hex('0601110161')).toString('hex')} 1401 1200`, '[["a"],["a"],"a"]'],
    ['16 000efad5feffffff', '-5000000000'],
  ])('reads %s', (bytes, json) => {
    expect(toJson(hex(bytes), 'tlpack')).toBe(json);
  });

  it.each([
    ['18', 'malformed', 0, '0x18'],
    ['6401', 'malformed', 0, 'extension 100'],
    ['1a01000000', 'malformed', 0, 'structure'],
    ['1200', 'dictionary-mismatch', 0, 'no word 0'],
    ['10 130161 04 00', 'malformed', 1, 'key'],
    ['1301ff', 'malformed', 2, 'UTF-8'],
    ['1401', 'malformed', 0, 'no finished value'],
    ['0601 1401', 'malformed', 2, 'no finished value'],
    ['0602 04 1400', 'malformed', 3, 'count of 0'],
    ['0602 04 1402', 'malformed', 3, 'where the end is due'],
    ['0602 10 110161 0602 04 1402 00', 'malformed', 9, 'where a key is due'],
    ['04 1505000000', 'checksum-mismatch', 1, 'add up to 4'],
    ['0601 1902ffff', 'malformed', 2, 'damaged'],
    [`0601 ${compressed(hex('0602 04')).toString('hex')}`, 'malformed', 2, 'in a compressed value, the input ends'],
    [compressed(hex('0404')).toString('hex'), 'malformed', 0, 'more follows'],
    [`0602 04 ${compressed(hex('1401')).toString('hex')}`, 'malformed', 3, 'no finished value'],
  ])('refuses %s', (bytes, code, offset, cause) => {
    expect(errorOf(() => toJson(hex(bytes), 'tlpack'))).toMatchObject({
      code,
      offset,
      message: expect.stringContaining(cause),
    });
  });

  it.each([
    ['a repeat', hex('07 04 14feffffff 00'), 'too-many-values'],
    ['a repeated string', hex(`07 1320${'61'.repeat(32)} 14fe0000c0 00`), 'output-too-large'],
    ['a dictionary word', hex(`07 11fe000010${'61'.repeat(2 ** 20)} ${'1200'.repeat(300)} 00`), 'output-too-large'],
    ['inflation', compressed(Buffer.alloc(2 ** 21)), 'body-too-large'],
    ['many compressed values', hex(`07${compressed(hex('04')).toString('hex').repeat(9000)}00`), 'body-too-large'],
    ['compression in compression', Array.from({ length: 21 }).reduce(compressed, hex('04')), 'too-deep'],
  ])('counts %s first', (_, bytes, code) => {
    expect(errorOf(() => toJson(bytes, 'tlpack', { limits: { maxBody: 2_000_000, maxDepth: 20 } })).code).toBe(code);
  });

  it.each([
    ['[[1],1]', '0602 0601 0d01 0d01'],
    ['[{"a":[1,1]},1]', '0602 10 110161 0602 0d01 1401 00 0d01'],
    ['[0,0.0,-0.0]', '0603 0d00 0f0000000000000000 0f0000000000000080'],
    ['[4294967296,-2147483649]', '0602 170000000001000000 16ffffff7fffffffff'],
  ])('writes %s', (json, bytes) => {
    expect(convert(json, 'json', 'tlpack')).toEqual({ bytes: hex(bytes), losses: {} });
  });

  it('refuses a length that does not fit in 24 bits', () => {
    const bytes = Buffer.concat([hex('815a01000000'), Buffer.alloc(2 ** 24)]);
    expect(errorOf(() => convert(bytes, 'cbor', 'tlpack'))).toMatchObject({ code: 'unrepresentable', pointer: '/0' });
  });

  it('returns generated values under every option', () => {
    const alike = fc.constantFrom(1, null, 'a', 'é'.repeat(20), [], {});
    const values = fc.oneof(fc.jsonValue({ stringUnit: 'grapheme' }), fc.array(fc.oneof(alike, fc.array(alike))));
    const all = { gzip: true, checksum: true, sequence: true, dictionary: 'd', dictionaries: { d: ['a', 'a', ''] } };
    for (const value of fc.sample(values, { seed: 4, numRuns: 200 })) {
      const json = toJson(JSON.stringify(value), 'json');
      if (/\d{19}/.test(json)) continue;
      for (const options of [{}, all])
        expect(toJson(convert(json, 'json', 'tlpack', options).bytes, 'tlpack', options)).toBe(json);
    }
  });
});

describe('tlpack structures by schema', () => {
  const versioned = (version) => ({ type: 'object', 'x-version': version, 'x-checksum': true });
  const [string, int16] = [{ type: 'string' }, { type: 'integer', format: 'int16' }];
  const schemas = [
    {
      $id: 'Address',
      ...versioned(1),
      required: ['city'],
      properties: { zip: { ...string, 'x-index': 1 }, city: { ...string, 'x-index': 0 } },
    },
    {
      $id: 'Person',
      ...versioned(2),
      required: ['name', 'past'],
      properties: { name: string, home: { $ref: 'Address' }, past: { type: 'array', items: { $ref: 'Address' } } },
    },
    { $id: 'Point', ...versioned(3), required: ['x', 'y'], properties: { x: int16, y: int16 } },
    { $id: 'Labelled', type: 'object', properties: { at: { $ref: 'Point' } } },
    {
      $id: 'Pair',
      ...versioned(1),
      properties: { a: { type: 'integer', format: 'uint16' }, b: { type: 'integer', format: 'uint16' } },
    },
  ];

  it.each([
    ['structure-nested', 'Person'],
    ['structure-tagged', 'Labelled'],
  ])('reads and writes %s', (name, schema) => {
    const vector = named(name);
    expect(toJson(hex(vector.hex), 'tlpack', { schemas, schema })).toBe(jsonOf(vector));
    expect(toHex(jsonOf(vector), 'json', 'tlpack', { schemas, schema, strict: true })).toBe(vector.hex);
  });

  it('names both versions of a mismatch', () => {
    expect(errorOf(() => toJson(hex('04feff0102'), 'tlpack', { schemas, schema: 'Point' }))).toMatchObject({
      code: 'unsupported-version',
      reason: 'Invalid tlpack: the structure "Point" has the version 4, but its definition is for 3',
    });
  });

  it.each([
    ['Point', '{"x":32768,"y":0}', 'schema-mismatch', '/x'],
    ['Point', '{"x":1,"y":null}', 'schema-mismatch', '/y'],
    ['Point', '{"x":1}', 'schema-mismatch', ''],
    ['Point', '{"x":1,"y":1,"z":1}', 'lossy', '/z'],
    ['Pair', '{"a":28332,"b":25089}', 'unrepresentable', '/a'],
  ])('does not write as a %s %s', (schema, json, code, pointer) => {
    expect(errorOf(() => convert(json, 'json', 'tlpack', { schemas, schema, strict: true }))).toMatchObject({
      code,
      pointer,
    });
  });

  it('takes a definition that contains itself', () => {
    const tree = { name: 'Tree', version: 1, framing: 'bare', properties: [] };
    tree.properties.push({ name: 'kids', type: tree, required: true, array: true });
    const options = { tlpack: { structures: [tree] } };
    const json = '{"kids":[{"kids":[]}]}';
    expect(toJson(convert(json, 'json', 'tlpack', options).bytes, 'tlpack', options)).toBe(json);
  });

  it.each([
    [{ tlpack: { extensions: { 20: 'Binary' } } }, 'invalid-option'],
    [
      { tlpack: { structures: [{ name: 'A', version: 1, properties: [{ name: 'a', type: 'Float' }] }] } },
      'invalid-option',
    ],
    [{ tlpack: { structures: [null] } }, 'invalid-option'],
    [{ tlpack: { structures: [{ name: 'A', version: 256, properties: [] }] } }, 'invalid-schema'],
    [{ dictionary: 'missing' }, 'invalid-option'],
  ])('refuses the options %j', (options, code) => {
    expect(errorOf(() => toJson(hex('04'), 'tlpack', options)).code).toBe(code);
  });
});
