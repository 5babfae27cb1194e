import type { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import { PolywireError } from '../http/errors.js';
import type { Headers } from './headers.js';

interface UpstreamRequest {
  readonly method: string;
  readonly path: string;
  readonly headers: Headers;
  readonly body: Buffer | Readable | null;
}

/** Receives one reply. No method is called after `end` or `fail`, or after the call is cancelled. */
export interface Receiver {
  start(status: number, headers: Headers): void;
  data(chunk: Buffer): void;
  end(trailers: Headers): void;
  fail(error: PolywireError): void;
  /** True while the upstream is waiting for the client, or is expected to be idle, as in an event stream. */
  shouldSuspendUpstreamTimeout(): boolean;
}

export interface Upstream {
  readonly pool: Dispatcher;
  /** How long the upstream may be idle, in milliseconds. */
  readonly timeout: number;
}

const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];
const CONNECTION_LOST = ['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE'];
export const NO_CONTENT = 204;
export const NOT_MODIFIED = 304;
const FIRST_FINAL_STATUS = 200;

/** One request to the upstream. It has its own timer, because undici's are coarse and cannot exempt event streams. */
export class UpstreamCall implements Dispatcher.DispatchHandler {
  private controller: Dispatcher.DispatchController | undefined = undefined;
  private readonly timer: NodeJS.Timeout;
  private mayRetry: boolean;
  private isOver = false;

  constructor(
    private readonly upstream: Upstream,
    private readonly request: UpstreamRequest,
    private readonly receiver: Receiver,
  ) {
    this.mayRetry = request.body === null && SAFE_METHODS.includes(request.method);
    this.timer = setTimeout(() => this.onTimeout(), upstream.timeout);
  }

  send(): void {
    // `idempotent: false` stops undici from retrying the request by itself.
    this.upstream.pool.dispatch({ ...this.request, idempotent: false }, this);
  }

  pause(): void {
    if (!this.isOver) this.controller?.pause();
  }

  resume(): void {
    if (this.isOver) return;
    this.progress();
    this.controller?.resume();
  }

  progress(): void {
    if (!this.isOver) this.timer.refresh();
  }

  cancel(): void {
    if (this.finish()) this.controller?.abort(new Error('Cancelled'));
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.controller = controller;
    if (this.isOver) controller.abort(new Error('Cancelled'));
  }

  onResponseStart(_controller: unknown, status: number, headers: Headers): void {
    this.mayRetry = false;
    this.progress();
    if (status >= FIRST_FINAL_STATUS && !this.isOver) this.receiver.start(status, headers);
    // These statuses may have a Content-Length but no body, which undici would treat as a truncated reply.
    if (status === NOT_MODIFIED || status === NO_CONTENT) this.onResponseEnd(undefined, {});
  }

  onResponseData(_controller: unknown, chunk: Buffer): void {
    this.progress();
    if (!this.isOver) this.receiver.data(chunk);
  }

  onResponseEnd(_controller: unknown, trailers: Headers): void {
    if (this.finish()) this.receiver.end(trailers);
  }

  onResponseError(_controller: unknown, cause: NodeJS.ErrnoException): void {
    // The upstream may close a pooled connection just as we reuse it, so a safe request is retried once.
    if (this.mayRetry && !this.isOver && CONNECTION_LOST.includes(cause.code ?? '')) {
      this.mayRetry = false;
      this.controller = undefined;
      queueMicrotask(() => this.send());
    } else if (this.finish()) {
      const reason = `The upstream gave no complete reply (${cause.code ?? cause.name})`;
      this.receiver.fail(new PolywireError('bad-gateway', reason, {}, { cause }));
    }
  }

  private onTimeout(): void {
    if (this.controller?.paused || this.receiver.shouldSuspendUpstreamTimeout()) {
      this.progress();
      return;
    }
    this.cancel();
    this.receiver.fail(new PolywireError('gateway-timeout', `The upstream was silent for ${this.upstream.timeout} ms`));
  }

  /** Returns false if the call had already finished. */
  private finish(): boolean {
    if (this.isOver) return false;
    this.isOver = true;
    clearTimeout(this.timer);
    return true;
  }
}
