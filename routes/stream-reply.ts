// The reply of a stream, whose status is sent before its outcome is known.

import type { ServerResponse } from 'node:http';
import { formatLosses, type Losses } from '../codecs/index.js';
import type { Exchange } from './service.js';

/** The first output waits this long, or for this much, so that a stream that fails at once gets a true status. */
const HELD_MILLISECONDS = 20;
const HELD_BYTES = 64 * 1024;

/** JSON in ASCII, as a field value must be. */
function asciiJson(value: object): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(/[^ -~]/g, escaped);
}

export class StreamReply {
  private readonly response: ServerResponse;
  private held: Buffer[] = [];
  private heldBytes = 0;
  private timer: NodeJS.Timeout | undefined = undefined;
  private isClosed = false;

  constructor(
    private readonly exchange: Exchange,
    private readonly contentType: string,
  ) {
    this.response = exchange.reply.raw;
  }

  get hasBegun(): boolean {
    return this.response.headersSent;
  }

  /** Resolves when the client is ready for more. */
  async write(bytes: Buffer): Promise<void> {
    const { response } = this;
    if (this.isClosed) return;
    if (!this.hasBegun && this.heldBytes + bytes.length < HELD_BYTES) {
      this.held.push(bytes);
      this.heldBytes += bytes.length;
      this.timer ??= setTimeout(() => this.begin(), HELD_MILLISECONDS);
      return;
    }
    this.begin();
    if (!response.write(bytes)) await new Promise((resolve) => response.once('drain', resolve));
  }

  /** No more output is written. */
  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
  }

  finish(losses: Losses): void {
    const text = formatLosses(losses);
    this.end(text === '' ? {} : { 'Polywire-Loss': text });
  }

  /**
   * Most clients drop trailers, and would take a reply that ends properly for a whole one. So only a client that says
   * that it reads them gets a proper end. Any other gets `lastRecord` and a connection that closes mid-reply.
   */
  breakOff(problem: object, lastRecord: Buffer): void {
    const { response, exchange } = this;
    exchange.discardBody();
    if (/(^|,)\s*trailers\s*(,|$)/i.test(String(exchange.request.headers.te))) {
      this.end({ 'Polywire-Error': asciiJson(problem) });
    } else {
      // Only our half is closed: a reset could overtake what was written.
      response.write(lastRecord, () => response.socket?.end());
    }
  }

  private begin(): void {
    if (this.hasBegun) return;
    clearTimeout(this.timer);
    const { reply } = this.exchange;
    reply.hijack().headers({
      'content-type': this.contentType,
      'transfer-encoding': 'chunked',
      trailer: 'Polywire-Loss, Polywire-Error',
      vary: 'Accept',
      // nginx would otherwise hold the records back.
      'x-accel-buffering': 'no',
    });
    this.response.writeHead(200, reply.getHeaders() as Record<string, string>);
    if (this.heldBytes > 0) this.response.write(Buffer.concat(this.held.splice(0)));
  }

  private end(trailers: Record<string, string>): void {
    this.begin();
    this.response.addTrailers(trailers);
    this.response.end();
  }
}
