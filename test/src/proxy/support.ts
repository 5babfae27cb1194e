import { once } from 'node:events';
import http from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { startServer } from '../server/harness.js';

export const JSON_TYPE = 'application/json';
export const MSGPACK = 'application/msgpack';
export const MARSHAL = 'application/x-ruby-marshal';

export async function listen(handler) {
  const server = http.createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { server, url: `http://127.0.0.1:${server.address().port}` };
}

export async function proxyTo(upstream, flags = {}) {
  const proxy = await startServer({ upstream, ...flags });
  onTestFinished(() => proxy.stop());
  return proxy;
}

/** A proxy before an upstream that reads each request whole, notes it in `seen`, and then calls `answer`. */
export async function proxied(answer, flags = {}) {
  const seen = [];
  const { url } = await listen(async (request, response) => {
    const { method, url, headers, socket } = request;
    const note = { method, url, headers, port: socket.remotePort };
    seen.push(note);
    note.body = await buffer(request).catch(() => undefined);
    answer(response, note);
  });
  return { ...(await proxyTo(url, flags)), seen };
}

export const replying =
  (body, headers = {}, status = 200) =>
  (response) =>
    response
      .writeHead(status, { 'content-type': JSON_TYPE, 'content-length': Buffer.byteLength(body), ...headers })
      .end(body);

export const echo = (response, { body, headers }) =>
  replying(body, { 'content-type': headers['content-type'] })(response);
