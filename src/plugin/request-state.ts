import type { FastifyReply } from 'fastify';
import type { Losses } from '../../codecs/index.js';
import type { Choice } from '../http/negotiator.js';
import type { ClientConditions } from './entity-tags.js';
import type { RouteContext } from './internals.js';
import type { Replies } from './replies.js';

/** The plugin's state for one request. */
export class RequestState {
  /**
   * The route that `replies`, `choice` and `isPlain` were computed for. `callNotFound()` moves a request to another
   * one.
   */
  context: RouteContext | undefined = undefined;
  /** Null on a route that has opted out. */
  replies: Replies | null = null;
  /** Undefined if no format is acceptable. */
  choice: Choice | undefined = undefined;
  /** The client asks for what it would get without the plugin. */
  isPlain = false;
  /** Set if one of our codecs read the body. It gives a body its schema's types, within the rest of the budget. */
  conformBody: ((body: unknown) => unknown) | undefined = undefined;
  /** The body was in another format than JSON. */
  hasForeignBody = false;
  /** What `reply.send` was before we wrapped it. It may be the app's own wrapper. */
  send: FastifyReply['send'] | undefined = undefined;
  /** The client's own conditions, while the request has them in terms of the app's tags. */
  conditions: ClientConditions | undefined = undefined;
  /** The reply already had a content type before `send` set the default one. */
  hasOwnContentType = false;
  bodyLosses: Losses | undefined = undefined;
  /** Set once we have written the reply. */
  replyLosses: Losses | undefined = undefined;
  /** The format that the reply was written in, or that its 304 stands for. It is not always `choice`. */
  sentAs: Choice | undefined = undefined;
}

export const REQUEST_STATE = Symbol('polywire.requestState');

export function stateOf(request: object): RequestState {
  const carrier = request as { [REQUEST_STATE]?: RequestState };
  carrier[REQUEST_STATE] ??= new RequestState();
  return carrier[REQUEST_STATE];
}
