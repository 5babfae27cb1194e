// The command's input and output: files and the standard streams.

import { randomBytes } from 'node:crypto';
import { createReadStream, createWriteStream, rmSync } from 'node:fs';
import { chmod, realpath, rename, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { type CoreLimits, limitExceeded } from '../../codecs/index.js';
import { usageError } from './exit.js';

export const STANDARD_STREAM = '-';

export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function openInput(file: string | undefined): Readable {
  if (file !== undefined && file !== STANDARD_STREAM) return createReadStream(file, { highWaterMark: 256 * 1024 });
  if (file === undefined && process.stdin.isTTY)
    throw usageError('Name a file, or pipe the input in. To type it, name "-"');
  return process.stdin;
}

export async function readInput(input: AsyncIterable<Buffer>, limits: CoreLimits): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of input) {
    length += chunk.length;
    if (length > limits.maxBody) throw limitExceeded('maxBody', limits);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Shows `look` the start of the input, up to the limit on a document. Returns its answer, and all of the input. */
export async function lookAhead<Answer>(
  input: Readable,
  { maxBody }: CoreLimits,
  look: (start: AsyncIterable<Buffer>) => Promise<Answer>,
): Promise<[Answer, Readable]> {
  const rest: AsyncIterator<Buffer> = input[Symbol.asyncIterator]();
  const seen: Buffer[] = [];
  async function* start(): AsyncIterable<Buffer> {
    for (let length = 0; length <= maxBody; ) {
      const { done, value } = await rest.next();
      if (done) return;
      seen.push(value);
      length += value.length;
      yield value;
    }
  }
  async function* whole(): AsyncIterable<Buffer> {
    yield* seen.splice(0);
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  return [await look(start()), Readable.from(whole(), { objectMode: false })];
}

/** Unlike `pipeline`, this leaves standard output open, with what was written, if `chunks` throws halfway. */
export async function writeStandardOutput(chunks: Chunks): Promise<void> {
  for await (const chunk of chunks) {
    if (!process.stdout.write(chunk)) await new Promise((resolve) => process.stdout.once('drain', resolve));
  }
}

/** The file keeps its old content, or stays absent, unless all of the new content arrives. */
export async function writeAtomically(file: string, chunks: Chunks): Promise<void> {
  const existing = await stat(file).catch(() => undefined);
  // A device or a pipe cannot be replaced.
  if (existing !== undefined && !existing.isFile()) return pipeline(chunks, createWriteStream(file));
  const target = existing === undefined ? join(await realpath(dirname(file)), basename(file)) : await realpath(file);
  const temporary = join(dirname(target), `.polywire-${randomBytes(6).toString('hex')}.tmp`);
  const discard = (): void => rmSync(temporary, { force: true });
  const interrupted = (signal: NodeJS.Signals): void => {
    discard();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, interrupted);
  const sink = createWriteStream(temporary, { flags: 'wx', flush: true, mode: existing?.mode });
  const closed = new Promise<void>((resolve) => sink.once('close', resolve));
  try {
    await pipeline(chunks, sink);
    if (existing !== undefined) await chmod(temporary, existing.mode);
    await rename(temporary, target);
  } finally {
    await closed;
    discard();
    for (const signal of SIGNALS) process.off(signal, interrupted);
  }
}
