// Content codings, for the server's endpoints and for the proxy: https://www.rfc-editor.org/rfc/rfc9110#section-8.4

import type { Transform } from 'node:stream';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { quote } from '../../codecs/index.js';
import { PolywireError } from './errors.js';

type Decompressors = ReadonlyMap<string, () => Transform>;

/** A smaller reply is sent uncompressed. */
export const MIN_COMPRESSED_BYTES = 1024;
/** These are the fastest levels. Anything higher takes many times as long as the conversion. */
export const ZLIB_OPTIONS = { level: zlib.constants.Z_BEST_SPEED };
export const BROTLI_OPTIONS = { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 1 } };

/** The codings that the endpoints can reply in, the preferred one first. zstd is used only where Node has it. */
export const ENDPOINT_REPLY_CODINGS = ['zstd', 'br', 'gzip', 'deflate', 'identity'] as const;
/** The only coding in which the proxy compresses a converted reply. */
export const GZIP = 'gzip';
export const IDENTITY = 'identity';

/** The codings that the proxy decompresses, in requests and in the upstream's replies. */
export const PROXY_DECOMPRESSORS: Decompressors = new Map<string, () => Transform>([
  [GZIP, zlib.createGunzip],
  ['deflate', zlib.createInflate],
  ['br', zlib.createBrotliDecompress],
]);

const { createZstdDecompress } = zlib as { createZstdDecompress?: () => Transform };

/** The endpoints also accept zstd where Node has it, which is from 22.15 on. */
export const ENDPOINT_DECOMPRESSORS: Decompressors =
  createZstdDecompress === undefined
    ? PROXY_DECOMPRESSORS
    : new Map([...PROXY_DECOMPRESSORS, ['zstd', createZstdDecompress]]);

const GZIP_MAGIC = 0x1f8b;
const gzipAsync = promisify(zlib.gzip);

/** Returns the standard name of a Content-Encoding: https://www.rfc-editor.org/rfc/rfc9110#section-8.4.1 */
export function codingName(contentEncoding: string | undefined): string {
  const name = contentEncoding?.trim().toLowerCase() || IDENTITY;
  return name === 'x-gzip' ? GZIP : name;
}

/** Returns undefined for a body that is not compressed. Throws a 415 for a coding that is not in `supported`. */
export function decompressorFor(contentEncoding: string | undefined, supported: Decompressors): Transform | undefined {
  const coding = codingName(contentEncoding);
  if (coding === IDENTITY) return undefined;
  const create = supported.get(coding);
  if (create !== undefined) return create();
  throw new PolywireError(
    'unsupported-media-type',
    `The Content-Encoding ${quote(coding)} is not supported. Use gzip, deflate or br`,
  );
}

/** True if these bytes could start a gzip or zlib stream: https://www.rfc-editor.org/rfc/rfc1950#section-2.2 */
export function looksCompressed(bytes: Buffer): boolean {
  const start = bytes.readUInt16BE(0);
  return start === GZIP_MAGIC || ((start & 0x8f00) === 0x0800 && start % 31 === 0);
}

export function acceptsGzip(acceptEncoding: string | undefined): boolean {
  const codings = acceptEncoding
    ?.toLowerCase()
    .split(',')
    .map((coding) => coding.split(';').map((part) => part.trim()));
  const entry = codings?.find(([name]) => name === GZIP) ?? codings?.find(([name]) => name === '*');
  return entry !== undefined && !/^q=0(\.0*)?$/.test(entry[1] ?? '');
}

export function gzip(bytes: Buffer): Promise<Buffer> {
  return gzipAsync(bytes, ZLIB_OPTIONS);
}
