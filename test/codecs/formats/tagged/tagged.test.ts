import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { crc32 } from 'node:zlib';
import { Packr } from 'msgpackr';
import { describe, expect, test } from 'vitest';
import { createConvertStream, encode, inspect } from '../../../../src/index.js';
import { convert, errorOf, hex, seededRandom, toJson } from '../../../support/index.js';
import { needs, sharedFile, sharedPath } from '../../../support/needs.js';
import { anyDocument, nodesOf } from '../../any-tape.js';

const fromJson = (json, options?) => convert(json, 'json', 'tagged', options).bytes;
const bodyOf = (json, options?) => convert(json, 'typed-json', 'tagged', options).bytes.subarray(3).toString('hex');
const list = (length, item) => Array.from({ length }, (_, index) => item(index));

describe('the canonical form', () => {
  test.each([
    ['[{"id":1,"tag":"new"},{"id":300,"tag":"new"},1.5]', '73 ea02 426964 43746167 01 436e6577 80 c0ec 6a d51e'],
    ['[0,63,64,1087,1088,-1,-32,-33,-256,-257,null]', '7b 00 3f c000 c3ff c54004 bf a0 cc20 ccff cd0001 e4'],
    ['[18446744073709551615,-9223372036854775808]', '72 cbffffffffffffffff d3ffffffffffffff7f'],
    ['[70000,70000]', '72 c6701101 c461'],
    ['[0.0,1.0,2.0,-0.001,1e-22,null]', '76 d9 da d404 d701 d81602 e4'],
    ['[-0.0,0.30000000000000004,1e14]', '73 db0000000000000080 db343333333333d33f db0000901ec4bcd642'],
    ['["",{},[],true,false]', '75 40 e9 70 e6 e5'],
    ['["ab",{"$symbol":"ab"},{"$bytes":"YWI="}]', '73 426162 ed68 ef68'],
    ['{"$id":1,"$map":[[1,{"$ref":1}]]}', 'f1 e801 01 f300'],
    ['[{"$class":"A","b":1},{"$class":"A","b":2}]', '72 eb2c02 ed4141 ed424062 01 80 02'],
    ['[1000,1001,1002,1003,1000,1001]', '76 f40500 0002d00f e404'],
    ['[[1,0.5],[2,0.25],[3,0.75],[4,0.5]]', '74 f40302 000202 220632 6401ca67'],
    ['[{"a":1},{"a":2},{"a":{"a":3}},{"a":4}]', '74 f703 ea014161 01 02 8003 04'],
    ['["a","b","c","d","e"]', '75 f504 0002 6162636465'],
    ['{"$time":"1970-01-01T01:00:01.000000002+01:00"}', 'f603 a038 02 02'],
  ])('%s', (json, bytes) => {
    expect(bodyOf(json)).toBe(hex(bytes).toString('hex'));
  });

  test('is the same from every source format, and under every hash seed', () => {
    const value = list(3000, (index) => ({ [`k${index % 70}`]: `é${index % 1500}`, n: [index, 0.5] }));
    const json = JSON.stringify(value);
    const bytes = fromJson(json);
    for (const format of ['msgpack', 'cbor', 'marshal', 'typed-json', 'tagged']) {
      expect(convert(convert(json, 'json', format).bytes, format, 'tagged').bytes.equals(bytes), format).toBe(true);
    }
    // A conversion inside another gets a workspace of its own, with another seed.
    expect(encode('json', { toJSON: () => fromJson(json).equals(bytes) }).toString()).toBe('true');
  });

  test('gives a float its shortest digits as the scaled form', () => {
    const random = seededRandom(3);
    for (let round = 0; round < 1000; round++) {
      const digits = Math.floor(random() * 10 ** Math.floor(random() * 12)) * 10 + 1 + Math.floor(random() * 9);
      const scale = 4 + Math.floor(random() * 19);
      const body = hex(bodyOf(`${digits}e-${scale}`));
      const zigzag = body.subarray(2).reduceRight((sum, byte) => sum * 128 + (byte & 0x7f), 0);
      expect([body[0], body[1], zigzag]).toEqual([0xd8, scale, digits * 2]);
    }
  });
});

