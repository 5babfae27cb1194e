// The two containers of deflate: gzip (https://www.rfc-editor.org/rfc/rfc1952) and zlib
// (https://www.rfc-editor.org/rfc/rfc1950).

import { createGunzip, createInflate, type Gunzip, gunzipSync, inflateSync } from 'node:zlib';
import { type Budget, Cost } from '../../base/budget.js';
import { CodecError } from '../../base/errors.js';
import { type Inflated, inflateWithin, STEPS_PER_COMPRESSED_BYTE } from '../../base/inflate.js';
import { type Limits, limitExceeded } from '../../base/limits.js';
import { type ChunkDecoder, type Compression, startsWith } from './compression.js';
import { corrupt, cutShort, trailingBytes, wrongChecksum } from './faults.js';

const DEFLATE_METHOD = 8;
export const GZIP_SIGNATURE = [0x1f, 0x8b, DEFLATE_METHOD];
const PRESET_DICTIONARY = 0x20;
const CHUNK_BYTES = 64 * 1024;

function translate(name: string, { code, message }: NodeJS.ErrnoException): CodecError {
  if (code === 'Z_BUF_ERROR') return cutShort(name);
  if (/incorrect (data|length) check/.test(message)) return wrongChecksum(name);
  // The first header was checked before, so this is where another gzip member would start.
  return message === 'incorrect header check' ? trailingBytes(name) : corrupt(name, message);
}

/** Tapes and block devices pad a file with zeros, and gunzip accepts that. */
function rejectUnused(name: string, unused: Uint8Array): void {
  if (unused.some((byte) => byte !== 0)) throw trailingBytes(name);
}

function decompress(
  name: string,
  inflate: typeof inflateSync,
  bytes: Uint8Array,
  limits: Limits,
  budget: Budget,
): Buffer {
  budget.charge(bytes.length * STEPS_PER_COMPRESSED_BYTE);
  let result: Inflated | undefined;
  try {
    result = inflateWithin(
      limits.maxBody,
      budget,
      (maxOutputLength) => inflate(bytes, { maxOutputLength, info: true }) as unknown as Inflated,
    );
  } catch (error) {
    throw error instanceof CodecError ? error : translate(name, error as NodeJS.ErrnoException);
  }
  if (result === undefined) throw limitExceeded('maxBody', limits);
  budget.charge(result.buffer.length * Cost.PARSED_BYTE);
  rejectUnused(name, bytes.subarray(result.engine.bytesWritten));
  return result.buffer;
}

/** Inflates in Node's thread pool, no further ahead than the output is taken. */
class Inflater implements ChunkDecoder {
  private wake = (): void => {};
  private fedBytes = 0;

  constructor(
    private readonly name: string,
    private readonly stream: Gunzip,
  ) {
    for (const event of ['readable', 'error', 'close']) stream.on(event, () => this.wake());
  }

  async *decode(chunk: Buffer | undefined): AsyncIterable<Buffer> {
    const { stream } = this;
    let isWritten = false;
    const written = (): void => {
      isWritten = true;
      this.wake();
    };
    // zlib stops at bytes that do not belong to it.
    const hasStopped = stream.bytesWritten < this.fedBytes;
    if (chunk === undefined) stream.end();
    else if (!hasStopped) stream.write(chunk, written);
    while (!hasStopped) {
      const output: Buffer | null = stream.read();
      if (output !== null) yield output;
      else if (stream.errored) throw translate(this.name, stream.errored);
      else if (isWritten || stream.destroyed) break;
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
    if (chunk !== undefined) rejectUnused(this.name, chunk.subarray(Math.max(0, stream.bytesWritten - this.fedBytes)));
    this.fedBytes += chunk?.length ?? 0;
  }

  close(): void {
    this.stream.destroy();
  }
}

export const gzip: Compression = {
  name: 'gzip',
  extensions: ['.gz', '.gzip'],
  isDistinctive: true,
  hasSignature: (bytes) => startsWith(bytes, GZIP_SIGNATURE),
  decompress: (bytes, limits, budget) => decompress('gzip', gunzipSync, bytes, limits, budget),
  chunkDecoder: () => new Inflater('gzip', createGunzip({ chunkSize: CHUNK_BYTES })),
};

export const zlib: Compression = {
  name: 'zlib',
  extensions: ['.zz', '.zlib'],
  isDistinctive: false,
  // 0wwwmmmm, with the window and the method, then flags that make the two bytes a multiple of 31.
  hasSignature(bytes) {
    if (bytes.length > 0 && (bytes[0] & 0x8f) !== DEFLATE_METHOD) return false;
    if (bytes.length < 2) return undefined;
    return (bytes[1] & PRESET_DICTIONARY) === 0 && ((bytes[0] << 8) | bytes[1]) % 31 === 0;
  },
  decompress: (bytes, limits, budget) => decompress('zlib', inflateSync, bytes, limits, budget),
  chunkDecoder: () => new Inflater('zlib', createInflate({ chunkSize: CHUNK_BYTES })),
};
