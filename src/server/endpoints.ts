// Mounts the endpoints of routes/ on Fastify, behind the token and with compression.

import compress from '@fastify/compress';
import websocket from '@fastify/websocket';
import type { FastifyInstance, FastifyRequest, onRequestHookHandler, RouteOptions } from 'fastify';
import { quote } from '../../codecs/index.js';
import type { Channel, Endpoint, Service } from '../../routes/service.js';
import { PolywireError } from '../http/errors.js';
import { COMPRESS_OPTIONS, decompressBody } from './compression.js';
import { SWITCHING_PROTOCOLS } from './exchange.js';
import { closeWithProblem } from './problems.js';
import type { Runtime } from './runtime.js';
import { SocketChannel, socketOptions } from './socket-channel.js';
import { tokenCheck } from './token.js';

/** Returns a 404, or a 405 after setting the Allow header. */
export function notFound({ url, method, exchange }: FastifyRequest, { endpoints, prefix }: Service): PolywireError {
  const [path] = url.split('?', 1);
  const endpoint = endpoints.find((candidate) => prefix + candidate.path === path);
  if (endpoint !== undefined) {
    exchange.reply.header('allow', endpoint.method === 'GET' ? 'GET, HEAD' : endpoint.method);
    return new PolywireError('method-not-allowed', `${path} takes ${endpoint.method}, not ${method}`);
  }
  const known = endpoints.filter(({ operation }) => operation).map((one) => `${one.method} ${prefix}${one.path}`);
  return new PolywireError('not-found', `There is nothing at ${quote(path)}. Endpoints: ${known.join(', ')}`);
}

function routeFor(endpoint: Endpoint, { service, config }: Runtime): RouteOptions {
  const onRequest: onRequestHookHandler[] = [];
  const route: RouteOptions = {
    onRequest,
    method: endpoint.method,
    url: service.prefix + endpoint.path,
    config: { label: endpoint.path },
    handler({ exchange }) {
      endpoint.handle(exchange, service)?.catch((error) => exchange.fail(error));
    },
  };
  if (config.token !== undefined && !endpoint.open) {
    const check = tokenCheck(config.token);
    onRequest.push((request, _reply, done) => {
      check(request.headers.authorization);
      done();
    });
  }
  if (endpoint.method === 'POST') onRequest.push(decompressBody);
  return route;
}

/**
 * WebSocket endpoints get their own scope, because @fastify/websocket adds hooks that would slow every other request.
 */
async function socketEndpoints(app: FastifyInstance, { runtime }: { runtime: Runtime }): Promise<void> {
  const { service, engine } = runtime;
  // `ws` answers an invalid frame with a close code. The default handler would close the socket before that is sent.
  await app.register(websocket, { options: socketOptions(engine.defaults.limits), errorHandler: () => undefined });
  app.websocketServer.on('wsClientError', ({ message }, socket) =>
    closeWithProblem(new PolywireError('bad-request', message).toProblem(), socket),
  );
  for (const endpoint of service.endpoints.filter(({ upgrade }) => upgrade)) {
    const accepted = new WeakMap<FastifyRequest, ((channel: Channel) => Promise<void>) | undefined>();
    app.route({
      ...routeFor(endpoint, runtime),
      preHandler(request, _reply, done) {
        if (request.ws) accepted.set(request, endpoint.upgrade?.(request.exchange, service));
        done();
      },
      async wsHandler(socket, request) {
        request.exchange.reply.code(SWITCHING_PROTOCOLS);
        const channel = new SocketChannel(socket, request.exchange, runtime);
        await accepted
          .get(request)?.(channel)
          .catch((error) => channel.abandon(error));
      },
    });
  }
}

export async function endpoints(app: FastifyInstance, { runtime }: { runtime: Runtime }): Promise<void> {
  const { service } = runtime;
  await app.register(compress, COMPRESS_OPTIONS);
  for (const endpoint of service.endpoints.filter(({ upgrade }) => !upgrade)) app.route(routeFor(endpoint, runtime));
  await app.register(socketEndpoints, { runtime });
  if (service.prefix === '') return;
  // Nothing under our prefix may fall through to the proxy.
  app.all(`${service.prefix}/*`, (request) => request.exchange.fail(notFound(request, service)));
  app.all(service.prefix, (_request, reply) => void reply.redirect(`${service.prefix}/`, 308));
}
