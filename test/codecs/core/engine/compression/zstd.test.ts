// Our zstd decoder, against what the zstd command writes.
import { describe, expect, it } from 'vitest';
import { zstd } from '../../../../../codecs/core/engine/compression/zstd/compression.js';
import { Window } from '../../../../../codecs/core/engine/compression/zstd/window.js';
import { Budget, DEFAULT_LIMITS } from '../../../../../codecs/index.js';
import { errorOf, hex, rethrowUnlessRefusal, run, SEED, seededRandom } from '../../../../support/index.js';
import { needs, programPeer } from '../../../../support/needs.js';

const command = programPeer('zstd');
const random = seededRandom(SEED);
const below = (limit) => Math.floor(random() * limit);
const bytesOf = (length, next) => Buffer.from(Array.from({ length }, next));
const records = (count) =>
  Buffer.from(
    Array.from({ length: count }, (_, id) => `{"id":${id},"score":${below(5000)},"tag":"t${below(9)}"}\n`).join(''),
  );

const noise = bytesOf(40_000, () => below(256));
const SAMPLES = {
  nothing: Buffer.alloc(0),
  'a few records': records(30),
  'several blocks of records': records(12_000),
  noise,
  'one byte, repeated': Buffer.alloc(300_000, 7),
  'a small alphabet': bytesOf(9000, () => below(3) * below(5)),
  'a distant repeat': Buffer.concat([noise, Buffer.alloc(200_000), noise]),
};

const compress = (bytes, ...flags) => run(command, ['-c', '-q', ...flags], bytes);
const decompress = (bytes, limits = {}, budget = new Budget(Infinity)) =>
  zstd.decompress(bytes, { ...DEFAULT_LIMITS, ...limits }, budget);

async function inChunks(bytes, size, limits = {}) {
  const decoder = zstd.chunkDecoder({ ...DEFAULT_LIMITS, ...limits });
  const output = [];
  for (let at = 0; at < bytes.length + size; at += size) {
    const chunk = at < bytes.length ? bytes.subarray(at, at + size) : undefined;
    for await (const piece of decoder.decode(chunk)) output.push(piece);
  }
  return { bytes: Buffer.concat(output), windowBytes: decoder.windowBytes };
}

describe('what the zstd command wrote', needs(command), () => {
  it.each(Object.entries(SAMPLES))('has its content back: %s', async (_name, bytes) => {
    const size = `--stream-size=${bytes.length}`;
    for (const flags of [['-1'], ['--fast=5', '--no-check'], ['-15', size], ['-3', '--zstd=wlog=10']]) {
      const compressed = compress(bytes, ...flags);
      expect(decompress(compressed).equals(bytes), `${flags}`).toBe(true);
      expect((await inChunks(compressed, 1 + below(compressed.length / 4))).bytes.equals(bytes), `${flags}`).toBe(true);
    }
  });

  it('may have several frames, and skippable ones', async () => {
    const frames = Buffer.concat([compress('ab'), hex('532a4d18 03000000 010203'), compress('cd')]);
    expect([`${decompress(frames)}`, `${(await inChunks(frames, 1)).bytes}`]).toEqual(['abcd', 'abcd']);
  });

  it('is refused when it is cut short or damaged, and never misread', () => {
    const bytes = records(60);
    const compressed = compress(bytes, '-9');
    for (let at = 4; at < compressed.length; at++) {
      expect(errorOf(() => decompress(compressed.subarray(0, at))).code).toBe('truncated');
      const damaged = Buffer.from(compressed);
      damaged[at] ^= 1 << below(8);
      try {
        expect(decompress(damaged).equals(bytes)).toBe(true);
      } catch (error) {
        rethrowUnlessRefusal(error, `byte ${at}`);
      }
    }
  });

  it('stops at the limit on the body, and when the budget is spent', () => {
    const bomb = compress(Buffer.alloc(20_000_000));
    expect(errorOf(() => decompress(bomb, { maxBody: 1000 })).code).toBe('body-too-large');
    const budget = new Budget(1_000_000);
    expect(errorOf(() => decompress(bomb, {}, budget)).code).toBe('too-much-work');
    expect(budget.spent).toBeLessThan(1_300_000);
  });

  it('needs no more memory in a stream than its window, or than the limit on the body', async () => {
    const zeros = Buffer.alloc(4_000_000);
    expect((await inChunks(compress(zeros, '--zstd=wlog=17'), 50)).windowBytes).toBeLessThan(1_000_000);
    expect((await inChunks(compress(zeros, '--zstd=wlog=24'), 50, { maxBody: 1000 })).windowBytes).toBeLessThan(
      1_000_000,
    );
    const distant = compress(Buffer.concat([noise, Buffer.alloc(600_000), noise]), '-9');
    await expect(inChunks(distant, 5000, { maxBody: 1000 })).rejects.toMatchObject({ code: 'body-too-large' });
  });
});

describe('a frame made by hand', () => {
  it('allocates nothing for a huge window or content size', () => {
    expect(decompress(hex('28b52ffd 00 f8 090000 31')).buffer.byteLength).toBeLessThan(200_000);
    expect(errorOf(() => decompress(hex('28b52ffd e0 ffffffffffffff00 090000 31'))).reason).toContain(
      'size of a frame',
    );
  });

  it.each([
    ['2,000 matches of 64 KiB in one block', '28b52ffd 0038 200000 61616161 450000 0087d05400023401', 'malformed'],
    ['a match before the start', '28b52ffd 0038 3d0000 00015400020004', 'malformed'],
    ['a dictionary', '28b52ffd 0138 07 090000 31', 'dictionary-mismatch'],
    ['a wrong checksum', '28b52ffd 0438 090000 31 00000000', 'checksum-mismatch'],
    ['bytes after the frame', '28b52ffd 0038 090000 31 0102030405060708', 'trailing-bytes'],
  ])('is refused for %s', (_name, frame, code) => {
    expect(errorOf(() => decompress(hex(frame))).code).toBe(code);
  });
});

it('grows and slides the window of a stream a piece at a time', () => {
  const window = new Window(DEFAULT_LIMITS);
  const block = 128 * 1024;
  let mostPauses = 0;
  window.startFrame(32 * block);
  for (let count = 0; count < 100; count++) {
    mostPauses = Math.max(mostPauses, [...window.makeRoom()].length);
    const { bytes } = window;
    window.startBlock();
    expect(window.bytes === bytes).toBe(true);
    window.fill(count, block);
  }
  window.startBlock();
  window.repeat(32 * block, 1);
  expect([window.bytes[window.length - 1], mostPauses]).toEqual([100 - 32, 3]);
});
