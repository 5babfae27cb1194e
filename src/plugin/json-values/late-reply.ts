// Fastify has no `onRoute` for a not-found handler, or for a route that was added before the plugin had loaded. There,
// hooks that run after ours may still hide something, so the reply is converted where it enters Node's response.
import type { ServerResponse } from 'node:http';
import type { FastifyReply } from 'fastify';
import type { Exchange } from './exchange.js';
import { finishReply } from './replies.js';

type Method = (this: ServerResponse, first?: unknown, ...rest: unknown[]) => unknown;
type Methods = Record<'writeHead' | 'write' | 'end', Method>;
type Chunk = string | Buffer;

/** Stands for a body whose trailers describe its JSON. Like a stream, it is not converted. */
const WITH_TRAILERS = {};

function joined(chunks: readonly Chunk[]): Chunk | undefined {
  return chunks.length > 1 ? Buffer.concat(chunks.map((chunk) => Buffer.from(chunk))) : chunks[0];
}

/** Holds back the reply's head until its body is written, and converts that body. */
export function convertWhenWritten(reply: FastifyReply, exchange: Exchange): void {
  if (exchange.isIntercepted) return;
  exchange.isIntercepted = true;
  const raw = reply.raw as ServerResponse;
  const methods = raw as unknown as Methods;
  const { writeHead, write, end } = methods;
  /** Set while the head is held. Fastify has the whole body by then, but may write it in parts. */
  let held: Chunk[] | undefined;

  methods.writeHead = (status, headers, ...rest) => {
    held = undefined;
    // Node itself calls this without headers, for a stream. And `callNotFound()` keeps the hooks of its route.
    if (!(headers instanceof Object) || exchange.isReplyFinished) return writeHead.call(raw, status, headers, ...rest);
    // An invalid header must throw now, where Fastify expects it.
    for (const [name, value] of Object.entries(headers)) raw.setHeader(name, value);
    raw.statusCode = status as number;
    held = [];
    return raw;
  };

  methods.write = (chunk, ...rest) => {
    if (held === undefined) return write.call(raw, chunk, ...rest);
    held.push(chunk as Chunk);
    return true;
  };

  methods.end = (chunk, ...rest) => {
    if (held === undefined) return end.call(raw, chunk, ...rest);
    const body = joined(chunk ? [...held, chunk as Chunk] : held);
    held = undefined;
    let converted: Buffer | undefined;
    try {
      converted = finishReply(reply, exchange, reply.hasHeader('trailer') ? WITH_TRAILERS : body);
    } catch (error) {
      raw.removeHeader('content-type');
      raw.removeHeader('content-length');
      reply.send(error);
      return raw;
    }
    if (converted !== undefined) reply.header('content-length', converted.length);
    writeHead.call(raw, raw.statusCode, reply.getHeaders());
    return end.call(raw, converted ?? body, ...rest);
  };
}
