// The plugin's part in a request. A reply that Fastify is about to serialize as JSON is serialized by us instead, after
// every preSerialization hook and before every onSend hook. Fastify's own error bodies skip that step, and are
// converted from their JSON in onSend.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Conversion } from '../../codecs/engine.js';
import { PolywireError } from '../../codecs/errors.js';
import type { Format } from '../../codecs/format.js';
import { faultOf } from '../negotiation/client-options.js';
import { lossHeader } from '../negotiation/loss-header.js';
import { Negotiator } from '../negotiation/negotiator.js';
import { mergeVary } from '../negotiation/vary.js';
import { Bodies } from './bodies.js';
import { EXCHANGE, exchangeOf, openExchange } from './exchange.js';
import { withStatusCode } from './http-error.js';
import { Internals, type RouteContext } from './internals.js';
import { offerOf, type Settings } from './options.js';
import { DEFAULT_TYPE, FIRST_ERROR_STATUS, Replies, type Writer } from './replies.js';
import { Route } from './route.js';

const NO_CONTENT = 204;
const NOT_MODIFIED = 304;
const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];

/** Once `send` has run, an app's `application/json` cannot be told from Fastify's default. */
function sendNotingType(this: FastifyReply, payload?: unknown): FastifyReply {
  openExchange(this.request).ownType = this.getHeader('content-type') !== undefined;
  return Object.getPrototypeOf(this).send.call(this, payload);
}

function hasNoBody({ statusCode }: FastifyReply): boolean {
  return statusCode === NO_CONTENT || statusCode === NOT_MODIFIED;
}

function vary(reply: FastifyReply): void {
  reply.header('vary', mergeVary(reply.getHeader('vary')));
}

function deliver(reply: FastifyReply, { contentType }: Writer, { bytes, losses }: Conversion): Buffer {
  openExchange(reply.request).replyLosses = losses;
  reply.type(contentType);
  return bytes;
}

function isNegotiable(request: FastifyRequest, reply: FastifyReply): boolean {
  return reply.getHeader('content-type') === DEFAULT_TYPE && exchangeOf(request)?.ownType !== true;
}

/** An error that the format cannot carry goes out as JSON. */
function forgive(error: unknown, reply: FastifyReply): void {
  if (!(error instanceof PolywireError) || reply.statusCode < FIRST_ERROR_STATUS) throw withStatusCode(error);
}

function serializeInFormat(replies: Replies, reply: FastifyReply, value: unknown): unknown {
  const { accept } = reply.request.headers;
  try {
    const choice = replies.negotiator.matchAccept(accept);
    const fault = faultOf(choice);
    if (fault !== undefined) throw fault;
    const writer = choice && replies.writer(choice, reply);
    if (writer !== undefined) return deliver(reply, writer, writer.fromValue(value));
    const { negotiatorOf, offer } = replies.route;
    const other = negotiatorOf(offer.formats.filter((format) => !format.schemaBound)).accept(accept);
    const fallback = replies.writer(other, reply) as Writer;
    return deliver(reply, fallback, fallback.fromValue(value));
  } catch (error) {
    forgive(error, reply);
    return replies.asJson(value, reply);
  }
}

export function addHooks(app: FastifyInstance, settings: Settings): void {
  const internals = new Internals(app);
  const routes = new WeakMap<RouteContext, Replies | null>();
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

  function repliesOf(request: FastifyRequest): Replies | null {
    const context = internals.contextOf(request);
    const replies = routes.get(context);
    return replies === undefined ? setUp(context) : replies;
  }

  function inFormat(this: FastifyReply, value: unknown): unknown {
    return serializeInFormat(repliesOf(this.request) as Replies, this, value);
  }

  /** A BigInt that came in another format must not fail the JSON clients who read it later. */
  function asJson(this: FastifyReply, value: unknown): unknown {
    try {
      return JSON.stringify(value);
    } catch (error) {
      if (!(error instanceof TypeError && error.message.includes('BigInt'))) throw error;
      return inFormat.call(this, value);
    }
  }

  /** Ours must be gone before an error handler sends. */
  function releaseSerializer(reply: FastifyReply): void {
    const serializer = internals.serializerOf(reply);
    if (serializer === inFormat || serializer === asJson) reply.serializer(null as never);
  }

  app.decorateRequest(EXCHANGE, undefined);

  app.addHook('onRequest', (request, reply, done) => {
    const replies = repliesOf(request);
    if (replies === null) return done();
    const choice = replies.negotiator.matchAccept(request.headers.accept);
    if (choice !== undefined && replies.isPlainJson(choice)) return done();
    reply.send = sendNotingType as never;
    const refused = choice === undefined || faultOf(choice) !== undefined;
    if (!refused || !replies.alwaysNegotiates || SAFE_METHODS.includes(request.method)) return done();
    done(withStatusCode(choice?.fault ?? replies.negotiator.notAcceptable(request.headers.accept)));
  });

  app.addHook('preSerialization', (request, reply, _payload, done) => {
    const replies = repliesOf(request);
    if (replies === null || internals.serializerOf(reply) !== null) return done();
    const choice = replies.negotiator.matchAccept(request.headers.accept);
    const isPlain = choice !== undefined && replies.isPlainJson(choice) && exchangeOf(request)?.decoded !== true;
    if ((!isPlain || replies.isBare) && isNegotiable(request, reply) && !hasNoBody(reply)) {
      reply.serializer((isPlain ? asJson : inFormat) as never);
    }
    done();
  });

  app.addHook('onError', (request, reply, _error, done) => {
    releaseSerializer(reply);
    const exchange = exchangeOf(request);
    if (exchange !== undefined) exchange.replyLosses = undefined;
    done();
  });

  app.addHook('onSend', (request, reply, payload, done) => {
    const replies = repliesOf(request);
    if (replies === null) return done();
    const exchange = exchangeOf(request);
    const isWritten = exchange?.replyLosses !== undefined;
    const isPending = !isWritten && isNegotiable(request, reply);
    if (isWritten || isPending || reply.statusCode === NOT_MODIFIED) vary(reply);
    let converted: Buffer | undefined;
    if (isPending && typeof payload === 'string' && !hasNoBody(reply)) {
      const choice = replies.negotiator.matchAccept(request.headers.accept);
      if (choice !== undefined && !replies.isPlainJson(choice))
        converted = convertJson(replies.writer(choice, reply), reply, payload);
    }
    const losses = exchangeOf(request);
    const header = losses && lossHeader(losses.bodyLosses, losses.replyLosses);
    if (header) reply.header('polywire-loss', header);
    done(null, converted);
  });
}

function convertJson(writer: Writer | undefined, reply: FastifyReply, text: string): Buffer | undefined {
  try {
    return writer && deliver(reply, writer, writer.fromJson(text));
  } catch (error) {
    forgive(error, reply);
    return undefined;
  }
}
