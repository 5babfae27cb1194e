import { PassThrough, type Readable } from 'node:stream';
import { type Audience, type CoreLimits, type Losses, limitExceeded } from '../../codecs/index.js';
import { andThen, type ConversionRequest, type Exchange, type MaybePromise } from '../../routes/service.js';
import { BodyBuffer } from '../http/body.js';
import { decompressorFor, IDENTITY, PROXY_DECOMPRESSORS } from '../http/codings.js';
import { filterIfNoneMatch, matchingClientTag, removeSuffixes, variantOf } from '../http/entity-tags.js';
import type { PolywireError } from '../http/errors.js';
import type { Choice } from '../http/negotiator.js';
import { REQUEST_ID_HEADER } from '../http/request-id.js';
import { mergeVary } from '../http/vary.js';
import { convertedHeaders, sendConverted } from './converted-reply.js';
import {
  addLosses,
  endToEnd,
  fieldOf,
  forwarded,
  type Headers,
  headersForConvertedBody,
  originForm,
} from './headers.js';
import type { Policy } from './policy.js';
import { NO_CONTENT, NOT_MODIFIED, type Receiver, type Upstream, UpstreamCall } from './upstream-call.js';

export interface Gateway {
  readonly policy: Policy;
  readonly upstream: Upstream;
  /** The path of the upstream's URL, without a trailing slash. */
  readonly basePath: string;
  /**
   * The Host header to send. Undefined keeps the client's, so that the upstream's links point to the proxy. Over TLS it
   * is the upstream's own host, because the header also selects the site and the certificate.
   */
  readonly host: string | undefined;
  readonly audience: Audience;
  readonly limits: CoreLimits;
}

const PARTIAL_CONTENT = 206;
const RANGE_NOT_SATISFIABLE = 416;

/** A reply that is being buffered for conversion. */
interface BufferedReply {
  readonly status: number;
  readonly headers: Headers;
  readonly conversionRequest: ConversionRequest;
  readonly buffer: BodyBuffer;
}

/** Forwards one request to the upstream, and its reply to the client. */
export class Relay implements Receiver {
  private headers: Headers;
  private readonly target: Choice | undefined;
  private readonly expectsConversion: boolean;
  /** The entity tags that the client is revalidating, as it wrote them. */
  private clientTags: string[] = [];
  private bodyLosses: Losses | undefined = undefined;
  private upload: PassThrough | undefined = undefined;
  private call: UpstreamCall | undefined = undefined;
  private buffered: BufferedReply | undefined = undefined;
  private isEventStream = false;
  private hasBody = false;
  private isWatched = false;

  constructor(
    private readonly gateway: Gateway,
    private readonly exchange: Exchange & { body: Readable; audience: Audience; destroySocket(): void },
  ) {
    exchange.audience = gateway.audience;
    const { raw, id } = exchange.request;
    this.headers = forwarded(raw, id, gateway.host);
    this.target = gateway.policy.target(raw.headers.accept);
    this.expectsConversion = this.target !== undefined && gateway.policy.expectsConversion(this.target);
  }

  run(): void {
    const { request, reply } = this.exchange;
    const { 'content-length': length = '0', 'transfer-encoding': framing, 'content-type': type } = request.headers;
    this.hasBody = framing !== undefined || Number(length) > 0;
    this.translateHeaders();
    reply.raw.on('close', () => this.call?.cancel());
    const conversionRequest = this.hasBody ? this.gateway.policy.bodyConversion(type) : undefined;
    if (conversionRequest !== undefined) this.convertBody(conversionRequest);
    else this.send(this.hasBody ? this.streamBody() : null);
  }

