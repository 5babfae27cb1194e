// The plugin's request hooks. They run on every route, so they use callbacks, not promises, and cache every lookup.

import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Format } from '../../codecs/index.js';
import { needsJsonReencoding, optionErrorOf } from '../http/client-options.js';
import { lossHeader } from '../http/loss-header.js';
import { type Choice, Negotiator } from '../http/negotiator.js';
import { mergeVary } from '../http/vary.js';
import { Bodies } from './bodies.js';
import { restoreConditions, tagRepresentation, translateConditions } from './entity-tags.js';
import { stringifyExact } from './exact-stringify.js';
import { httpError } from './http-error.js';
import { Internals, type RouteContext, runLast } from './internals.js';
import { offerOf, type Settings } from './options.js';
import { Replies } from './replies.js';
import { REQUEST_STATE, type RequestState, stateOf } from './request-state.js';
import { Route } from './route.js';
import { JSON_TYPE } from './route-schemas.js';
import { fromJson, isNegotiable, serializeNegotiated } from './serializers.js';

const NO_CONTENT = 204;
const NOT_MODIFIED = 304;
const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];

/** Returns the choice if the app's own entity tags cannot stand for it, as they do for plain JSON. */
function ifConverted(choice: Choice | undefined): Choice | undefined {
  return choice?.isJson && !needsJsonReencoding(choice.options) ? undefined : choice;
}

/** This must be the last onSend hook, because any other may set the tag or compare it to the request's conditions. */
function tagReply(request: FastifyRequest, reply: FastifyReply, _payload: unknown, done: () => void): void {
  const state = stateOf(request);
  const converted = ifConverted(state.sentAs);
  if (converted !== undefined) tagRepresentation(reply, converted);
  restoreConditions(request, state.conditions);
  done();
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

  /**
   * Every hook calls this. Any of them can be the first to run, because an earlier hook of the app may have replied.
   */
  function negotiate(request: FastifyRequest): RequestState {
    const state = stateOf(request);
    const context = internals.contextOf(request);
    if (state.context === context) return state;
    const known = routes.get(context);
    const replies = known === undefined ? setUp(context) : known;
    const choice = replies?.negotiator.matchAccept(request.headers.accept);
    state.context = context;
    state.replies = replies;
    state.choice = choice;
    state.isPlain = replies === null || (choice !== undefined && replies.isPlainJson(choice));
    return state;
  }

  /** Forgets a reply that has failed, before an error reply takes its place. */
  function forgetReply(reply: FastifyReply, state: RequestState): void {
    const serializer = internals.serializerOf(reply);
    if (serializer === serializeNegotiated || serializer === stringifyExact) reply.serializer(null as never);
    if (state.replyLosses === undefined) return;
    state.replyLosses = undefined;
    state.sentAs = undefined;
    reply.removeHeader('polywire-loss');
  }

  /**
   * Records whether the app set a content type. After `send`, its `application/json` looks the same as Fastify's default.
   */
  function sendAndRecordType(this: FastifyReply, payload?: unknown): FastifyReply {
    const state = stateOf(this.request);
    if (!this.sent) {
      state.hasOwnContentType = this.getHeader('content-type') !== undefined;
      // Fastify skips the onError hooks between one error handler and the next.
      forgetReply(this, state);
    }
    return (state.send as FastifyReply['send']).call(this, payload);
  }

  app.decorateRequest(REQUEST_STATE, undefined);

  app.addHook('onRequest', (request, reply, done) => {
    const state = negotiate(request);
    const { replies, choice, isPlain } = state;
    if (replies === null) return done();
    state.conditions = translateConditions(request, ifConverted(choice));
    if (isPlain && (request.raw.headers['content-type'] ?? JSON_TYPE) === JSON_TYPE) return done();
    state.send = reply.send;
    reply.send = sendAndRecordType as never;
    const failsNegotiation = choice === undefined || optionErrorOf(choice) !== undefined;
    if (!failsNegotiation || !replies.alwaysNegotiates || SAFE_METHODS.includes(request.method)) return done();
    done(
      httpError(choice?.optionError ?? replies.negotiator.notAcceptable(request.headers.accept), replies.negotiator),
    );
  });

  app.addHook('preSerialization', (request, reply, _payload, done) => {
    const state = negotiate(request);
    const isPlain = state.isPlain && !state.hasForeignBody;
    if (state.replies === null || (isPlain && !state.replies.usesJsonStringify)) return done();
    if (internals.serializerOf(reply) === null && hasBody(reply) && isNegotiable(reply, state)) {
      // A BigInt that was received in another format must not break JSON replies.
      reply.serializer((isPlain ? stringifyExact : serializeNegotiated) as never);
    }
    done();
  });

  app.addHook('onError', (request, reply, _error, done) => {
    const state = stateOf(request);
    // Fastify's last resort writes JSON under whatever type the failed reply had.
    if (state.sentAs !== undefined) reply.removeHeader('content-type');
    forgetReply(reply, state);
    done();
  });

  app.addHook('onSend', (request, reply, payload, done) => {
    const state = negotiate(request);
    if (state.replies === null) return done();
    const isWritten = state.replyLosses !== undefined;
    const isJson = !isWritten && isNegotiable(reply, state);
    const isNotModified = reply.raw.statusCode === NOT_MODIFIED;
    if (isWritten || isJson || isNotModified) reply.header('vary', mergeVary(reply.getHeader('vary')));
    const needsConversion = isJson && !state.isPlain && typeof payload === 'string' && hasBody(reply);
    const converted = needsConversion ? fromJson(reply, state, payload) : undefined;
    if (isNotModified) state.sentAs ??= state.choice;
    if (ifConverted(state.sentAs) === undefined) restoreConditions(request, state.conditions);
    else runLast(state.context as RouteContext, 'onSend', tagReply);
    const losses = lossHeader(state.bodyLosses, state.replyLosses);
    if (losses !== '') reply.header('polywire-loss', losses);
    done(null, converted);
  });
}
