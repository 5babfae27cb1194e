import { CodecError, type CoreLimits, type Losses, limitExceeded, type Options } from '../../codecs/index.js';
import type { ConversionRequest, Exchange } from '../../routes/service.js';
import { BodyBuffer } from '../http/body.js';
import {
  acceptsGzip,
  decompressorFor,
  GZIP,
  gzip,
  MIN_COMPRESSED_BYTES,
  PROXY_DECOMPRESSORS,
} from '../http/codings.js';
import { variantOf, withSuffix } from '../http/entity-tags.js';
import { PolywireError } from '../http/errors.js';
import { contentTypeOf } from '../http/media-types.js';
import type { Choice } from '../http/negotiator.js';
import { mergeVary } from '../http/vary.js';
import { addLosses, fieldOf, type Headers, headersForConvertedBody } from './headers.js';

interface UpstreamReply {
  readonly status: number;
  readonly headers: Headers;
  readonly body: Buffer;
}

export function convertedHeaders(headers: Headers, target: Choice, options: Options, gzipped: boolean): Headers {
  const kept = headersForConvertedBody(headers, contentTypeOf(target.mediaType, options));
  const tag = fieldOf(headers, 'etag');
  if (tag !== undefined) kept.etag = withSuffix(tag, variantOf(target), gzipped);
  if (gzipped) kept['content-encoding'] = GZIP;
  return kept;
}

async function decompressed(exchange: Exchange, { headers, body }: UpstreamReply, limits: CoreLimits): Promise<Buffer> {
  const decompressor = decompressorFor(fieldOf(headers, 'content-encoding'), PROXY_DECOMPRESSORS);
  if (decompressor === undefined) return body;
  const plain = new BodyBuffer(limits.maxBody, false);
  try {
    for await (const chunk of decompressor.end(body)) {
      if (plain.length + chunk.length > limits.maxBody) throw limitExceeded('maxBody', limits);
      exchange.reserve(chunk.length);
      plain.append(chunk);
    }
  } catch (cause) {
    if (cause instanceof CodecError) throw cause;
    throw new PolywireError('bad-gateway', "The upstream's reply cannot be decompressed", {}, { cause });
  }
  return plain.bytes;
}

/** If this rejects, nothing has been sent and `reply.body` is intact. */
export async function sendConverted(
  exchange: Exchange,
  reply: UpstreamReply,
  conversionRequest: ConversionRequest,
  target: Choice,
  bodyLosses: Losses | undefined,
): Promise<void> {
  const input = await decompressed(exchange, reply, conversionRequest.options.limits);
  const { bytes, losses } = await exchange.convert(input, conversionRequest, input === reply.body);
  const isLarge = bytes.length >= MIN_COMPRESSED_BYTES;
  const gzipped = isLarge && acceptsGzip(fieldOf(exchange.request.headers, 'accept-encoding'));
  const output = gzipped ? await gzip(bytes) : bytes;
  const headers = convertedHeaders(reply.headers, target, conversionRequest.options, gzipped);
  if (isLarge) headers.vary = mergeVary(headers.vary, 'Accept-Encoding');
  addLosses(headers, bodyLosses);
  addLosses(headers, losses);
  // Fastify's `code` refuses a status beyond 599.
  exchange.reply.headers(headers).raw.statusCode = reply.status;
  exchange.send(headers['content-type'] as string, output);
}
