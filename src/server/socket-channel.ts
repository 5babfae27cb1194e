// https://www.rfc-editor.org/rfc/rfc6455

import { setImmediate as nextTurn } from 'node:timers/promises';
import type { WebSocket, WebsocketPluginOptions } from '@fastify/websocket';
import type { CoreLimits } from '../../codecs/index.js';
import type { Channel } from '../../routes/service.js';
import { PolywireError } from '../http/errors.js';
import type { HttpExchange } from './exchange.js';
import type { Runtime } from './runtime.js';

/** https://www.iana.org/assignments/websocket/websocket.xhtml#close-code-number */
const GOING_AWAY = 1001;
const POLICY_VIOLATION = 1008;
const TRY_AGAIN_LATER = 1013;
/** A client's control frame: two bytes of header and four of mask. */
const CONTROL_FRAME_BYTES = 6;
/** One read can bring thousands of tiny messages. Other requests get a turn after this many. */
const MESSAGES_A_TURN = 64;
const OVERSIZE_GRACE_BYTES = 1024 * 1024;
const HIGHEST_PAYLOAD = 2 ** 31 - 1;

export function socketOptions({ maxBody }: CoreLimits): WebsocketPluginOptions['options'] {
  return {
    // `ws` cannot skip a message, only close. So one somewhat over the limit is read, and refused as any other.
    maxPayload: Math.min(2 * maxBody + OVERSIZE_GRACE_BYTES, HIGHEST_PAYLOAD),
    // The readers check text themselves, and say where it goes wrong.
    skipUTF8Validation: true,
  };
}

/** A WebSocket under the rules of any request: the byte budget, the timeouts and an orderly shutdown. */
export class SocketChannel implements Channel {
  private queue: Buffer[] = [];
  /** Bytes read that are not yet a whole message. */
  private arriving = 0;
  private arrivalTimer: NodeJS.Timeout | undefined = undefined;
  private awaitsPong = false;
  private wake: (() => void) | undefined = undefined;

  constructor(
    private readonly socket: WebSocket,
    private readonly exchange: HttpExchange,
    private readonly runtime: Runtime,
  ) {
    exchange.request.raw.socket.prependListener('data', ({ length }: Buffer) => this.onBytes(length));
    socket.on('message', (message: Buffer) => this.onMessage(message));
    socket.on('ping', ({ length }) => this.settle(length + CONTROL_FRAME_BYTES));
    socket.on('pong', ({ length }) => this.settle(length + CONTROL_FRAME_BYTES));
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
    for (let count = 1; socket.readyState === socket.OPEN; ) {
      const messages = this.queue;
      this.queue = [];
      for (const message of messages) {
        const { length } = message;
        if (socket.readyState !== socket.OPEN) return;
        yield message;
        exchange.release(length);
        if (count++ % MESSAGES_A_TURN === 0) await nextTurn();
      }
      if (this.queue.length === 0) await this.waitForMore();
    }
  }

  async send(message: Buffer | string): Promise<void> {
    this.exchange.holdResult(message.length);
    await new Promise((resolve) => this.socket.send(message, resolve));
    this.exchange.release(message.length);
  }

  /** For a fault that leaves no way to go on with the next message. */
  abandon(error: unknown): void {
    const { socket } = this;
    if (socket.readyState !== socket.OPEN) return;
    const { code, title } = this.exchange.report(error);
    socket.close(code === 'unavailable' ? TRY_AGAIN_LATER : POLICY_VIOLATION, title);
    // The client's answer lies behind the rest of its message, which is not to be read.
    this.exchange.request.raw.socket.destroySoon();
  }

  private async waitForMore(): Promise<void> {
    const { socket } = this;
    socket.resume();
    if (this.runtime.isDraining && this.arriving === 0) socket.close(GOING_AWAY, 'The server is shutting down');
    if (socket.readyState !== socket.OPEN) return;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
    });
  }

  private onBytes(length: number): void {
    this.awaitsPong = false;
    try {
      this.exchange.hold(length);
    } catch (error) {
      this.abandon(error);
      return;
    }
    this.arriving += length;
    this.arrivalTimer ??= setTimeout(
      () => this.abandon(new PolywireError('request-timeout', 'A message did not arrive in time')),
      this.runtime.config.requestTimeout,
    );
  }

  private onMessage(message: Buffer): void {
    this.settle(this.arriving);
    this.exchange.count(message.length);
    this.queue.push(message);
    this.socket.pause();
    this.wake?.();
  }

  /** Takes bytes off those that are arriving. */
  private settle(bytes: number): void {
    const settled = Math.min(bytes, this.arriving);
    this.exchange.release(settled);
    this.arriving -= settled;
    if (this.arriving > 0) return;
    clearTimeout(this.arrivalTimer);
    this.arrivalTimer = undefined;
  }

  /** A quiet client may stay for as long as it answers pings. */
  private onIdle(): void {
    if (this.awaitsPong) this.socket.terminate();
    else this.socket.ping();
    this.awaitsPong = true;
  }
}
