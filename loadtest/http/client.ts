// Requests that are each accounted for. autocannon is the faster generator, but it retries a request whose
// connection closes without counting it, and it slows down when the server does.
import { deepStrictEqual, ok } from 'node:assert';
import { Agent, type IncomingHttpHeaders, request } from 'node:http';
import { msgpackr, parseJson, printJson } from '../support/peers.js';

export const JSON_TYPE = 'application/json';
export const MSGPACK_TYPE = 'application/msgpack';
const TIMEOUT_MILLISECONDS = 60_000;

export interface Call {
  url: string;
  method: 'GET' | 'POST';
  headers: Record<string, string>;
  body?: Buffer;
}

export interface Reply {
  /** The error's code if no whole reply came. */
  status: number | string;
  headers: IncomingHttpHeaders;
  chunks: Buffer[];
}

/** JSON to MessagePack. */
export function conversion({ url }: { url: string }, body: Buffer): Call {
  return { url: `${url}/convert`, method: 'POST', headers: { 'content-type': JSON_TYPE, accept: MSGPACK_TYPE }, body };
}

const agent = new Agent({ keepAlive: true });

export function send({ url, method, headers, body }: Call): Promise<Reply> {
  return new Promise((resolve) => {
    const fail = ({ code, message }: NodeJS.ErrnoException): void =>
      resolve({ status: code ?? message, headers: {}, chunks: [] });
    const outgoing = request(url, { method, headers, agent, timeout: TIMEOUT_MILLISECONDS }, (reply) => {
      const chunks: Buffer[] = [];
      reply.on('data', (chunk) => chunks.push(chunk)).on('error', fail);
      reply.on('end', () => resolve({ status: reply.statusCode as number, headers: reply.headers, chunks }));
    });
    outgoing.on('timeout', () => outgoing.destroy(new Error('timeout')));
    outgoing.on('error', fail).end(body);
  });
}

/** Throws unless the reply is in the format asked for and, read by a peer, is this JSON. Gives the reply's bytes. */
export async function verify(call: Call, json: Buffer): Promise<Buffer> {
  const { status, headers, chunks } = await send(call);
  deepStrictEqual([status, headers['content-type']?.split(';')[0]], [200, call.headers.accept]);
  const bytes = Buffer.concat(chunks);
  const value = call.headers.accept === JSON_TYPE ? parseJson(bytes) : msgpackr.unpack(bytes);
  ok(printJson(value).equals(json), `${call.url} answered with another value`);
  return bytes;
}

/** How often each outcome came. */
export class Tally {
  private readonly counts = new Map<Reply['status'], number>();

  add(outcome: Reply['status']): void {
    this.counts.set(outcome, this.of(outcome) + 1);
  }

  of(outcome: Reply['status']): number {
    return this.counts.get(outcome) ?? 0;
  }

  /** How many were none of these. */
  besides(...outcomes: Reply['status'][]): number {
    return [...this.counts].reduce((sum, [outcome, count]) => sum + (outcomes.includes(outcome) ? 0 : count), 0);
  }

  toString(): string {
    return [...this.counts].map(([outcome, count]) => `${count} × ${outcome}`).join(', ') || 'none';
  }
}

/** Runs `step` over and over in each of several clients, until `signal`. */
export async function repeat(clients: number, signal: AbortSignal, step: () => Promise<void>): Promise<void> {
  const client = async (): Promise<void> => {
    while (!signal.aborted) await step();
  };
  await Promise.all(Array.from({ length: clients }, client));
}

export const after = (seconds: number): AbortSignal => AbortSignal.timeout(Math.ceil(seconds * 1000));
