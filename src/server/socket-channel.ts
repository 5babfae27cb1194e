// https://www.rfc-editor.org/rfc/rfc6455

import { setImmediate as nextTurn } from 'node:timers/promises';
import type { WebSocket, WebsocketPluginOptions } from '@fastify/websocket';
import type { CoreLimits } from '../../codecs/index.js';
import type { Channel } from '../../routes/service.js';
import { PolywireError } from '../http/errors.js';
import type { HttpExchange } from './exchange.js';
import { FrameUnmasker } from './frame-unmasker.js';
import { BYTES_PER_TURN, slicesOf } from './large-bytes.js';
import type { Runtime } from './runtime.js';

/** https://www.iana.org/assignments/websocket/websocket.xhtml#close-code-number */
const GOING_AWAY = 1001;
const POLICY_VIOLATION = 1008;
const TRY_AGAIN_LATER = 1013;
/** A client's control frame: two bytes of header and four of mask. */
const CONTROL_FRAME_BYTES = 6;
/** One read can contain thousands of tiny messages. The channel yields to other requests after this long. */
const MILLISECONDS_PER_TURN = 2;
const OVERSIZE_GRACE_BYTES = 1024 * 1024;
const MAX_PAYLOAD = 2 ** 31 - 1;

export function socketOptions({ maxBody }: CoreLimits): WebsocketPluginOptions['options'] {
  return {
    // `ws` cannot skip a message; it can only close the socket. So a message that is somewhat over the limit is read,
    // and then gets the usual error.
    maxPayload: Math.min(2 * maxBody + OVERSIZE_GRACE_BYTES, MAX_PAYLOAD),
    // Our readers validate UTF-8 themselves, and report where it is invalid.
    skipUTF8Validation: true,
  };
}

/**
 * A WebSocket under the same rules as any request: the limit on bytes in flight, the timeouts and graceful shutdown.
 */
export class SocketChannel implements Channel {
  private queue: Buffer[] = [];
  /** The number of bytes received that do not yet form a whole message. */
  private partialBytes = 0;
  private arrivalTimer: NodeJS.Timeout | undefined = undefined;
  private awaitsPong = false;
  private wake: (() => void) | undefined = undefined;

  constructor(
    private readonly socket: WebSocket,
    private readonly exchange: HttpExchange,
    private readonly runtime: Runtime,
  ) {
    const unmasker = new FrameUnmasker();
    exchange.request.raw.socket.prependListener('data', (chunk: Buffer) => {
      unmasker.unmask(chunk);
      this.onBytes(chunk.length);
    });
    socket.on('message', (message: Buffer) => this.onMessage(message));
    socket.on('ping', ({ length }) => this.releasePartial(length + CONTROL_FRAME_BYTES));
    socket.on('pong', ({ length }) => this.releasePartial(length + CONTROL_FRAME_BYTES));
    exchange.watchIdle(() => this.onIdle());
    const wake = (): void => this.wake?.();
    runtime.service.draining.addEventListener('abort', wake);
    socket.on('close', () => {
      runtime.service.draining.removeEventListener('abort', wake);
      clearTimeout(this.arrivalTimer);
      wake();
    });
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Buffer> {
    const { socket, exchange } = this;
    for (let turnStart = performance.now(); socket.readyState === socket.OPEN; ) {
      const messages = this.queue;
      this.queue = [];
      for (const message of messages) {
        const { length } = message;
        if (socket.readyState !== socket.OPEN) return;
        yield message;
        exchange.release(length);
        if (performance.now() - turnStart < MILLISECONDS_PER_TURN) continue;
        await nextTurn();
        turnStart = performance.now();
      }
      if (this.queue.length === 0) await this.waitForMore();
    }
  }

  async send(message: Buffer | string): Promise<void> {
    this.exchange.reserveResult(message.length);
    const isLarge = typeof message !== 'string' && message.length > BYTES_PER_TURN;
    let left = message.length;
    for await (const fragment of isLarge ? slicesOf(message) : [message]) {
      left -= fragment.length;
      await new Promise((resolve) => this.socket.send(fragment, { fin: left === 0 }, resolve));
    }
    this.exchange.release(message.length);
  }

  /** Closes the socket after an error that makes it impossible to continue with the next message. */
  abandon(error: unknown): void {
    const { socket } = this;
    if (socket.readyState !== socket.OPEN) return;
    const { code, title } = this.exchange.report(error);
    socket.close(code === 'unavailable' ? TRY_AGAIN_LATER : POLICY_VIOLATION, title);
    // Do not wait for the client's close frame: it comes after the rest of its message, which must not be read.
    this.exchange.request.raw.socket.destroySoon();
  }

  private async waitForMore(): Promise<void> {
    const { socket } = this;
    socket.resume();
    if (this.runtime.isDraining && this.partialBytes === 0) socket.close(GOING_AWAY, 'The server is shutting down');
    if (socket.readyState !== socket.OPEN) return;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
    });
  }

  private onBytes(length: number): void {
    this.awaitsPong = false;
    try {
      this.exchange.reserve(length);
    } catch (error) {
      this.abandon(error);
      return;
    }
    this.partialBytes += length;
    this.arrivalTimer ??= setTimeout(
      () => this.abandon(new PolywireError('request-timeout', 'A message did not arrive in time')),
      this.runtime.config.requestTimeout,
    );
  }

  private onMessage(message: Buffer): void {
    this.releasePartial(this.partialBytes);
    this.exchange.adjustReserved(message.length);
    this.queue.push(message);
    this.socket.pause();
    this.wake?.();
  }

  /** Releases bytes of `partialBytes` once their frame is complete. */
  private releasePartial(bytes: number): void {
    const released = Math.min(bytes, this.partialBytes);
    this.exchange.release(released);
    this.partialBytes -= released;
    if (this.partialBytes > 0) return;
    clearTimeout(this.arrivalTimer);
    this.arrivalTimer = undefined;
  }

  /** An idle client stays connected for as long as it answers pings. */
  private onIdle(): void {
    if (this.awaitsPong) this.socket.terminate();
    else this.socket.ping();
    this.awaitsPong = true;
  }
}
