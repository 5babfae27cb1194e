import { IncomingMessage, METHODS } from 'node:http';
import type { Socket } from 'node:net';
import Fastify, {
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
  type onRequestHookHandler,
} from 'fastify';
import { PolywireError } from '../http/errors.js';
import { requestIds } from '../http/request-id.js';
import { proxy, routableUrl } from '../proxy/index.js';
import { endpoints, notFound } from './endpoints.js';
import { HttpExchange } from './exchange.js';
import { clientProblem, closeWithProblem } from './problems.js';
import { type Runtime, watchPeriod } from './runtime.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The label of a route in the metrics. */
    label?: string;
  }
}

const OTHER_ROUTES = 'other';
const CLIENT_GONE = ['ECONNRESET', 'EPIPE'];

/**
 * Once there is an `upgrade` listener, Node treats every request with an Upgrade header as an upgrade and does not
 * parse its body. `curl --http2` and Java's HttpClient send `Upgrade: h2c` with ordinary requests, so this class counts
 * only WebSocket handshakes on our own socket paths, and CONNECT, as upgrades.
 */
function requestClass(socketPaths: readonly string[]): typeof IncomingMessage {
  return class extends IncomingMessage {
    declare private offersUpgrade: boolean;

    get upgrade(): boolean {
      if (!this.offersUpgrade || this.method === 'CONNECT') return this.offersUpgrade;
      const path = this.url?.split('?', 1)[0] ?? '';
      return this.method === 'GET' && this.headers.upgrade?.toLowerCase() === 'websocket' && socketPaths.includes(path);
    }

    set upgrade(offered: boolean) {
      this.offersUpgrade = offered;
    }
  };
}

/** Fastify's logger is off, because it would create a child logger for every request, and its lines include URLs. */
export async function buildApp(runtime: Runtime): Promise<FastifyInstance> {
  const { config, service, metrics } = runtime;
  const socketPaths = service.endpoints.filter(({ upgrade }) => upgrade).map(({ path }) => service.prefix + path);

  function open(request: FastifyRequest, reply: FastifyReply, route = metrics.route(OTHER_ROUTES)): HttpExchange {
    request.exchange = new HttpExchange(runtime, route, request, reply);
    return request.exchange;
  }

  const app = Fastify({
    genReqId: requestIds(),
    rewriteUrl: config.upstream === undefined ? undefined : routableUrl,
    keepAliveTimeout: config.idleTimeout,
    http: {
      IncomingMessage: requestClass(socketPaths),
      // A stream must not time out, so Node's timeout is off and each exchange sets its own deadline for the body.
      requestTimeout: 0,
      headersTimeout: config.requestTimeout,
      connectionsCheckingInterval: watchPeriod(config),
    },
    // The planner parses each distinct query once.
    routerOptions: { querystringParser: () => ({}) },
    frameworkErrors: (_error, request, reply) =>
      open(request, reply).fail(new PolywireError('bad-request', 'The path is not a valid URL path')),
    clientErrorHandler(error, socket: Socket & { _httpMessage?: { headersSent: boolean } }) {
      if (!socket.writable || socket._httpMessage?.headersSent || CLIENT_GONE.includes(error.code)) {
        socket.destroy();
        return;
      }
      const problem = clientProblem(error.code);
      closeWithProblem(problem, socket);
      metrics.errors.add(problem.code);
      runtime.log.info({ status: problem.status, code: problem.code }, 'connection refused');
    },
  });

  // Fastify parses no body: handlers read `exchange.body`, whatever its Content-Type.
  for (const method of METHODS) app.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  app.decorateRequest('exchange', null as never);
  app.addHook('onRoute', (options) => {
    const route = metrics.route(options.config?.label ?? OTHER_ROUTES);
    const begin: onRequestHookHandler = (request, reply, done) => {
      open(request, reply, route);
      done();
    };
    options.onRequest = [begin, options.onRequest ?? []].flat() as onRequestHookHandler[];
  });
  app.setErrorHandler((error, request) => request.exchange.fail(error));
  app.setNotFoundHandler((request, reply) => open(request, reply).fail(notFound(request, service)));
  app.addHook('onClose', () => runtime.close());

  await app.register(endpoints, { runtime });
  if (config.upstream !== undefined)
    await app.register(proxy, { engine: runtime.engine, config: { ...config, upstream: config.upstream } });
  await app.ready();
  return app;
}
