// Fastify has no `onRoute` for a not-found handler, or for a route that was added before the plugin had loaded. There,
// hooks that run after ours may still hide something, so the reply is converted where it enters Node's response.
import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { FastifyReply } from 'fastify';
import type { Exchange } from './exchange.js';
import { finishReply, isBuffered } from './replies.js';

type Write = (this: ServerResponse, chunk?: unknown, ...rest: unknown[]) => unknown;
type Writers = Record<'writeHead' | 'write' | 'end', Write>;

const intercepted = new WeakSet<Exchange>();

/** Returns the chunk to write. It is too late for an error reply, so a conversion that fails leaves the JSON. */
function convertFirstChunk(reply: FastifyReply, exchange: Exchange, chunk: unknown): unknown {
  // Trailers and HTTP/2 make Fastify write in parts, which must stay as they are.
  const isPart = isBuffered(chunk) && Buffer.byteLength(chunk) !== Number(reply.getHeader('content-length'));
  try {
    const converted = finishReply(reply, exchange, isPart ? {} : chunk);
    if (converted === undefined) return chunk;
    reply.header('content-length', converted.length);
    return converted;
  } catch (error) {
    reply.log.warn(
      { code: (error as { code?: unknown }).code },
      'The reply could not be converted, and is sent as JSON',
    );
    return chunk;
  }
}

/** Holds back the reply's head until its body is written, and converts that body. */
export function convertWhenWritten(reply: FastifyReply, exchange: Exchange): void {
  if (intercepted.has(exchange)) return;
  intercepted.add(exchange);
  const raw = reply.raw as ServerResponse;
  const writers = raw as unknown as Writers;
  const { writeHead, write, end } = writers;
  let isHeadHeld = false;

  writers.writeHead = (status, headers, ...rest) => {
    // Node itself calls this without headers, for a stream. And `callNotFound()` keeps the hooks of its route.
    if (typeof headers !== 'object' || exchange.isReplyFinished) {
      isHeadHeld = false;
      return writeHead.call(raw, status, headers, ...rest);
    }
    // An invalid header must throw now, where Fastify expects it.
    setHeaders(raw, headers as OutgoingHttpHeaders);
    raw.statusCode = status as number;
    isHeadHeld = true;
    return raw;
  };

  const converting =
    (original: Write): Write =>
    (chunk, ...rest) => {
      if (!isHeadHeld) return original.call(raw, chunk, ...rest);
      isHeadHeld = false;
      const converted = convertFirstChunk(reply, exchange, chunk);
      const headers = reply.getHeaders();
      writeHead.call(raw, raw.statusCode, headers);
      return original.call(raw, converted, ...rest);
    };
  writers.write = converting(write);
  writers.end = converting(end);
}

function setHeaders(raw: ServerResponse, headers: OutgoingHttpHeaders): void {
  for (const [name, value] of Object.entries(headers)) raw.setHeader(name, value as string);
}