test('every kind, variant and flag comes back', () => {
  for (let seed = 0; seed < 400; seed++) {
    const nodes = nodesOf(anyDocument(seed, 'tagged'), 'tagged');
    expect(nodes.toString(), `seed ${seed}`).toBe(anyDocument(seed, 'nodes').toString());
  }
});

test('tables that outgrow their first room, and lists that outgrow the tape, come back', () => {
  const deep = JSON.parse(`${'[{"a":'.repeat(400)}1${'}]'.repeat(400)}`);
  const strings = list(40_000, (index) => (index % 3 === 0 ? String(index % 7) : `s${index % 25_000}`));
  const shapes = list(6000, (index) => ({ [`k${index % 3000}`]: index }));
  for (const value of [deep, [strings, 'ab', strings, 'ab'], shapes, list(300_000, () => 7)]) {
    const json = JSON.stringify(value);
    expect(toJson(fromJson(json), 'tagged')).toBe(json);
  }
});

test('repeated keys and keys that are no strings are lowered in every record of a shape', () => {
  const repeated = hex('c17e10 72 ea02 4161 68 01 02 80 03 04');
  expect(convert(repeated, 'tagged', 'json')).toEqual({
    bytes: Buffer.from('[{"a":2},{"a":4}]'),
    losses: { 'duplicate-key': 2 },
  });
  expect(toJson(hex('c17e10 71 e801 01 02'), 'tagged')).toBe('[{"1":2}]');
});

describe('size', () => {
  test.each([
    ['twitter.json', 115_000],
    ['citm_catalog.json', 105_000],
    ['canada.json', 1_000_000],
  ])('%s takes at most %i bytes', needs(sharedFile('corpus')), (name, most) => {
    const json = readFileSync(sharedPath(`corpus/${name}`));
    const bytes = fromJson(json);
    expect(bytes.length).toBeLessThanOrEqual(most);
    expect(toJson(bytes, 'tagged') === toJson(json, 'json')).toBe(true);
  });

  const random = seededRandom(1);
  const small = () => Math.floor(random() * 90) - 30;
  const word = () => random().toString(36).slice(2);
  test.each(
    Object.entries({
      pairs: list(5000, () => [small(), small()]),
      'unique keys': Object.fromEntries(list(3000, () => [word(), small()])),
      'unique strings': list(3000, word),
      booleans: list(20_000, () => random() < 0.5),
      'random floats': list(3000, () => ({ x: random(), y: random() })),
      'many shapes': list(5000, (index) => ({ [`key${index < 200 ? index : 200 + (index % 20)}`]: small() })),
    }),
  )('%s are smaller than with the records of msgpackr', (_, value) => {
    expect(fromJson(JSON.stringify(value)).length).toBeLessThan(new Packr({ useRecords: true }).pack(value).length);
  });

  test('where nothing repeats and nothing packs, only the header is more', () => {
    const value = list(5000, (index) => list(index % 4, () => Math.floor(random() * 288) - 32));
    expect(fromJson(JSON.stringify(value)).length).toBe(new Packr({ useRecords: true }).pack(value).length + 3);
  });
});

describe('checksum', () => {
  const json = '{"name":"Ada","scores":[1,2,3]}';
  const bytes = fromJson(json, { checksum: true });

  test('is the CRC-32 of all before it', () => {
    expect(bytes.readUInt32LE(bytes.length - 4)).toBe(crc32(bytes.subarray(0, -4)));
    expect(toJson(bytes, 'tagged')).toBe(json);
  });

  test('finds every flipped bit, and names the cause for all after the header', () => {
    for (let bit = 0; bit < bytes.length * 8; bit++) {
      const damaged = Buffer.from(bytes);
      damaged[bit >> 3] ^= 1 << (bit & 7);
      const { code } = errorOf(() => toJson(damaged, 'tagged'));
      if (bit >= 7 * 8) expect(code).toBe('checksum-mismatch');
    }
  });

  test.each(['7201', '0101'])('a value %s that does not fill its frame is malformed, not truncated', (body) => {
    const frame = hex(`c17e11 02000000 ${body} 00000000`);
    frame.writeUInt32LE(crc32(frame.subarray(0, -4)), frame.length - 4);
    expect(errorOf(() => toJson(frame, 'tagged')).code).toBe('malformed');
  });
});

