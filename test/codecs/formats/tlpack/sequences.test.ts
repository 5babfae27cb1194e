import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { BinaryReader, BinaryWriter } from '@andrew_l/tl-pack';
import { TLEncode } from '@andrew_l/tl-pack/stream';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Budget, SequenceConverter } from '../../../../codecs/index.js';
import { convert, engine, errorOf, hex, toJson } from '../../../support/index.js';

// This version of the reference has only keys in its dictionary, so the values that it must read are too long to be
// words.
const EVENTS = Array.from({ length: 16 }, (_, id) => ({
  id,
  kind: 'é'.repeat(17 + (id % 2)),
  [`k${id % 7}`]: [id, true],
}));
const lines = (values) => values.map((value) => `${JSON.stringify(value)}\n`).join('');

/**
 * Converts record by record. Each chunk goes to a new converter, with a clone of the progress, as to a worker thread.
 */
function streamed(bytes, from, to, chunkBytes, options = {}) {
  const fresh = () =>
    new SequenceConverter(engine, engine.registry.get(from), engine.registry.get(to), engine.resolve(options));
  const outputs = [];
  let converter = fresh();
  for (let at = 0; at < bytes.length + chunkBytes; at += chunkBytes) {
    const { progress, pending } = converter;
    converter = fresh();
    converter.resume(structuredClone(progress), Buffer.concat(pending));
    converter.feed(Buffer.from(bytes).subarray(at, at + chunkBytes), at >= bytes.length);
    for (let output = converter.next(true); output !== undefined; output = converter.next(true)) outputs.push(output);
  }
  return Buffer.concat(outputs);
}

function expectRecords(bytes, records, options = {}) {
  expect(JSON.parse(toJson(bytes, 'tlpack', { ...options, sequence: true }))).toEqual(records);
  for (const size of [1, 7, 10_000])
    expect(streamed(bytes, 'tlpack', 'ndjson', size, options).toString()).toBe(lines(records));
}

function byOneWriter(values) {
  const writer = new BinaryWriter();
  for (const value of values) writer.writeObject(value);
  return Buffer.from(writer.getBuffer());
}

const byManyWriters = (values) => Buffer.concat(values.map((value) => byOneWriter([value])));
const byStream = (values) => buffer(Readable.from(values).pipe(new TLEncode()));

describe('tlpack sequences from the reference implementation', () => {
  it.each([byOneWriter, byManyWriters, byStream])('reads records %o', async (write) => {
    expectRecords(await write(EVENTS), EVENTS);
    expectRecords(await write([[1, 2], [3]]), [[1, 2], [3]]);
    const repeats = ['a long string, and so no word', 'a long string, and so no word', 7, 7, 7, 0.5, 0.5];
    expectRecords(await write(repeats), repeats);
  });

  it('reads streams and values that follow each other', async () => {
    const parts = [await byStream(EVENTS), await byStream(EVENTS.toReversed()), byOneWriter([{ kind: 'x', id: 'x' }])];
    expectRecords(Buffer.concat(parts), [...EVENTS, ...EVENTS.toReversed(), { kind: 'x', id: 'x' }]);
  });

  it('does not guess whose dictionary an index is in', () => {
    const [shared, separate] = [
      [{ a: 1 }, [{ b: 2 }, { a: 3 }]],
      [{ a: 1 }, [{ b: 2 }, { b: 3 }]],
    ];
    const bytes = byOneWriter(shared);
    expect(byManyWriters(separate)).toEqual(bytes);
    expect(errorOf(() => toJson(bytes, 'tlpack', { sequence: true }))).toMatchObject({
      code: 'dictionary-mismatch',
      record: 1,
      message: expect.stringContaining('dictionaryScope'),
    });
    expectRecords(bytes, shared, { dictionaryScope: 'sequence' });
    expectRecords(bytes, separate, { dictionaryScope: 'value' });
  });

  it('writes the stream that the reference writes and reads', async () => {
    const written = streamed(Buffer.from(lines(EVENTS)), 'ndjson', 'tlpack', 50);
    expect(new BinaryReader(written).readObject()).toEqual(EVENTS);
    const flat = EVENTS.map(({ id }) => ({ id, [`k${id % 7}`]: id / 4 + 0.1 }));
    expect(streamed(Buffer.from(lines(flat)), 'ndjson', 'tlpack', 50)).toEqual(await byStream(flat));
  });

  it('writes large negative integers so that the reference reads them', () => {
    const values = [-(2 ** 32) - 1, -5e9, -5e9, -(2 ** 33), Number.MIN_SAFE_INTEGER];
    const { bytes, losses } = convert(JSON.stringify(values), 'json', 'tlpack');
    expect(new BinaryReader(bytes).readObject()).toEqual(values);
    expect(losses).toEqual({ 'integer-to-float': 5 });
    const int64 = hex('16 000efad5feffffff');
    expect(convert(int64, 'tlpack', 'tlpack', { strict: true }).bytes).toEqual(int64);
  });
});

