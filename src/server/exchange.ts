import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import {
  CodecError,
  type Conversion,
  type Format,
  formatLosses,
  type Losses,
  limitExceeded,
} from '../../codecs/index.js';
import type { Eventually, Exchange, Order, Plan } from '../../routes/service.js';
import { QUERY_AUDIENCE, SILENT_AUDIENCE } from '../http/audiences.js';
import { BodyBuffer, takeTurns } from '../http/body.js';
import { PolywireError, type Problem } from '../http/errors.js';
import { REQUEST_ID_HEADER } from '../http/request-id.js';
import { mergeVary } from '../http/vary.js';
import { saturated } from './budget.js';
import { isWorthCompressing } from './compression.js';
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

/** nginx's status for a client that left before its reply was out. It appears in logs and metrics only. */
const CLIENT_LEFT = 499;
export const SWITCHING_PROTOCOLS = 101;
/** The playground sends this header, and gets advice as data so that it can point at its own controls. */
const ADVICE_HEADER = 'polywire-advice';
const RETRY_AFTER_SECONDS = '1';
/** A body up to this size is read in one go. */
const UNINTERRUPTED_BYTES = 1024 * 1024;

/** See `Exchange` for what each method promises. Whatever happens to a request, `finish` settles its accounts once. */
export class HttpExchange implements Exchange, Watched {
  body: Readable;
  audience = QUERY_AUDIENCE;
  index = 0;
  /** The request loses its own reference when a decompressor fails. */
  private readonly socket: Socket;
  private readonly started = performance.now();
  private held = 0;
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

