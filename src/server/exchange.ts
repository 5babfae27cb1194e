import type { Socket } from 'node:net';
import { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import {
  adviceOf,
  CodecError,
  type Conversion,
  type Format,
  formatLosses,
  type Losses,
  limitExceeded,
} from '../../codecs/index.js';
import type { ConversionRequest, Exchange, MaybePromise, Plan } from '../../routes/service.js';
import { QUERY_AUDIENCE, SILENT_AUDIENCE } from '../http/audiences.js';
import { BodyBuffer, yieldBetweenReads } from '../http/body.js';
import { PolywireError, type Problem } from '../http/errors.js';
import { REQUEST_ID_HEADER } from '../http/request-id.js';
import { mergeVary } from '../http/vary.js';
import { isWorthCompressing } from './compression.js';
import { overloadedError } from './in-flight-bytes.js';
import { BYTES_PER_TURN, slicesOf } from './large-bytes.js';
import { withoutMessage } from './log.js';
import type { RouteMetrics } from './metrics.js';
import { asPolywireError, represent, representProblem, withCurlAdvice } from './problems.js';
import type { Runtime } from './runtime.js';
import type { Watched } from './traffic.js';
import { convertDocument, convertSequence } from './work/conversions.js';

declare module 'fastify' {
  interface FastifyRequest {
    exchange: HttpExchange;
  }
}

/** nginx's status for a client that disconnected before its reply was sent. It appears only in logs and metrics. */
const CLIENT_LEFT = 499;
export const SWITCHING_PROTOCOLS = 101;
/** The playground sends this header, and gets advice as data so that it can point at its own controls. */
const ADVICE_HEADER = 'polywire-advice';
const RETRY_AFTER_SECONDS = '1';
/** A body up to this size is read without yielding to other requests. */
const UNINTERRUPTED_BYTES = 1024 * 1024;

/**
 * `Exchange` documents the methods. However a request ends, `finish` releases its bytes and records its metrics once.
 */
export class HttpExchange implements Exchange, Watched {
  body: Readable;
  audience = QUERY_AUDIENCE;
  index = 0;
  /** Kept here because the request drops its reference to the socket when a decompressor fails. */
  private readonly socket: Socket;
  private readonly started = performance.now();
  private reservedBytes = 0;
  private deadline = Infinity;
  private onDeadline: (() => void) | undefined = undefined;
  private stopReading: (() => void) | undefined = undefined;
  private ending: AbortController | undefined = undefined;
  private hasFailed = false;
  private isOver = false;

  constructor(
    private readonly runtime: Runtime,
    private readonly route: RouteMetrics,
    readonly request: FastifyRequest,
    readonly reply: FastifyReply,
  ) {
    this.body = request.raw;
    this.socket = request.raw.socket;
    runtime.traffic.add(this);
    reply.header(REQUEST_ID_HEADER, request.id);
    reply.raw.on('close', () => this.finish());
    if (runtime.isDraining) this.endKeepAlive();
  }

  get signal(): AbortSignal {
    this.ending ??= new AbortController();
    if (this.isOver) this.ending.abort();
    return this.ending.signal;
  }

  readBody(use: (body: Buffer) => MaybePromise<void>): void {
    const { body, request, runtime } = this;
    const { limits } = runtime.engine.defaults;
    const declared = Number(request.raw.headers['content-length'] ?? 0);
    if (declared > limits.maxBody) {
      this.fail(limitExceeded('maxBody', limits));
      return;
    }
    // Bytes are reserved as they arrive, so a client cannot use up the limit just by declaring a large body.
    if (!runtime.inFlightBytes.hasRoom(this.reservedBytes, declared)) {
      this.fail(overloadedError());
      return;
    }
    const isExact = declared > 0 && body === request.raw;
    const buffer = new BodyBuffer(isExact ? declared : limits.maxBody, isExact);
    const onData = (chunk: Buffer): void => {
      try {
        if (buffer.length + chunk.length > limits.maxBody) throw limitExceeded('maxBody', limits);
        this.reserve(chunk.length);
        buffer.append(chunk);
      } catch (error) {
        this.fail(error);
      }
    };
    const onEnd = (): void => {
      this.deadline = Infinity;
      this.stopReading = undefined;
      try {
        use(buffer.bytes)?.catch((error) => this.fail(error));
      } catch (error) {
        this.fail(error);
      }
    };
    const stopYielding = isExact && declared <= UNINTERRUPTED_BYTES ? undefined : yieldBetweenReads(body);
    // V8 allocates a function literal that is assigned directly to a property in the old generation, where it would
    // keep the request alive. A local variable avoids that.
    const stopReading = (): void => {
      stopYielding?.();
      // Pausing stops a decompressor from inflating data that will not be read.
      body.off('data', onData).off('end', onEnd).pause();
    };
    this.stopReading = stopReading;
    this.deadline = this.started + runtime.config.requestTimeout;
    this.onDeadline = this.timeOutBody;
    body.on('data', onData).on('end', onEnd);
    if (body !== request.raw) body.on('error', (error) => this.fail(error)).resume();
  }

  reserve(bytes: number): void {
    if (!this.runtime.inFlightBytes.hasRoom(this.reservedBytes, bytes)) throw overloadedError();
    this.adjustReserved(bytes);
  }

  reserveResult(bytes: number): void {
    if (!this.runtime.inFlightBytes.hasRoomForResult(this.reservedBytes, bytes)) throw overloadedError();
    this.adjustReserved(bytes);
  }

  release(bytes: number): void {
    this.adjustReserved(-bytes);
  }

  watchIdle(onIdle: () => void): void {
    const { idleTimeout } = this.runtime.config;
    // Node destroys a connection that times out, unless the response has a `timeout` listener.
    this.reply.raw.on('timeout', () => undefined);
    this.socket.setTimeout(idleTimeout).on('timeout', onIdle);
    this.signal.addEventListener('abort', () => this.socket.off('timeout', onIdle));
  }

  convert(body: Buffer, conversionRequest: ConversionRequest, keepBody = false): MaybePromise<Conversion> {
    return convertDocument(this.runtime, this, body, conversionRequest, keepBody);
  }

  inspect(body: Buffer, plan: Plan): MaybePromise<Conversion> {
    return this.runtime.scheduler.run({ kind: 'inspect', reason: plan.reason }, body, plan, this, false);
  }

  unwrap(body: Buffer, plan: Plan): MaybePromise<Conversion> {
    return this.runtime.scheduler.run({ kind: 'unwrap' }, body, plan, this, false);
  }

  convertSequence(
    conversionRequest: ConversionRequest & { from: Format },
    write: (bytes: Buffer) => Promise<void>,
  ): Promise<Losses> {
    return convertSequence(this.runtime, this, conversionRequest, write);
  }

  send(contentType: string, bytes: Buffer, losses?: Losses): void {
    const { reply } = this;
    if (this.isOver || this.hasFailed) return;
    this.reserveResult(bytes.length);
    this.resetDeadline(this.destroySocket);
    reply.header('content-type', contentType).header('vary', mergeVary(reply.getHeader('vary')));
    const lossText = losses === undefined ? '' : formatLosses(losses);
    if (lossText !== '') reply.header('polywire-loss', lossText);
    const payload = bytes.length > BYTES_PER_TURN ? Readable.from(slicesOf(bytes)) : bytes;
    if (isWorthCompressing(reply, bytes)) reply.compress(payload);
    else if (payload === bytes) reply.send(bytes);
    else reply.header('content-length', bytes.length).send(payload);
  }

  sendResult({ contentType }: Plan, { bytes, losses }: Conversion): void {
    const { reply } = this;
    if (
      this.isOver ||
      bytes.length > BYTES_PER_TURN ||
      isWorthCompressing(reply, bytes) ||
      formatLosses(losses) !== ''
    ) {
      this.send(contentType, bytes, losses);
      return;
    }
    // The common case writes directly to Node's response, because Fastify's `send` would add only overhead.
    this.reserveResult(bytes.length);
    this.resetDeadline(this.destroySocket);
    const { id } = this.request;
    const head = [
      'content-type',
      contentType,
      'content-length',
      `${bytes.length}`,
      'vary',
      'Accept',
      REQUEST_ID_HEADER,
      id,
    ];
    reply.raw.writeHead(200, head).end(bytes);
  }

  sendValue(value: unknown): void {
    const { engine, negotiator } = this.runtime;
    const { contentType, bytes } = represent(engine, value, negotiator.accept(this.request.headers.accept));
    this.send(contentType, bytes);
  }

  fail(error: unknown): void {
    if (this.isOver || this.hasFailed || this.socket.destroyed) return;
    this.hasFailed = true;
    const { reply, request, runtime } = this;
    const problem = this.report(error);
    if (reply.raw.headersSent) {
      this.destroySocket();
      return;
    }
    const choice = runtime.negotiator.matchAccept(request.headers.accept);
    const { contentType, bytes } = representProblem(runtime.engine, problem, choice);
    reply.removeHeader('content-encoding').removeHeader('polywire-loss');
    reply.headers({ 'content-type': contentType, 'content-length': bytes.length, vary: 'Accept' });
    if (problem.code === 'unavailable') reply.header('retry-after', RETRY_AFTER_SECONDS);
    if (problem.code === 'unauthorized') reply.header('www-authenticate', 'Bearer');
    if (problem.code === 'request-timeout' || (request.raw.destroyed && !request.raw.complete)) this.endKeepAlive();
    // The whole reply is written at once. Ending it may close the connection, so that waits until the body has been
    // read.
    reply.hijack().raw.writeHead(problem.status, reply.getHeaders() as Record<string, string>);
    reply.raw.write(bytes);
    if (problem.code !== 'request-timeout') {
      this.discardBody(() => reply.raw.end());
      return;
    }
    this.discardBody();
    reply.raw.end();
  }

  report(error: unknown): Problem {
    const { headers } = this.request;
    const wantsRawAdvice = this.audience === QUERY_AUDIENCE && headers[ADVICE_HEADER] === 'data';
    const failure = withCurlAdvice(asPolywireError(error, wantsRawAdvice ? SILENT_AUDIENCE : this.audience), headers);
    const { code, status, offset, record, cause } = failure;
    this.runtime.metrics.errors.add(code);
    // Neither the detail nor the pointer is logged: both quote the payload.
    const entry = { ...this.logFields(), status, code, offset, record, error: cause && withoutMessage(cause) };
    const isServerBug = code === 'internal' || code === 'kernel-fault';
    this.runtime.log[isServerBug ? 'error' : status >= 500 ? 'warn' : 'info'](entry, 'request failed');
    const advice = wantsRawAdvice && error instanceof CodecError ? adviceOf(error) : [];
    return Object.assign(failure.toProblem(), advice.length > 0 && { advice });
  }

  discardBody(then?: () => void): void {
    const { raw } = this.request;
    this.stopReading?.();
    this.stopReading = undefined;
    this.adjustReserved(-this.reservedBytes);
    this.resetDeadline(this.destroySocket);
    raw.unpipe().resume();
    if (!raw.complete) yieldBetweenReads(raw);
    if (raw.complete || raw.destroyed) then?.();
    else if (then !== undefined) raw.once('end', then);
  }

  check(now: number): void {
    // A pipelined reply that was still queued when its connection closed emits no `close` event.
    if (this.socket.destroyed) this.finish();
    // A queued pipelined reply is not waiting for its client, so its deadline is extended.
    else if (this.reply.raw.socket === null && this.onDeadline === this.destroySocket)
      this.resetDeadline(this.destroySocket);
    else if (now >= this.deadline) this.onDeadline?.();
  }

  endKeepAlive(): void {
    this.reply.raw.shouldKeepAlive = false;
  }

  /** Calls `onDeadline` if the client has not finished sending or reading one request timeout from now. */
  private resetDeadline(onDeadline: () => void): void {
    this.deadline = performance.now() + this.runtime.config.requestTimeout;
    this.onDeadline = onDeadline;
  }

  private timeOutBody(): void {
    const reason = `The body did not arrive within ${this.runtime.config.requestTimeout} ms`;
    this.fail(new PolywireError('request-timeout', reason));
  }

  destroySocket(): void {
    const { request, socket } = this;
    // In HTTP/1.0, which nginx uses by default, a normal close marks a complete reply, so the connection is reset
    // instead. Only a TCP socket can be reset.
    if (request.raw.httpVersion === '1.0' && socket.writable && socket.remoteFamily) socket.resetAndDestroy();
    else socket.destroy();
  }

  /** Reserves bytes without checking the limit. A negative number releases them. */
  adjustReserved(bytes: number): void {
    if (this.isOver) return;
    const change = Math.max(bytes, -this.reservedBytes);
    this.reservedBytes += change;
    this.runtime.inFlightBytes.used += change;
  }

  /** The query is left out of the path, because its values may be user data. */
  private logFields(): object {
    const { id, method, url } = this.request;
    const responseTime = Math.round((performance.now() - this.started) * 100) / 100;
    return { reqId: id, method, path: url.split('?', 1)[0].slice(0, 200), responseTime };
  }

  private finish(): void {
    if (this.isOver) return;
    const { runtime, reply, request, socket } = this;
    this.adjustReserved(-this.reservedBytes);
    this.isOver = true;
    this.stopReading?.();
    this.ending?.abort();
    runtime.traffic.remove(this);
    const status = reply.raw.headersSent || reply.statusCode === SWITCHING_PROTOCOLS ? reply.statusCode : CLIENT_LEFT;
    this.route.observe(status, (performance.now() - this.started) / 1000);
    if (runtime.config.accessLog) runtime.log.info({ ...this.logFields(), status }, 'request completed');
    // Node would read an unused body to its end, however slowly it arrives.
    if (!request.raw.complete && !socket.destroyed) {
      setTimeout(() => request.raw.complete || socket.destroy(), runtime.config.requestTimeout).unref();
    }
  }
}