  private translateHeaders(): void {
    const { headers, target, expectsConversion } = this;
    const { method, headers: clientHeaders } = this.exchange.request;
    removeSuffixes(headers, 'if-match');
    if (method !== 'GET' && method !== 'HEAD') removeSuffixes(headers, 'if-none-match');
    else if (headers['if-none-match'] !== undefined) {
      this.clientTags = filterIfNoneMatch(headers, target && variantOf(target), !(expectsConversion && target?.named));
    }
    if (target === undefined || !expectsConversion) return;
    headers.accept = this.gateway.policy.upstreamAccept(clientHeaders.accept, target);
    headers['accept-encoding'] = IDENTITY;
    // A GET with a single range keeps it, because it can be repeated without the range if the reply needs conversion.
    if (method !== 'GET' || this.hasBody || headers.range?.includes(',')) this.dropRange();
  }

  private dropRange(): void {
    this.headers.range = undefined;
    this.headers['if-range'] = undefined;
  }

  private convertBody(conversionRequest: ConversionRequest): void {
    const { exchange } = this;
    const decompressor = decompressorFor(exchange.request.headers['content-encoding'], PROXY_DECOMPRESSORS);
    if (decompressor !== undefined) {
      decompressor.on('error', (error) =>
        Object.assign(error, { statusCode: 400, message: `The body cannot be decompressed: ${error.message}` }),
      );
      exchange.signal.addEventListener('abort', () => decompressor.destroy());
      exchange.body = exchange.request.raw.pipe(decompressor);
    }
    exchange.readBody((body): MaybePromise<void> => {
      this.headers = headersForConvertedBody(this.headers, this.gateway.policy.mediaType);
      if (body.length === 0) return this.send(null);
      return andThen(exchange.convert(body, conversionRequest), ({ bytes, losses }) => {
        exchange.reserve(bytes.length);
        this.bodyLosses = losses;
        this.send(bytes);
      });
    });
  }

  /**
   * undici destroys the body stream when a request fails. It gets a PassThrough, so that the client can still get the
   * error.
   */
  private streamBody(): Readable {
    const { raw } = this.exchange.request;
    this.upload = raw.pipe(new PassThrough()).on('close', () => raw.unpipe().resume());
    raw.on('data', () => this.call?.progress());
    return this.upload;
  }

  private send(body: Buffer | Readable | null): void {
    const { request, reply } = this.exchange;
    if (reply.raw.destroyed) return;
    const path = this.gateway.basePath + originForm(request.originalUrl);
    this.call = new UpstreamCall(
      this.gateway.upstream,
      { method: request.method, path, headers: this.headers, body },
      this,
    );
    this.call.send();
  }

  shouldSuspendUpstreamTimeout(): boolean {
    const awaitsClient =
      this.upload !== undefined && !this.exchange.request.raw.complete && !this.upload.writableNeedDrain;
    if (awaitsClient) this.watchClient();
    return this.isEventStream || awaitsClient;
  }

  start(status: number, upstreamHeaders: Headers): void {
    const { policy, limits } = this.gateway;
    const { request } = this.exchange;
    const headers = endToEnd(upstreamHeaders);
    const contentType = fieldOf(headers, 'content-type');
    const source = policy.source(contentType);
    const hasLength = headers['content-length'] !== undefined;
    const target =
      source && this.target && policy.converts(source, hasLength, this.target, request.headers.accept)
        ? this.target
        : undefined;
    this.exchange.release(Infinity);
    const isRangeOfUnconvertedBody =
      status === PARTIAL_CONTENT ? target !== undefined : status === RANGE_NOT_SATISFIABLE && this.expectsConversion;
    if (isRangeOfUnconvertedBody && this.headers.range !== undefined && request.method === 'GET' && !this.hasBody) {
      this.call?.cancel();
      this.dropRange();
      this.send(null);
      return;
    }
    if (source !== undefined || status === NOT_MODIFIED) headers.vary = mergeVary(headers.vary);
    this.isEventStream = contentType?.toLowerCase().startsWith('text/event-stream') === true;
    const declared = Number(headers['content-length'] ?? 0);
    if (status === NOT_MODIFIED) this.passThrough(status, this.notModified(headers));
    else if (status === NO_CONTENT) this.passThrough(status, { ...headers, 'content-length': undefined });
    else if (!source || !target || status === PARTIAL_CONTENT || declared > limits.maxBody)
      this.passThrough(status, headers);
    else if (request.method === 'HEAD')
      this.passThrough(
        status,
        convertedHeaders(headers, target, policy.replyConversion(source, target, status).options, false),
      );
    else {
      const buffer = new BodyBuffer(declared || limits.maxBody, declared > 0);
      this.buffered = { status, headers, buffer, conversionRequest: policy.replyConversion(source, target, status) };
    }
  }

