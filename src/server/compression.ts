import { constants } from 'node:zlib';
import type { FastifyCompressOptions } from '@fastify/compress';
import type { FastifyReply, onRequestHookHandler, preParsingHookHandler, RouteOptions } from 'fastify';
import { SMALLEST_COMPRESSED_BYTES, unsupportedCoding } from '../http/codings.js';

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
  onUnsupportedRequestEncoding: unsupportedCoding,
  // The plugin copies the properties of this onto zlib's error, so it cannot be one of ours.
  onInvalidRequestPayload: (encoding: string, _request: unknown, { message }: Error): Error =>
    ({ statusCode: 400, message: `The body is not valid ${encoding}: ${message}` }) as unknown as Error,
};

/**
 * An `onRoute` hook to follow the plugin's. It has the plugin's decompression run only for a request that has a coding,
 * which spares all others a phase of Fastify's, and makes its result the body of the exchange.
 */
export function decompressOnDemand(route: RouteOptions): void {
  if (route.decompress === undefined) return;
  const [decompress] = route.preParsing as preParsingHookHandler[];
  route.preParsing = undefined;
  (route.onRequest as onRequestHookHandler[]).push(function (request, reply, done) {
    const { headers } = request.raw;
    const encoding = headers['content-encoding'];
    if (encoding === undefined) return done();
    // The plugin knows one spelling of each: https://www.rfc-editor.org/rfc/rfc9110#section-8.4.1
    headers['content-encoding'] = encoding.toLowerCase().replace(/^x-gzip$/, 'gzip');
    decompress.call(this, request, reply, request.raw, (error, body) => {
      if (body !== undefined) request.exchange.body = body;
      done(error ?? undefined);
    });
  });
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
