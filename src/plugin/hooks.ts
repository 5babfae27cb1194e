// The plugin's part in a request. Every route pays for these hooks, so they take callbacks and look nothing up twice.

import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Format } from '../../codecs/index.js';
import { faultOf } from '../http/client-options.js';
import { lossHeader } from '../http/loss-header.js';
import { Negotiator } from '../http/negotiator.js';
import { mergeVary } from '../http/vary.js';
import { Bodies } from './bodies.js';
import { EXCHANGE, type Exchange, exchangeOf } from './exchange.js';
import { httpError } from './http-error.js';
import { Internals, type RouteContext } from './internals.js';
import { offerOf, type Settings } from './options.js';
import { Replies } from './replies.js';
import { Route } from './route.js';
import { asPlainJson, fromJson, inFormat, isNegotiable } from './serializers.js';

const NO_CONTENT = 204;
const NOT_MODIFIED = 304;
const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];

/** Once `send` has run, an app's `application/json` cannot be told from Fastify's default. */
function sendNotingType(this: FastifyReply, payload?: unknown): FastifyReply {
  exchangeOf(this.request).ownType = this.getHeader('content-type') !== undefined;
  return Object.getPrototypeOf(this).send.call(this, payload);
}

function hasBody({ raw: { statusCode } }: FastifyReply): boolean {
  return statusCode !== NO_CONTENT && statusCode !== NOT_MODIFIED;
}

export function addHooks(app: FastifyInstance, settings: Settings): void {
  const internals = new Internals(app);
  const routes = new Map<RouteContext, Replies | null>();
  const negotiators = new Map<string, Negotiator>();

  function negotiatorOf(formats: readonly Format[]): Negotiator {
    const key = formats.map(({ name }) => name).join();
    const negotiator = negotiators.get(key) ?? new Negotiator(settings.engine.registry, formats);
    negotiators.set(key, negotiator);
    return negotiator;
  }

  /** A route is set up by its first request: `onRoute` misses earlier routes and all not-found handlers. */
  function setUp(context: RouteContext): Replies | null {
    const offer = offerOf(settings, context.config.polywire);
    const route = offer && new Route(context, offer, settings.engine, negotiatorOf);
    if (route !== undefined) new Bodies(route).install();
    const replies = route === undefined ? null : new Replies(route);
    routes.set(context, replies);
    return replies;
  }

  /** Any of the hooks may be the first to run, as an earlier one of the app's may have answered. */
  function negotiate(request: FastifyRequest): Exchange {
    const exchange = exchangeOf(request);
    const context = internals.contextOf(request);
    if (exchange.context === context) return exchange;
    const known = routes.get(context);
    const replies = known === undefined ? setUp(context) : known;
    const choice = replies?.negotiator.matchAccept(request.headers.accept);
    exchange.context = context;
    exchange.replies = replies;
    exchange.choice = choice;
    exchange.isPlain = replies === null || (choice !== undefined && replies.isPlainJson(choice));
    return exchange;
  }

  app.decorateRequest(EXCHANGE, undefined);

  app.addHook('onRequest', (request, reply, done) => {
    const { replies, choice, isPlain } = negotiate(request);
    if (isPlain) return done();
    reply.send = sendNotingType as never;
    const isRefused = choice === undefined || faultOf(choice) !== undefined;
    if (!isRefused || !replies?.alwaysNegotiates || SAFE_METHODS.includes(request.method)) return done();
    done(httpError(choice?.fault ?? replies.negotiator.notAcceptable(request.headers.accept), replies.negotiator));
  });

  app.addHook('preSerialization', (request, reply, _payload, done) => {
    const exchange = negotiate(request);
    const isPlain = exchange.isPlain && !exchange.decoded;
    if (exchange.replies === null || (isPlain && !exchange.replies.isBare)) return done();
    if (internals.serializerOf(reply) === null && hasBody(reply) && isNegotiable(reply, exchange)) {
      reply.serializer((isPlain ? asPlainJson : inFormat) as never);
    }
    done();
  });

  // What was set up for the reply that failed must be gone before an error handler sends another.
  app.addHook('onError', (request, reply, _error, done) => {
    const serializer = internals.serializerOf(reply);
    if (serializer === inFormat || serializer === asPlainJson) reply.serializer(null as never);
    exchangeOf(request).replyLosses = undefined;
    done();
  });

  app.addHook('onSend', (request, reply, payload, done) => {
    const exchange = negotiate(request);
    if (exchange.replies === null) return done();
    const isWritten = exchange.replyLosses !== undefined;
    const isJson = !isWritten && isNegotiable(reply, exchange);
    if (isWritten || isJson || reply.raw.statusCode === NOT_MODIFIED)
      reply.header('vary', mergeVary(reply.getHeader('vary')));
    const isDue = isJson && !exchange.isPlain && typeof payload === 'string' && hasBody(reply);
    const converted = isDue ? fromJson(reply, exchange, payload) : undefined;
    const losses = lossHeader(exchange.bodyLosses, exchange.replyLosses);
    if (losses !== '') reply.header('polywire-loss', losses);
    done(null, converted);
  });
}
