// A sequence converted as a stream, beside the same records as one document.
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { convert, createConvertStream } from 'polywire';
import { generateItems } from '../support/documents.js';
import { formatSpread, printTable } from '../support/report.js';
import type { BenchInput } from './inputs.js';

const CHUNK_BYTES = 64 * 1024;
const PAIRS = [
  ['ndjson', 'msgpack'],
  ['msgpack', 'ndjson'],
  ['ndjson', 'marshal'],
  ['marshal', 'ndjson'],
  ['ndjson', 'tagged'],
  ['tagged', 'ndjson'],
  ['ndjson', 'cbor'],
  ['cbor', 'ndjson'],
] as const;

function* chunksOf(bytes: Buffer): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}

async function streamed(bytes: Buffer, from: string, to: string, take: (chunk: Buffer) => void): Promise<void> {
  const sink = new Writable({
    write(chunk: Buffer, _encoding, done) {
      take(chunk);
      done();
    },
  });
  await pipeline(Readable.from(chunksOf(bytes)), createConvertStream({ from, to }), sink);
}

async function ratios(items: readonly string[], from: string, to: string, rounds: number): Promise<number[]> {
  const single = (format: string): string => (format === 'ndjson' ? 'json' : format);
  const array = Buffer.from(`[${items.join(',')}]`);
  const document = convert(array, { from: 'json', to: single(from) }).bytes;
  const sequence = convert(array, { from: 'json', to: from, sequence: true }).bytes;
  const chunks: Buffer[] = [];
  await streamed(sequence, from, to, (chunk) => chunks.push(chunk));
  const result = convert(Buffer.concat(chunks), { from: to, to: 'json', sequence: true }).bytes;
  if (!result.equals(array)) throw new Error(`The stream from ${from} to ${to} gives another result`);

  const results: number[] = [];
  for (let round = 0; round < rounds; round++) {
    const start = performance.now();
    convert(document, { from: single(from), to: single(to) });
    const middle = performance.now();
    await streamed(sequence, from, to, () => {});
    results.push((middle - start) / (performance.now() - middle));
  }
  return results;
}

export async function streamSpeed(_inputs: readonly BenchInput[], rounds: number): Promise<void> {
  const small = generateItems('records', 10_000_000);
  const large = Array.from(
    { length: Math.floor(small.length / 10) },
    (_, index) => `[${small.slice(index * 10, index * 10 + 10)}]`,
  );
  const rows: string[][] = [];
  for (const [from, to] of PAIRS) {
    rows.push([
      `${from} to ${to}`,
      formatSpread(await ratios(small, from, to, rounds)),
      formatSpread(await ratios(large, from, to, rounds)),
    ]);
  }
  printTable(
    'Speed of a 10 MB stream, against the same records as one document',
    ['direction', '100 B records', '1 KB records'],
    rows,
  );
}
