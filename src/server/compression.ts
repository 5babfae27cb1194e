import { constants } from 'node:zlib';
import type { FastifyCompressOptions } from '@fastify/compress';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { PolywireError, quote } from '../../codecs/errors.js';

const SMALLEST_COMPRESSED_BYTES = 1024;

/** The fastest levels: anything higher takes many times as long as the conversion. */
export const COMPRESSION: FastifyCompressOptions = {
  globalCompression: false,
  globalDecompression: false,
  customTypes: () => true,
  threshold: SMALLEST_COMPRESSED_BYTES,
  zlibOptions: { level: constants.Z_BEST_SPEED },
  brotliOptions: { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } },
};

/** The route option that decompresses a body. */
export const DECOMPRESSION = {
  onUnsupportedRequestEncoding: (encoding: string): Error =>
    new PolywireError(
      'unsupported-media-type',
      `The Content-Encoding ${quote(encoding)} is not supported. Use gzip, deflate or br`,
    ),
  // The plugin copies the properties of this onto zlib's error, so it cannot be one of ours.
  onInvalidRequestPayload: (encoding: string, _request: unknown, { message }: Error): Error =>
    ({ statusCode: 400, message: `The body is not valid ${encoding}: ${message}` }) as unknown as Error,
};

/** The plugin knows one spelling of each coding: https://www.rfc-editor.org/rfc/rfc9110#section-8.4.1 */
export function normaliseEncoding({ raw: { headers } }: FastifyRequest, _reply: FastifyReply, done: () => void): void {
  const encoding = headers['content-encoding'];
  if (encoding !== undefined) headers['content-encoding'] = encoding.toLowerCase().replace(/^x-gzip$/, 'gzip');
  done();
}

/** Whether these bytes could open a gzip or zlib stream: https://www.rfc-editor.org/rfc/rfc1950#section-2.2 */
function looksCompressed(bytes: Buffer): boolean {
  const GZIP_MAGIC = 0x1f8b;
  const start = bytes.readUInt16BE(0);
  return start === GZIP_MAGIC || ((start & 0x8f00) === 0x0800 && start % 31 === 0);
}

/** @fastify/compress would label what looks compressed, such as the text `80…`, and then send it as it is. */
export function isWorthCompressing(reply: FastifyReply, bytes: Buffer): boolean {
  if (bytes.length < SMALLEST_COMPRESSED_BYTES || reply.request.headers['accept-encoding'] === undefined) return false;
  return typeof reply.compress === 'function' && !looksCompressed(bytes);
}