  /** A cache merges the headers of a 304 into those that it has stored, which may belong to a converted reply. */
  private notModified(headers: Headers): Headers {
    const tag = fieldOf(headers, 'etag');
    const clientTag = tag && matchingClientTag(this.clientTags, tag);
    if (clientTag === undefined ? !this.expectsConversion : clientTag === tag) return headers;
    const { 'content-type': _type, etag: _tag, ...kept } = headersForConvertedBody(headers, '');
    return clientTag === undefined ? kept : { ...kept, etag: clientTag };
  }

  /** Starts a reply that is streamed to the client unconverted. */
  private passThrough(status: number, headers: Headers): void {
    const { reply, request } = this.exchange;
    addLosses(headers, this.bodyLosses);
    headers[REQUEST_ID_HEADER] ??= request.id;
    // Node corrupts a non-ASCII Content-Disposition that comes after the Content-Length.
    const { 'content-length': length, ...others } = headers;
    reply.hijack().raw.writeHead(status, length === undefined ? others : { ...others, 'content-length': length });
    reply.raw.on('drain', () => this.call?.resume());
    // This sends the headers immediately. flushHeaders() would too, but it corrupts their non-ASCII bytes.
    if (length === undefined) reply.raw.write(Buffer.alloc(0));
  }

  data(chunk: Buffer): void {
    const { buffered, exchange } = this;
    if (buffered !== undefined) {
      try {
        if (buffered.buffer.length + chunk.length > this.gateway.limits.maxBody)
          throw limitExceeded('maxBody', this.gateway.limits);
        exchange.reserve(chunk.length);
        buffered.buffer.append(chunk);
        return;
      } catch (error) {
        this.sendUnconverted(buffered, error);
      }
    }
    if (exchange.reply.raw.write(chunk)) return;
    this.call?.pause();
    this.watchClient();
  }

  /**
   * Disconnects a client that stalls a transfer for the idle timeout. It is set up lazily, as most requests never need
   * it.
   */
  private watchClient(): void {
    if (this.isWatched) return;
    this.isWatched = true;
    const { exchange } = this;
    exchange.watchIdle(() => {
      if (!exchange.request.raw.complete || exchange.reply.raw.writableLength > 0) exchange.destroySocket();
    });
  }

  end(trailers: Headers): void {
    const { buffered, exchange } = this;
    if (buffered === undefined) {
      exchange.reply.raw.addTrailers(trailers);
      exchange.reply.raw.end();
      return;
    }
    const reply = { status: buffered.status, headers: buffered.headers, body: buffered.buffer.bytes };
    sendConverted(exchange, reply, buffered.conversionRequest, this.target as Choice, this.bodyLosses)
      .catch((error) => {
        if (exchange.reply.raw.destroyed) return;
        this.sendUnconverted(buffered, error);
        this.end(trailers);
      })
      .catch((error) => exchange.fail(error));
  }

  /** The upstream has already processed the request, so the client gets its reply even if it cannot be converted. */
  private sendUnconverted({ status, headers, buffer }: BufferedReply, error: unknown): void {
    this.buffered = undefined;
    if (buffer.length > 0) this.exchange.report(error);
    this.passThrough(status, headers);
    this.data(buffer.bytes);
  }

  fail(error: PolywireError): void {
    this.exchange.fail(error);
  }
}