describe('dictionary', () => {
  const dictionaries = { o: ['status', 'shipped', 'id', 'größe', 'id', ''] };
  const json = '{"id":7,"status":"shipped","größe":"new","x":"new"}';
  const bytes = fromJson(json, { dictionaries, dictionary: 'o' });

  test('its words are not written', () => {
    expect(bytes.subarray(9)).toEqual(hex('ea04 6a 68 6b 4178 07 69 436e6577 6f'));
    expect(toJson(bytes, 'tagged', { dictionaries })).toBe(json);
  });

  test.each([
    [{}, 'needs the dictionary "o". No dictionaries are configured'],
    [{ dictionaries: { p: dictionaries.o } }, 'Known dictionaries: "p"'],
    [{ dictionaries: { o: dictionaries.o.toReversed() } }, 'has other words'],
    [{ dictionaries: { o: [...dictionaries.o, ''] } }, 'has other words'],
  ])('reading with %j is refused', (options, message) => {
    const error = errorOf(() => toJson(bytes, 'tagged', options));
    expect([error.code, error.message]).toEqual(['dictionary-mismatch', expect.stringContaining(message)]);
  });

  test.each(['p', 'constructor', 'bad', 'none'])('writing with the dictionary %s is refused', (dictionary) => {
    const options = { dictionaries: { ...dictionaries, bad: [1], none: undefined }, dictionary };
    expect(errorOf(() => fromJson('1', options)).code).toBe('invalid-option');
  });

  test('a list that was changed in place is another dictionary', () => {
    const options = { dictionaries: { d: ['a'] }, dictionary: 'd' };
    const written = fromJson('"a"', options);
    options.dictionaries.d[0] = 'b';
    expect(errorOf(() => toJson(written, 'tagged', options)).code).toBe('dictionary-mismatch');
  });
});

test('each record of a sequence stands alone', () => {
  const dictionaries = { a: ['one', 'two'], b: ['two', 'one'] };
  const settings = [{ dictionary: 'a' }, { checksum: true }, { dictionary: 'b', checksum: true }, { dictionary: 'a' }];
  const records = settings.map((options) => fromJson('{"one":"two"}', { dictionaries, ...options }));
  const all = JSON.stringify(list(4, () => ({ one: 'two' })));
  expect(toJson(Buffer.concat(records), 'tagged', { dictionaries, sequence: true })).toBe(all);
  expect(fromJson(all, { sequence: true, checksum: true })).toEqual(Buffer.concat(list(4, () => records[1])));
  expect(errorOf(() => toJson(Buffer.concat(records), 'tagged', { dictionaries })).code).toBe('trailing-bytes');
});

test.each([false, true])('a stream may be cut at any byte, with checksum=%s', async (checksum) => {
  const dictionaries = { d: ['name'] };
  const lines = list(3, (id) => `${JSON.stringify({ id, name: 'größe', row: list(9, (n) => n + 99) })}\n`).join('');
  const { bytes } = convert(lines, 'ndjson', 'tagged', { sequence: true, checksum, dictionaries, dictionary: 'd' });
  const chunks = Readable.from(Array.from(bytes, (byte) => Buffer.of(byte)));
  expect(await text(chunks.pipe(createConvertStream({ from: 'tagged', to: 'ndjson', dictionaries })))).toBe(lines);
});

test('the magic is detected, and begins nothing in the other formats', () => {
  expect(convert(fromJson('[1]'), undefined, 'json').bytes.toString()).toBe('[1]');
  for (const format of ['json', 'msgpack', 'cbor', 'marshal']) {
    expect(errorOf(() => toJson(hex('c17e'), format)).code, format).not.toBe('truncated');
  }
});

test('the inspector gets the bytes of each value, up to a fault', () => {
  const bytes = fromJson('[{"a":"xy"},{"a":300}]');
  const spans = (node) => [`${node.kind} ${node.offset}+${node.length}`, ...(node.children ?? []).flatMap(spans)];
  expect(spans(inspect(bytes).tree)).toEqual(['array 3+11', 'map 4+7', 'string 8+3', 'map 11+3', 'integer 12+2']);
  const cut = inspect(bytes.subarray(0, -1));
  expect([cut.error.code, spans(cut.tree)[2]]).toEqual(['truncated', 'string 8+3']);
});