  readBody(use: (body: Buffer) => Eventually<void>): void {
    const { body, request, runtime } = this;
    const { limits } = runtime.engine.defaults;
    const declared = Number(request.raw.headers['content-length'] ?? 0);
    if (declared > limits.maxBody) {
      this.fail(limitExceeded('maxBody', limits));
      return;
    }
    // Bytes count as they arrive, so that merely declaring a large body takes nothing from anyone.
    if (!runtime.budget.hasRoom(this.held, declared)) {
      this.fail(saturated());
      return;
    }
    const isExact = declared > 0 && body === request.raw;
    const buffer = new BodyBuffer(isExact ? declared : limits.maxBody, isExact);
    const onData = (chunk: Buffer): void => {
      try {
        if (buffer.length + chunk.length > limits.maxBody) throw limitExceeded('maxBody', limits);
        this.hold(chunk.length);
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
    const stopTurns = isExact && declared <= UNINTERRUPTED_BYTES ? undefined : takeTurns(body);
    // Named first: V8 puts a function that is written straight into a property in the old heap, and the request with it.
    const stopReading = (): void => {
      stopTurns?.();
      // Paused, a decompressor stops inflating what nobody wants.
      body.off('data', onData).off('end', onEnd).pause();
    };
    this.stopReading = stopReading;
    this.deadline = this.started + runtime.config.requestTimeout;
    this.onDeadline = this.timeOutBody;
    body.on('data', onData).on('end', onEnd);
    if (body !== request.raw) body.on('error', (error) => this.fail(error)).resume();
  }

  hold(bytes: number): void {
    if (!this.runtime.budget.hasRoom(this.held, bytes)) throw saturated();
    this.count(bytes);
  }

  /** As `hold`, for bytes that a conversion has already made. */
  holdResult(bytes: number): void {
    if (!this.runtime.budget.hasRoomForResult(this.held, bytes)) throw saturated();
    this.count(bytes);
  }

  release(bytes: number): void {
    this.count(-bytes);
  }

  watchIdle(onIdle: () => void): void {
    const { idleTimeout } = this.runtime.config;
    // Node destroys a connection that times out unless the reply listens.
    this.reply.raw.on('timeout', () => undefined);
    this.socket.setTimeout(idleTimeout).on('timeout', onIdle);
    this.signal.addEventListener('abort', () => this.socket.off('timeout', onIdle));
  }

  convert(body: Buffer, order: Order, keepBody = false): Eventually<Conversion> {
    return convertDocument(this.runtime, this, body, order, keepBody);
  }

  inspect(body: Buffer, plan: Plan): Eventually<Conversion> {
    return this.runtime.scheduler.run({ kind: 'inspect', reason: plan.reason }, body, plan, this, false);
  }

  convertSequence(order: Order & { from: Format }, write: (bytes: Buffer) => Promise<void>): Promise<Losses> {
    return convertSequence(this.runtime, this, order, write);
  }

  send(contentType: string, bytes: Buffer, losses?: Losses): void {
    const { reply } = this;
    if (this.isOver || this.hasFailed) return;
    this.holdResult(bytes.length);
    this.allow(this.cut);
    reply.header('content-type', contentType).header('vary', mergeVary(reply.getHeader('vary')));
    const lossText = losses === undefined ? '' : formatLosses(losses);
    if (lossText !== '') reply.header('polywire-loss', lossText);
    if (isWorthCompressing(reply, bytes)) reply.compress(bytes);
    else reply.send(bytes);
  }

  sendResult({ contentType }: Plan, { bytes, losses }: Conversion): void {
    const { reply } = this;
    if (this.isOver || isWorthCompressing(reply, bytes) || formatLosses(losses) !== '') {
      this.send(contentType, bytes, losses);
      return;
    }
    // The usual reply goes straight to Node, as Fastify has nothing to add but time.
    this.holdResult(bytes.length);
    this.allow(this.cut);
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
      this.cut();
      return;
    }
    const choice = runtime.negotiator.matchAccept(request.headers.accept);
    const { contentType, bytes } = representProblem(runtime.engine, problem, choice);
    reply.removeHeader('content-encoding').removeHeader('polywire-loss');
    reply.headers({ 'content-type': contentType, 'content-length': bytes.length, vary: 'Accept' });
    if (problem.code === 'unavailable') reply.header('retry-after', RETRY_AFTER_SECONDS);
    if (problem.code === 'unauthorized') reply.header('www-authenticate', 'Bearer');
    if (problem.code === 'request-timeout' || (request.raw.destroyed && !request.raw.complete)) this.endKeepAlive();
    // The client has the whole reply at once. Ending it may close the connection, so that waits for the body.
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
    const refusal = withCurlAdvice(asPolywireError(error, wantsRawAdvice ? SILENT_AUDIENCE : this.audience), headers);
    const { code, status, offset, record, cause } = refusal;
    this.runtime.metrics.errors.add(code);
    // Neither the detail nor the pointer is logged: both quote the payload.
    const entry = { ...this.logFields(), status, code, offset, record, error: cause && withoutMessage(cause) };
    const isOurs = code === 'internal' || code === 'kernel-fault';
    this.runtime.log[isOurs ? 'error' : status >= 500 ? 'warn' : 'info'](entry, 'request failed');
    const advice = wantsRawAdvice && error instanceof CodecError ? error.advice : undefined;
    return Object.assign(refusal.toProblem(), advice && { advice });
  }

  discardBody(then?: () => void): void {
    const { raw } = this.request;
    this.stopReading?.();
    this.stopReading = undefined;
    this.count(-this.held);
    this.allow(this.cut);
    raw.unpipe().resume();
    if (!raw.complete) takeTurns(raw);
    if (raw.complete || raw.destroyed) then?.();
    else if (then !== undefined) raw.once('end', then);
  }

  check(now: number): void {
    // A pipelined reply that never got its turn on the connection does not report its end.
    if (this.socket.destroyed) this.finish();
    // Until it has its turn, the wait is not its client's doing.
    else if (this.reply.raw.socket === null && this.onDeadline === this.cut) this.allow(this.cut);
    else if (now >= this.deadline) this.onDeadline?.();
  }

  endKeepAlive(): void {
    this.reply.raw.shouldKeepAlive = false;
  }

  /** Gives the client the request timeout, from now, to do its part. */
  private allow(onDeadline: () => void): void {
    this.deadline = performance.now() + this.runtime.config.requestTimeout;
    this.onDeadline = onDeadline;
  }

  private timeOutBody(): void {
    const reason = `The body did not arrive within ${this.runtime.config.requestTimeout} ms`;
    this.fail(new PolywireError('request-timeout', reason));
  }

  cut(): void {
    const { request, socket } = this;
    // In HTTP/1.0, which nginx speaks by default, a proper close is how a whole reply ends. Only TCP can be reset.
    if (request.raw.httpVersion === '1.0' && socket.writable && socket.remoteFamily) socket.resetAndDestroy();
    else socket.destroy();
  }

  /** Counts bytes that cannot be refused, or with a negative number releases them. */
  count(bytes: number): void {
    if (this.isOver) return;
    const change = Math.max(bytes, -this.held);
    this.held += change;
    this.runtime.budget.used += change;
  }

  /** The path comes without its query, whose values may be data. */
  private logFields(): object {
    const { id, method, url } = this.request;
    const responseTime = Math.round((performance.now() - this.started) * 100) / 100;
    return { reqId: id, method, path: url.split('?', 1)[0].slice(0, 200), responseTime };
  }

  private finish(): void {
    if (this.isOver) return;
    const { runtime, reply, request, socket } = this;
    this.count(-this.held);
    this.isOver = true;
    this.stopReading?.();
    this.ending?.abort();
    runtime.traffic.remove(this);
    const status = reply.raw.headersSent || reply.statusCode === SWITCHING_PROTOCOLS ? reply.statusCode : CLIENT_LEFT;
    this.route.observe(status, (performance.now() - this.started) / 1000);
    if (runtime.config.accessLog) runtime.log.info({ ...this.logFields(), status }, 'request completed');
    // Node reads an unwanted body to its end, however slowly it comes.
    if (!request.raw.complete && !socket.destroyed) {
      setTimeout(() => request.raw.complete || socket.destroy(), runtime.config.requestTimeout).unref();
    }
  }
}
