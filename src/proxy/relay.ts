import { PassThrough, type Readable } from 'node:stream';
import { type Audience, type CoreLimits, type Losses, limitExceeded } from '../../codecs/index.js';
import { andThen, type Eventually, type Exchange, type Order } from '../../routes/service.js';
import { BodyBuffer } from '../http/body.js';
import { decompressorFor, IDENTITY, PROXY_DECOMPRESSORS } from '../http/codings.js';
import type { PolywireError } from '../http/errors.js';
import type { Choice } from '../http/negotiator.js';
import { REQUEST_ID_HEADER } from '../http/request-id.js';
import { mergeVary } from '../http/vary.js';
import { convertedHeaders, sendConverted } from './converted-reply.js';
import { heldTag, revalidate, unmarkAll, variantOf } from './entity-tags.js';
import { addLosses, endToEnd, fieldOf, forOtherBytes, forwarded, type Headers, originForm } from './headers.js';
import type { Policy } from './policy.js';
import { NO_CONTENT, NOT_MODIFIED, type Receiver, type Upstream, UpstreamCall } from './upstream-call.js';

export interface Gateway {
  readonly policy: Policy;
  readonly upstream: Upstream;
  /** The path of the upstream's URL, without a slash at its end. */
  readonly basePath: string;
  /**
   * The Host to send. Undefined keeps the client's, so that the upstream's links lead back to us. Over TLS it is the
   * upstream's own, because it also chooses the site and the certificate.
   */
  readonly host: string | undefined;
  readonly audience: Audience;
  readonly limits: CoreLimits;
}

const PARTIAL_CONTENT = 206;
const RANGE_NOT_SATISFIABLE = 416;

/** A reply that is being gathered for conversion. */
interface Gathering {
  readonly status: number;
  readonly headers: Headers;
  readonly order: Order;
  readonly buffer: BodyBuffer;
}

/** Takes one request to the upstream, and its reply back. */
export class Relay implements Receiver {
  private headers: Headers;
  private readonly target: Choice | undefined;
  private readonly expectsConversion: boolean;
  /** The entity tags that the client is revalidating, as it wrote them. */
  private held: string[] = [];
  private bodyLosses: Losses | undefined = undefined;
  private upload: PassThrough | undefined = undefined;
  private call: UpstreamCall | undefined = undefined;
  private gathering: Gathering | undefined = undefined;
  private isEventStream = false;
  private hasBody = false;
  private isWatched = false;

  constructor(
    private readonly gateway: Gateway,
    private readonly exchange: Exchange & { body: Readable; audience: Audience; cut(): void },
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
    const order = this.hasBody ? this.gateway.policy.bodyOrder(type) : undefined;
    if (order !== undefined) this.convertBody(order);
    else this.send(this.hasBody ? this.streamBody() : null);
  }

  private translateHeaders(): void {
    const { headers, target, expectsConversion } = this;
    const { method, headers: asked } = this.exchange.request;
    unmarkAll(headers, 'if-match');
    if (method !== 'GET' && method !== 'HEAD') unmarkAll(headers, 'if-none-match');
    else if (headers['if-none-match'] !== undefined) {
      this.held = revalidate(headers, target && variantOf(target), !(expectsConversion && target?.named));
    }
    if (target === undefined || !expectsConversion) return;
    headers.accept = this.gateway.policy.upstreamAccept(asked.accept, target);
    headers['accept-encoding'] = IDENTITY;
    // One range of a GET may go, since the whole can still be asked for if the reply proves to be one to convert.
    if (method !== 'GET' || this.hasBody || headers.range?.includes(',')) this.dropRange();
  }

  private dropRange(): void {
    this.headers.range = undefined;
    this.headers['if-range'] = undefined;
  }

  private convertBody(order: Order): void {
    const { exchange } = this;
    const decompressor = decompressorFor(exchange.request.headers['content-encoding'], PROXY_DECOMPRESSORS);
    if (decompressor !== undefined) {
      decompressor.on('error', (error) =>
        Object.assign(error, { statusCode: 400, message: `The body cannot be decompressed: ${error.message}` }),
      );
      exchange.signal.addEventListener('abort', () => decompressor.destroy());
      exchange.body = exchange.request.raw.pipe(decompressor);
    }
    exchange.readBody((body): Eventually<void> => {
      this.headers = forOtherBytes(this.headers, this.gateway.policy.mediaType);
      if (body.length === 0) return this.send(null);
      return andThen(exchange.convert(body, order), ({ bytes, losses }) => {
        exchange.hold(bytes.length);
        this.bodyLosses = losses;
        this.send(bytes);
      });
    });
  }

  /** undici destroys the stream that it is given when a request fails, and the client must live to hear of that. */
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

  excusesSilence(): boolean {
    const awaitsClient =
      this.upload !== undefined && !this.exchange.request.raw.complete && !this.upload.writableNeedDrain;
    if (awaitsClient) this.watchClient();
    return this.isEventStream || awaitsClient;
  }

