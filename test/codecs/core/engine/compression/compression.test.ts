// Compressed input and the option `compress`, in the library.
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { constants, createGzip, deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import { decodeMulti } from '@msgpack/msgpack';
import { describe, expect, it } from 'vitest';
import { Budget } from '../../../../../codecs/index.js';
import { convert, createConvertStream, decode, encode, inspect } from '../../../../../src/index.js';
import { engine, errorOf, hex, run, toJson } from '../../../../support/index.js';
import { needs, programPeer, rubyPeer } from '../../../../support/needs.js';

const zstd = programPeer('zstd');
const ruby = rubyPeer('zlib');
const VALUE = { id: 7, tags: ['a', 'b'] };
const RECORDS = Array.from({ length: 3000 }, (_, id) => ({ id, name: `user ${(id * 7919) % 1000}` }));
const LINES = encode('ndjson', RECORDS);

function* cut(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function streamed(bytes, size, options) {
  const chunks = await Readable.from(cut(bytes, size))
    .pipe(createConvertStream({ to: 'ndjson', ...options }))
    .toArray();
  return Buffer.concat(chunks);
}

describe.each([
  ['gzip', gzipSync, {}],
  ['zlib', deflateSync, {}],
  ['zstd', (bytes) => run(zstd, ['-c'], bytes), needs(zstd)],
])('%s', (name, compress, condition) => {
  it('is opened, whether the format is named or not', condition, () => {
    for (const format of ['json', 'msgpack', 'cbor', 'marshal', 'yaml']) {
      const bytes = compress(encode(format, VALUE));
      expect(decode(format, bytes)).toEqual(VALUE);
      expect(decode(format, bytes.toString('base64'), { input: 'auto' })).toEqual(VALUE);
      if (format !== 'yaml') expect(JSON.parse(toJson(bytes, undefined))).toEqual(VALUE);
    }
    expect(inspect(compress(encode('msgpack', VALUE)))).toMatchObject({
      format: 'msgpack',
      compression: name,
      size: 15,
    });
  });

  it('is opened in a stream, wherever the chunks are cut', condition, async () => {
    for (const from of ['ndjson', 'msgpack', 'cbor']) {
      const few = compress(encode(from, RECORDS.slice(0, 3), { sequence: true }));
      expect(`${await streamed(few, 1, { from })}`).toBe(`${encode('ndjson', RECORDS.slice(0, 3))}`);
      const all = compress(encode(from, RECORDS, { sequence: true }));
      for (const size of [333, all.length]) expect((await streamed(all, size, { from })).equals(LINES)).toBe(true);
    }
  });

  it('counts against the limit on the body, and against the budget', condition, () => {
    const bomb = compress(Buffer.alloc(5_000_000, ' '));
    expect(errorOf(() => decode('json', bomb, { limits: { maxBody: 100_000 } })).code).toBe('body-too-large');
    const budget = new Budget(500_000);
    expect(errorOf(() => engine.open(bomb, undefined, engine.defaults, budget)).code).toBe('too-much-work');
    expect(budget.spent).toBeLessThan(800_000);
  });

  it('is named as the cause when it is cut short, damaged or followed by more', condition, async () => {
    const bytes = compress(LINES);
    const damaged = Buffer.from(bytes);
    damaged[damaged.length - 1] ^= 1;
    for (const [input, code] of [
      [bytes.subarray(0, -20), 'truncated'],
      [damaged, 'checksum-mismatch'],
      [Buffer.concat([bytes, Buffer.from('and some more')]), 'trailing-bytes'],
    ]) {
      const expected = { code, message: expect.stringContaining(`Invalid ${name}`) };
      expect(errorOf(() => decode('ndjson', input))).toMatchObject(expected);
      for (const size of [5000, bytes.length])
        await expect(streamed(input, size, { from: 'ndjson' })).rejects.toMatchObject(expected);
    }
    expect(inspect(damaged).error.code).toBe('checksum-mismatch');
  });
});

it('reads every member of a gzip file', async () => {
  const members = Buffer.concat([gzipSync('1\n'), gzipSync('2\n')]);
  expect([decode('ndjson', members), `${await streamed(members, 1, { from: 'ndjson' })}`]).toEqual([[1, 2], '1\n2\n']);
});

describe('input that only starts like compressed data', () => {
  const withKeys = Object.fromEntries([...'abcdefghij'].map((key) => [key, 0]));
  it.each([
    ['msgpack', hex('78 01 02 03'), [120, 1, 2, 3]],
    [
      'msgpack',
      Buffer.concat([hex('1f 8b 08 00'), encode('msgpack', withKeys).subarray(1)]),
      [31, { 8: 0, ...withKeys }],
    ],
    ['cbor', encode('cbor', 'x'.repeat(0x9c)), ['x'.repeat(0x9c)]],
    ['cbor', encode('cbor', Array(40).fill('k'.repeat(0x5e)), { sequence: true }), Array(40).fill('k'.repeat(0x5e))],
    ['yaml', Buffer.from('x^2: 4\n'), [{ 'x^2': 4 }]],
    // A whole zlib stream with nothing in it.
    ['msgpack', hex('7801 0300 00000001'), [120, 1, 3, 0, 0, 0, 0, 1]],
  ])('keeps its meaning in %s', async (from, bytes, values) => {
    expect(JSON.parse(toJson(bytes, from, { sequence: true }))).toEqual(values);
    for (const size of [1, 7, bytes.length])
      expect(decode('ndjson', await streamed(bytes, size, { from }))).toEqual(values);
  });

  it('is opened if it is a whole gzip stream', async () => {
    // The header's first bytes open a map of 11 pairs, and all that follows happens to be MessagePack too.
    const readsAsItIs = (bytes) => {
      try {
        return [...decodeMulti(bytes, { mapKeyConverter: String })].length > 0;
      } catch {
        return false;
      }
    };
    const numbers = Array.from({ length: 5000 }, (_, seed) => [
      seed & 127,
      seed >> 7,
      ...Array(seed % 40).fill(seed % 7),
    ]);
    const values = numbers.find((bytes) => readsAsItIs(gzipSync(Buffer.from(bytes))));
    const bytes = gzipSync(Buffer.from(values));
    expect(decode('msgpack', bytes, { sequence: true })).toEqual(values);
    expect(decode('ndjson', await streamed(bytes, 1, { from: 'msgpack' }))).toEqual(values);
  });

  it('is not held back for long when its sender waits for the result', async () => {
    const stream = createConvertStream({ from: 'msgpack', to: 'ndjson' });
    stream.write(hex('78'));
    expect(`${await once(stream, 'data')}`).toBe('120\n');
    stream.end(hex('01'));
    expect(`${await once(stream, 'data')}`).toBe('1\n');
  });
});

it('converts the records of a gzip stream as they are flushed', async () => {
  const gzip = createGzip({ flush: constants.Z_SYNC_FLUSH });
  const stream = gzip.pipe(createConvertStream({ from: 'ndjson', to: 'ndjson' }));
  for (const line of ['[1]\n', '[2]\n']) {
    gzip.write(line);
    expect(`${await once(stream, 'data')}`).toBe(line);
  }
  stream.destroy();
});

describe('compress=gzip', () => {
  it('compresses before the result becomes text', () => {
    const { bytes } = convert('{"id":7}', { to: 'json', compress: 'gzip', output: 'base64' });
    expect(`${gunzipSync(Buffer.from(`${bytes}`, 'base64'))}`).toBe('{"id":7}');
  });

  it('makes one gzip member of a stream, even of an empty one', needs(ruby), async () => {
    for (const lines of [LINES, Buffer.alloc(0)]) {
      const compressed = await streamed(lines, 20_000, { from: 'ndjson', compress: 'gzip' });
      expect(run(ruby, ['-rzlib', '-e', 'print Zlib::GzipReader.new($stdin).read'], compressed).equals(lines)).toBe(
        true,
      );
    }
  });
});
