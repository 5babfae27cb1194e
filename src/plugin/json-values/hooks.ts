// The mode `values: 'json'`. The app stays a JSON app: a body becomes JSON before its parser, and a reply is converted
// after its serializer and hooks. So whatever guards its JSON guards every format. The hooks run on every request, so
// they use callbacks, and allocate nothing for a JSON client.
import type { FastifyInstance, FastifyRequest, onSendHookHandler } from 'fastify';
import type { Format } from '../../../codecs/index.js';
import type { Negotiator } from '../../http/negotiator.js';
import { translateConditions } from '../entity-tags.js';
import { httpError } from '../http-error.js';
import { offerOf, type Settings } from '../options.js';
import { REQUEST_STATE } from '../request-state.js';
import { claimBody, convertBody } from './bodies.js';
import { exchangeOf, startExchange } from './exchange.js';
import { convertWhenWritten } from './late-reply.js';
import { JsonFirstNegotiator } from './negotiator.js';
import { addEdgeHook } from './placement.js';
import { addVary, beginReply, finishReply, isJsonReply } from './replies.js';
import { JsonRoute } from './route.js';

/** Fastify reads no body for these. */
const BODYLESS_METHODS: readonly string[] = ['GET', 'HEAD', 'TRACE'];

export function addJsonValueHooks(app: FastifyInstance, settings: Settings): void {
  const { engine } = settings;
  const routes = new Map<object, JsonRoute | null>();
  const negotiators = new Map<string, Negotiator>();
  const negotiator = negotiatorOf(settings.formats);

  function negotiatorOf(formats: readonly Format[]): Negotiator {
    const key = formats.map(({ name }) => name).join();
    const known = negotiators.get(key) ?? new JsonFirstNegotiator(engine.registry, formats);
    negotiators.set(key, known);
    return known;
  }

  /** Returns null for a route that has opted out. */
  function routeOf(request: FastifyRequest): JsonRoute | null {
    const { config } = request.routeOptions;
    let route = routes.get(config);
    if (route === undefined) {
      const offer = offerOf(settings, config.polywire);
      route = offer === undefined ? null : new JsonRoute(request, engine, offer.formats, negotiatorOf);
      routes.set(config, route);
    }
    return route;
  }

  function prepareRequest(request: FastifyRequest): void {
    const { headers } = request;
    const mayHaveBody = !BODYLESS_METHODS.includes(request.method);
    if (!mayHaveBody && headers['if-none-match'] === undefined && headers['if-match'] === undefined) return;
    const route = routeOf(request);
    if (route === null) return;
    const target = route.targetOf(headers.accept);
    const source = mayHaveBody ? route.sourceOf(headers['content-type']) : undefined;
    const conditions = translateConditions(request, target);
    if (source === undefined && target === undefined) return;
    const exchange = startExchange(request, route, target);
    exchange.conditions = conditions;
    if (source !== undefined) claimBody(request, exchange, source);
  }

  const lastOnSend: onSendHookHandler = (request, reply, payload, done) => {
    const exchange = exchangeOf(request);
    if (exchange !== undefined) return done(null, finishReply(reply, exchange, payload));
    if (isJsonReply(reply, negotiator)) addVary(reply);
    done();
  };

  app.decorateRequest(REQUEST_STATE, undefined);

  app.addHook('onRoute', function (route) {
    if (route.config?.polywire !== false) addEdgeHook(this, route, lastOnSend);
  });

  app.addHook('onRequest', (request, _reply, done) => {
    prepareRequest(request);
    done();
  });

  app.addHook('preParsing', (request, reply, payload, done) => {
    const exchange = exchangeOf(request);
    if (exchange === undefined) return done();
    const { target, route, bodyFormat } = exchange;
    // An invalid parameter in Accept must be refused before a handler changes anything.
    if (target?.optionError !== undefined && !BODYLESS_METHODS.includes(request.method))
      return done(httpError(target.optionError, route.replies));
    if (bodyFormat === undefined) return done();
    convertBody(reply, exchange, bodyFormat, payload, done);
  });

  app.addHook('onSend', (request, reply, payload, done) => {
    let exchange = exchangeOf(request);
    const route = exchange?.route ?? routeOf(request);
    if (route === null) return done();
    // The app may have changed Accept since `onRequest`, for example to honour a file extension.
    const target = route.targetOf(request.headers.accept);
    if (exchange !== undefined) exchange.target = target;
    else if (target !== undefined) exchange = startExchange(request, route, target);
    if (exchange !== undefined) beginReply(reply, exchange, payload);
    if (route.hasEdgeHook) return done();
    if (isJsonReply(reply, negotiator)) addVary(reply);
    if (exchange !== undefined) convertWhenWritten(reply, exchange);
    done();
  });
}