  start(status: number, given: Headers): void {
    const { policy, limits } = this.gateway;
    const { request } = this.exchange;
    const headers = endToEnd(given);
    const contentType = fieldOf(headers, 'content-type');
    const source = policy.source(contentType);
    const hasLength = headers['content-length'] !== undefined;
    const target =
      source && this.target && policy.converts(source, hasLength, this.target, request.headers.accept)
        ? this.target
        : undefined;
    this.exchange.release(Infinity);
    const isOfOtherBytes =
      status === PARTIAL_CONTENT ? target !== undefined : status === RANGE_NOT_SATISFIABLE && this.expectsConversion;
    if (isOfOtherBytes && this.headers.range !== undefined && request.method === 'GET' && !this.hasBody) {
      this.call?.cancel();
      this.dropRange();
      this.send(null);
      return;
    }
    if (source !== undefined || status === NOT_MODIFIED) headers.vary = mergeVary(headers.vary);
    this.isEventStream = contentType?.toLowerCase().startsWith('text/event-stream') === true;
    const declared = Number(headers['content-length'] ?? 0);
    if (status === NOT_MODIFIED) this.pass(status, this.notModified(headers));
    else if (status === NO_CONTENT) this.pass(status, { ...headers, 'content-length': undefined });
    else if (!source || !target || status === PARTIAL_CONTENT || declared > limits.maxBody) this.pass(status, headers);
    else if (request.method === 'HEAD') this.pass(status, convertedHeaders(headers, target, false));
    else {
      const buffer = new BodyBuffer(declared || limits.maxBody, declared > 0);
      this.gathering = { status, headers, buffer, order: policy.replyOrder(source, target, status) };
    }
  }

  /** A cache lays these over the headers that it has stored, which may be those of a converted reply. */
  private notModified(headers: Headers): Headers {
    const tag = fieldOf(headers, 'etag');
    const held = tag && heldTag(this.held, tag);
    if (held === undefined ? !this.expectsConversion : held === tag) return headers;
    const { 'content-type': _type, etag: _tag, ...kept } = forOtherBytes(headers, '');
    return held === undefined ? kept : { ...kept, etag: held };
  }

  /** Begins a reply that goes to the client as it comes. */
  private pass(status: number, headers: Headers): void {
    const { reply, request } = this.exchange;
    addLosses(headers, this.bodyLosses);
    headers[REQUEST_ID_HEADER] ??= request.id;
    // Node spoils a Content-Disposition beyond ASCII that comes after the Content-Length.
    const { 'content-length': length, ...others } = headers;
    reply.hijack().raw.writeHead(status, length === undefined ? others : { ...others, 'content-length': length });
    reply.raw.on('drain', () => this.call?.resume());
    // This sends the headers at once. So would flushHeaders(), but it spoils their bytes beyond ASCII.
    if (length === undefined) reply.raw.write(Buffer.alloc(0));
  }

  data(chunk: Buffer): void {
    const { gathering, exchange } = this;
    if (gathering !== undefined) {
      try {
        if (gathering.buffer.length + chunk.length > this.gateway.limits.maxBody)
          throw limitExceeded('maxBody', this.gateway.limits);
        exchange.hold(chunk.length);
        gathering.buffer.append(chunk);
        return;
      } catch (error) {
        this.giveUp(gathering, error);
      }
    }
    if (exchange.reply.raw.write(chunk)) return;
    this.call?.pause();
    this.watchClient();
  }

  /** Cuts off a client that holds up a transfer for the idle timeout. Set up late, as most requests never need it. */
  private watchClient(): void {
    if (this.isWatched) return;
    this.isWatched = true;
    const { exchange } = this;
    exchange.watchIdle(() => {
      if (!exchange.request.raw.complete || exchange.reply.raw.writableLength > 0) exchange.cut();
    });
  }

  end(trailers: Headers): void {
    const { gathering, exchange } = this;
    if (gathering === undefined) {
      exchange.reply.raw.addTrailers(trailers);
      exchange.reply.raw.end();
      return;
    }
    const reply = { status: gathering.status, headers: gathering.headers, body: gathering.buffer.bytes };
    sendConverted(exchange, reply, gathering.order, this.target as Choice, this.bodyLosses)
      .catch((error) => {
        if (exchange.reply.raw.destroyed) return;
        this.giveUp(gathering, error);
        this.end(trailers);
      })
      .catch((error) => exchange.fail(error));
  }

  /** The upstream has acted, so the client is owed its reply, in whatever format. */
  private giveUp({ status, headers, buffer }: Gathering, error: unknown): void {
    this.gathering = undefined;
    if (buffer.length > 0) this.exchange.report(error);
    this.pass(status, headers);
    this.data(buffer.bytes);
  }

  fail(error: PolywireError): void {
    this.exchange.fail(error);
  }
}