describe('tlpack sequences', () => {
  it.each([
    ['', []],
    ['0700', []],
    ['0600', []],
    ['0603 0d01 1402', [1, 1, 1]],
    ['0602 0602 0d01 1402', [[1, 1], 1]],
    ['07 0600 1402 110161 1401 00', [[], [], [], 'a', 'a']],
    ['0d01 150e000000 0d02 150f000000', [1, 2]],
    ['07 0d01 0d02 00 1524000000', [1, 2]],
  ])('reads %j wherever it is cut', (bytes, records) => {
    expectRecords(hex(bytes), records);
  });

  it('reads a single value as itself', () => {
    expect(toJson(hex('10 110161 0d01 00'), 'tlpack', { sequence: true, select: '/a' })).toBe('1');
  });

  it('counts the losses of the first value once', () => {
    const invalidDate = '05 000000000000f87f';
    expect(convert(hex(invalidDate.repeat(2)), 'tlpack', 'json', { sequence: true }).losses).toEqual({
      'invalid-date-to-null': 2,
    });
  });

  it.each([
    ['07 0d01', 'truncated', {}],
    ['07 0d01 00 1500000000', 'checksum-mismatch', {}],
    ['07 04 14f0 04 14f0 00', 'too-many-values', { limits: { maxValues: 400 } }],
    [
      '0100',
      'invalid-option',
      { tlpack: { structures: [{ name: 'A', version: 1, framing: 'bare', properties: [] }] } },
    ],
  ])('refuses the stream %s', (bytes, code, options) => {
    expect(errorOf(() => streamed(hex(bytes), 'tlpack', 'ndjson', 100, options)).code).toBe(code);
  });

  it('writes record by record what it writes as one document', () => {
    const all = { checksum: true, gzip: true, dictionary: 'd', dictionaries: { d: ['id', 'a'] } };
    const record = fc.dictionary(
      fc.constantFrom('id', 'a', 'b', 'c'),
      fc.array(fc.constantFrom('a', 'x', 'y', 1, null)),
    );
    for (const records of fc.sample(fc.array(record), { seed: 1, numRuns: 12 })) {
      for (const options of [{}, all]) {
        const { bytes } = convert(lines(records), 'ndjson', 'tlpack', { ...options, sequence: true });
        expect(streamed(Buffer.from(lines(records)), 'ndjson', 'tlpack', 30, options)).toEqual(bytes);
        expect(streamed(bytes, 'tlpack', 'ndjson', 9, options).toString()).toBe(lines(records));
      }
    }
  });

  it('bounds the dictionary at both ends', async () => {
    const records = Array.from({ length: 200 }, (_, id) => ({ [`key${id % 90}`]: `word${id}` }));
    const options = { limits: { maxBody: 500 } };
    const written = streamed(Buffer.from(lines(records)), 'ndjson', 'tlpack', 100, options);
    expect(JSON.parse(toJson(written, 'tlpack'))).toEqual(records);
    expect(streamed(written, 'tlpack', 'ndjson', 100, options).toString()).toBe(lines(records));
    const unbounded = await byStream(records);
    expect(errorOf(() => streamed(unbounded, 'tlpack', 'ndjson', 100, options))).toMatchObject({
      code: 'body-too-large',
    });
  });

  it('resumes from a progress whose batch ran out of budget', async () => {
    const tlpack = engine.registry.get('tlpack');
    const bytes = await byStream(EVENTS);
    const outputs = [];
    let { progress } = new SequenceConverter(engine, tlpack, tlpack, engine.defaults);
    progress = { ...progress, ended: true };
    for (let steps = 3000; progress.states.isOpen; steps += 37) {
      const converter = new SequenceConverter(engine, tlpack, tlpack, engine.defaults, new Budget(steps));
      converter.resume(progress, bytes.subarray(progress.offset));
      outputs.push(converter.next(true));
      ({ progress } = converter);
    }
    expect(outputs.length).toBeGreaterThan(3);
    expect(new BinaryReader(Buffer.concat(outputs)).readObject()).toEqual(EVENTS);
  });
});
