// The reply of a stream, whose status is sent before its outcome is known.

import type { ServerResponse } from 'node:http';
import { formatLosses, type Losses } from '../codecs/index.js';
import type { Exchange } from './service.js';

/**
 * The first output is buffered up to this time or size, so that a stream that fails early still gets an error status.
 */
const BUFFER_MILLISECONDS = 20;
const BUFFER_BYTES = 64 * 1024;

/** Returns JSON with only ASCII characters, as a header value requires. */
function asciiJson(value: object): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(/[^ -~]/g, escaped);
}

export class StreamReply {
  private readonly response: ServerResponse;
  private buffered: Buffer[] = [];
  private bufferedBytes = 0;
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
    if (!this.hasBegun && this.bufferedBytes + bytes.length < BUFFER_BYTES) {
      this.buffered.push(bytes);
      this.bufferedBytes += bytes.length;
      this.timer ??= setTimeout(() => this.begin(), BUFFER_MILLISECONDS);
      return;
    }
    this.begin();
    if (!response.write(bytes)) await new Promise((resolve) => response.once('drain', resolve));
  }

  /** Makes later calls of `write` do nothing. */
  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
  }

  finish(losses: Losses, lastBytes?: Buffer): void {
    const text = formatLosses(losses);
    this.end(text === '' ? {} : { 'Polywire-Loss': text }, lastBytes);
  }

  /**
   * Most clients ignore trailers, and would take a reply that ends normally as complete. So only a client that sent
   * `TE: trailers` gets a normal end. Any other gets `lastRecord`, and then the connection closes mid-reply.
   */
  abort(problem: object, lastRecord: Buffer): void {
    const { response, exchange } = this;
    exchange.discardBody();
    if (/(^|,)\s*trailers\s*(,|$)/i.test(String(exchange.request.headers.te))) {
      this.end({ 'Polywire-Error': asciiJson(problem) });
    } else {
      // Only the sending side is closed, because a reset could discard data that the client has not read yet.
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
      // nginx would otherwise buffer the records.
      'x-accel-buffering': 'no',
    });
    this.response.writeHead(200, reply.getHeaders() as Record<string, string>);
    if (this.bufferedBytes > 0) this.response.write(Buffer.concat(this.buffered.splice(0)));
  }

  private end(trailers: Record<string, string>, lastBytes?: Buffer): void {
    this.begin();
    this.response.addTrailers(trailers);
    this.response.end(lastBytes);
  }
}
