// Applies the content codings of src/http/codings.ts to the server's endpoints.
import { pipeline } from 'node:stream';
import type { FastifyCompressOptions } from '@fastify/compress';
import type { FastifyReply, onRequestHookHandler } from 'fastify';
import {
  BROTLI_OPTIONS,
  codingName,
  decompressorFor,
  ENDPOINT_DECOMPRESSORS,
  ENDPOINT_REPLY_CODINGS,
  looksCompressed,
  MIN_COMPRESSED_BYTES,
  ZLIB_OPTIONS,
} from '../http/codings.js';

/** @fastify/compress only provides `reply.compress`, which negotiates a coding and compresses the reply. */
export const COMPRESS_OPTIONS: FastifyCompressOptions = {
  globalCompression: false,
  globalDecompression: false,
  customTypes: () => true,
  encodings: [...ENDPOINT_REPLY_CODINGS],
  threshold: MIN_COMPRESSED_BYTES,
  zlibOptions: ZLIB_OPTIONS,
  brotliOptions: BROTLI_OPTIONS,
};

/** Makes `exchange.body` the decompressed body. As an `onRequest` hook, it lets Fastify skip its `preParsing` phase. */
export const decompressBody: onRequestHookHandler = ({ raw, exchange }, _reply, done) => {
  const header = raw.headers['content-encoding'];
  const decompressor = decompressorFor(header, ENDPOINT_DECOMPRESSORS);
  if (decompressor !== undefined) {
    // This listener runs first, so whoever reads the body sees the error as a 400.
    decompressor.pause().on('error', (error) => {
      Object.assign(error, {
        statusCode: 400,
        message: `The body is not valid ${codingName(header)}: ${error.message}`,
      });
    });
    exchange.body = pipeline(raw, decompressor, () => undefined);
  }
  done();
};

export function isWorthCompressing(reply: FastifyReply, bytes: Buffer): boolean {
  if (bytes.length < MIN_COMPRESSED_BYTES || reply.request.headers['accept-encoding'] === undefined) return false;
  // @fastify/compress would set Content-Encoding but not compress bytes that look compressed, such as the text `80…`.
  return typeof reply.compress === 'function' && !looksCompressed(bytes);
}
