import { once } from 'node:events';
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { SequenceConverter } from '../../../../../codecs/core/engine/stream/converter.js';
import { SequenceTransform } from '../../../../../codecs/core/engine/stream/transform.js';
import { convert, engine, errorOf, hex, seededRandom, toJson } from '../../../../support/index.js';

const FORMATS = ['ndjson', 'msgpack', 'marshal', 'tagged', 'cbor', 'yaml'];
const RECORDS =
  '[{"id":9007199254740993,"text":"größe 🙂\\n---\\n"},12345,[1.0,null,[]],"x",{},{"id":2,"text":"again"}]';

const streamOf = (from, to, options = {}) =>
  new SequenceTransform(
    new SequenceConverter(engine, engine.registry.get(from), engine.registry.get(to), engine.resolve(options)),
  );
const sequenceOf = (json, format) => convert(json, 'json', format, { sequence: true }).bytes;

async function run(chunks, from, to, options?) {
  const stream = Readable.from(chunks).pipe(streamOf(from, to, options));
  const output = [];
  try {
    for await (const chunk of stream) output.push(chunk);
    return { bytes: Buffer.concat(output), stream };
  } catch (error) {
    return { bytes: Buffer.concat(output), error };
  }
}

describe.each(FORMATS)('from %s', (from) => {
  const source = sequenceOf(RECORDS, from);

  it.each(FORMATS)('to %s gives the same records, a byte at a time', async (to) => {
    const { bytes, stream } = await run(
      [...source].map((byte) => Buffer.of(byte)),
      from,
      to,
    );
    expect([toJson(bytes, to, { sequence: true }), stream.records]).toEqual([RECORDS, 6]);
  });

  it('can be cut anywhere', async () => {
    for (let cut = 1; cut < source.length; cut++) {
      const { bytes } = await run([source.subarray(0, cut), source.subarray(cut)], from, 'msgpack');
      expect(toJson(bytes, 'msgpack', { sequence: true })).toBe(RECORDS);
    }
  });
});

it.each(['ndjson', 'msgpack', 'marshal', 'tagged', 'cbor'])(
  'takes %s records far larger than a chunk, among small ones',
  async (from) => {
    const random = seededRandom(3);
    const json = JSON.stringify(
      Array.from({ length: 3000 }, (_, index) => (index % 1000 === 7 ? Array(400_000).fill(index) : { index })),
    );
    const source = sequenceOf(json, from);
    const chunks = [];
    for (let at = 0; at < source.length; at += chunks.at(-1).length)
      chunks.push(source.subarray(at, at + 1 + Math.floor(random() * 90_000)));
    expect((await run(chunks, from, 'ndjson')).bytes.equals(sequenceOf(json, 'ndjson'))).toBe(true);
  },
);

it('gives every good record, then names the bad one', async () => {
  const { bytes, error } = await run([Buffer.from('1\n\n2\r\n'), Buffer.from('3\n{"a":}\n5\n')], 'ndjson', 'msgpack');
  expect(bytes.toString('hex')).toBe('010203');
  expect(error).toMatchObject({ code: 'malformed', record: 3, offset: 13, line: 5, column: 6 });
});

it('fails on a last record that is cut short, and places a refusal at its record', async () => {
  expect((await run([hex('01 92 01')], 'msgpack', 'ndjson')).error).toMatchObject({ code: 'truncated', record: 1 });
  const { error } = await run([hex('01 91 c400')], 'msgpack', 'ndjson', { strict: true });
  expect(error).toMatchObject({ code: 'lossy', record: 1, offset: 1, pointer: '/0' });
});

it('applies limits to each record, not to the stream', async () => {
  const limits = { maxBody: 10, maxOutput: 10, maxValues: 4 };
  expect((await run([Buffer.from('[1,2,3]\n'.repeat(1000))], 'ndjson', 'msgpack', { limits })).bytes).toHaveLength(
    4000,
  );
  expect((await run([Buffer.from('1\n"0123456789"\n')], 'ndjson', 'msgpack', { limits })).error).toMatchObject({
    code: 'body-too-large',
    record: 1,
  });
  expect((await run([hex('01 93c2c2c2')], 'msgpack', 'ndjson', { limits })).error).toMatchObject({
    code: 'output-too-large',
    record: 1,
  });
});

it('refuses an endless record once it passes the limit', async () => {
  const stream = streamOf('msgpack', 'ndjson', { limits: { maxBody: 100_000 } }).resume();
  stream.write(hex('db7fffffff'));
  for (let chunk = 0; chunk < 11; chunk++) stream.write(Buffer.alloc(10_000, 'a'));
  expect((await once(stream, 'error'))[0].code).toBe('body-too-large');
});

it('gives a large record while the input stays open', async () => {
  const stream = streamOf('ndjson', 'msgpack');
  stream.write(`"${'a'.repeat(100_000)}`);
  stream.write('"\n');
  expect((await once(stream, 'data'))[0]).toHaveLength(100_005);
});

it('reads UTF-16 cut inside a character, and counts losses', async () => {
  const source = Buffer.from('\ufeff{"a":1,"a":"🙂"}\r\n', 'utf16le');
  const { bytes, stream } = await run(
    [...source].map((byte) => Buffer.of(byte)),
    'ndjson',
    'ndjson',
  );
  expect([bytes.toString(), stream.losses]).toEqual(['{"a":"🙂"}\n', { 'duplicate-key': 1 }]);
});

it('converts no further ahead than its reader reads', async () => {
  const stream = streamOf('ndjson', 'msgpack');
  stream.end('{"a":"bcdefgh"}\n'.repeat(1_000_000));
  await nextTurn();
  expect(stream.records).toBeLessThan(50_000);
  await once(stream.resume(), 'end');
  expect(stream.records).toBe(1_000_000);
});

it('lists the formats that have sequences', () => {
  expect(errorOf(() => streamOf('typed-json', 'msgpack')).message).toMatch(/msgpack.*ndjson/);
});
