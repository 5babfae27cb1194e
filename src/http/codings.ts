// Content codings: https://www.rfc-editor.org/rfc/rfc9110#section-8.4

import type { Transform } from 'node:stream';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { quote } from '../../codecs/index.js';
import { PolywireError } from './errors.js';

export const SMALLEST_COMPRESSED_BYTES = 1024;

export function unsupportedCoding(coding: string): PolywireError {
  return new PolywireError(
    'unsupported-media-type',
    `The Content-Encoding ${quote(coding)} is not supported. Use gzip, deflate or br`,
  );
}

const DECOMPRESSORS = new Map<string, () => Transform>([
  ['gzip', zlib.createGunzip],
  ['x-gzip', zlib.createGunzip],
  ['deflate', zlib.createInflate],
  ['br', zlib.createBrotliDecompress],
]);

const gzip = promisify(zlib.gzip);

/** Undefined where the bytes are as they are. */
export function decompressorFor(contentEncoding: string | undefined): Transform | undefined {
  const coding = contentEncoding?.trim().toLowerCase() || 'identity';
  if (coding === 'identity') return undefined;
  const create = DECOMPRESSORS.get(coding);
  if (create === undefined) throw unsupportedCoding(coding);
  return create();
}

export function acceptsGzip(acceptEncoding: string | undefined): boolean {
  const codings = acceptEncoding
    ?.toLowerCase()
    .split(',')
    .map((coding) => coding.split(';').map((part) => part.trim()));
  const entry = codings?.find(([name]) => name === 'gzip') ?? codings?.find(([name]) => name === '*');
  return entry !== undefined && !/^q=0(\.0*)?$/.test(entry[1] ?? '');
}

/** The fastest level: anything higher takes many times as long as the conversion. */
export function compress(bytes: Buffer): Promise<Buffer> {
  return gzip(bytes, { level: zlib.constants.Z_BEST_SPEED });
}
