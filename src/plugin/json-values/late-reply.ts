// Fastify has no `onRoute` for a not-found handler, or for a route that was added before the plugin had loaded. There,
// hooks that run after ours may still hide something, so the reply is converted where it enters Node's response.
import type { ServerResponse } from 'node:http';
import type { FastifyReply } from 'fastify';
import type { Exchange } from './exchange.js';
import { finishReply, isBuffered } from './replies.js';

type Method = (this: ServerResponse, first?: unknown, ...rest: unknown[]) => unknown;
type Methods = Record<'writeHead' | 'write' | 'end', Method>;

/** Stands for a body that arrives in several writes, as with trailers. Like a stream, it is not converted. */
const IN_PARTS = {};

/** Returns the chunk to write, and corrects the reply's headers. */
function convertFirstChunk(reply: FastifyReply, exchange: Exchange, chunk: unknown): unknown {
  const isPart = isBuffered(chunk) && Buffer.byteLength(chunk) !== Number(reply.getHeader('content-length'));
  const converted = finishReply(reply, exchange, isPart ? IN_PARTS : chunk);
  if (converted === undefined) return chunk;
  reply.header('content-length', converted.length);
  return converted;
}

/** Holds back the reply's head until its body is written, and converts that body. */
export function convertWhenWritten(reply: FastifyReply, exchange: Exchange): void {
  if (exchange.isIntercepted) return;
  exchange.isIntercepted = true;
  const raw = reply.raw as ServerResponse;
  const methods = raw as unknown as Methods;
  const { writeHead, write, end } = methods;
  let isHeadHeld = false;
  let ignoresNextEnd = false;

  methods.writeHead = (status, headers, ...rest) => {
    isHeadHeld = false;
    // Node itself calls this without headers, for a stream. And `callNotFound()` keeps the hooks of its route.
    if (!(headers instanceof Object) || exchange.isReplyFinished) return writeHead.call(raw, status, headers, ...rest);
    // An invalid header must throw now, where Fastify expects it.
    for (const [name, value] of Object.entries(headers)) raw.setHeader(name, value);
    raw.statusCode = status as number;
    isHeadHeld = true;
    return raw;
  };

  function send(method: Method, chunk: unknown, rest: unknown[]): unknown {
    if (!isHeadHeld) return method.call(raw, chunk, ...rest);
    isHeadHeld = false;
    let converted: unknown;
    try {
      converted = convertFirstChunk(reply, exchange, chunk);
    } catch (error) {
      raw.removeHeader('content-type');
      raw.removeHeader('content-length');
      reply.send(error);
      // An early Fastify 5 writes the body and then ends the response, which now belongs to the error handler.
      ignoresNextEnd = method === write;
      return raw;
    }
    writeHead.call(raw, raw.statusCode, reply.getHeaders());
    return method.call(raw, converted, ...rest);
  }

  methods.write = (chunk, ...rest) => send(write, chunk, rest);
  methods.end = (chunk, ...rest) => {
    if (!ignoresNextEnd) return send(end, chunk, rest);
    ignoresNextEnd = false;
    return raw;
  };
}
