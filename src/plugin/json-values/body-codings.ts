// A compressed body is decompressed, converted, and compressed again in the same coding. So it is still the app that
// opens or refuses it, and no hook ever gets the bytes of another format where it would get JSON.
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { errorCodes } from 'fastify';
import { BROTLI_OPTIONS, GZIP, ZLIB_OPTIONS } from '../../http/codings.js';

type Step = (bytes: Buffer, options: object, done: (error: Error | null, result: Buffer) => void) => void;

/** What zlib's functions return under the option `info`. */
interface Decompressed {
  readonly buffer: Buffer;
  readonly engine: { readonly bytesWritten: number };
}

export class Coding {
  constructor(
    private readonly decompressor: Step,
    private readonly compressor: Step,
    private readonly options: object,
  ) {}

  /** Returns undefined unless all the bytes are one stream in this coding. Throws if the result exceeds `limit`. */
  async decompress(bytes: Buffer, limit: number): Promise<Buffer | undefined> {
    try {
      const result = await promisify(this.decompressor)(bytes, { maxOutputLength: limit, info: true });
      const { buffer, engine } = result as unknown as Decompressed;
      return engine.bytesWritten === bytes.length ? buffer : undefined;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_BUFFER_TOO_LARGE') return undefined;
      throw new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE();
    }
  }

  compress(bytes: Buffer): Promise<Buffer> {
    return promisify(this.compressor)(bytes, this.options);
  }
}

/** Node has zstd from 22.15 on. */
const { zstdDecompress, zstdCompress } = zlib as { zstdDecompress?: Step; zstdCompress?: Step };

/** The codings whose cost follows from the size of their output. */
export const CHEAP_CODINGS: ReadonlyMap<string, Coding> = new Map([
  [GZIP, new Coding(zlib.gunzip, zlib.gzip, ZLIB_OPTIONS)],
  ['deflate', new Coding(zlib.inflate, zlib.deflate, ZLIB_OPTIONS)],
  ...(zstdDecompress && zstdCompress ? [['zstd', new Coding(zstdDecompress, zstdCompress, {})] as const] : []),
]);

/**
 * The codings that @fastify/compress opens. Brotli fills a window of up to 16 MiB before a limit can stop it, so it is
 * opened only for an app that does so for JSON too. It has no signature, so it comes last.
 */
export const ALL_CODINGS: ReadonlyMap<string, Coding> = new Map([
  ...CHEAP_CODINGS,
  ['br', new Coding(zlib.brotliDecompress, zlib.brotliCompress, BROTLI_OPTIONS)],
]);
