import type { FastifyRequest } from 'fastify';
import type { Losses } from '../../../codecs/index.js';
import type { Choice } from '../../http/negotiator.js';
import type { ClientConditions } from '../entity-tags.js';
import { REQUEST_STATE } from '../request-state.js';
import type { JsonRoute } from './route.js';

/** The state of one request that involves a format other than JSON. A plain JSON request has none. */
export class Exchange {
  /** The real format of a body that is labelled as JSON. */
  bodyFormat: Choice | undefined = undefined;
  bodyLosses: Losses | undefined = undefined;
  conditions: ClientConditions | undefined = undefined;
  /** Set from the first `onSend` hook until the reply is converted. It puts the client's Accept-Encoding back. */
  allowCompression: (() => void) | undefined = undefined;
  /** The handler's reply is of a kind that is not converted, so a 304 that a hook makes of it stands for it as it is. */
  hasOwnTag = false;
  /** The reply that is being sent has been through `finishReply`. An error reply after it starts anew. */
  isReplyFinished = false;
  /** `convertWhenWritten` has wrapped Node's response. */
  isIntercepted = false;

  constructor(
    readonly route: JsonRoute,
    /** The format of the reply, or undefined if the client gets the app's JSON as it is. */
    public target: Choice | undefined,
  ) {}
}

type Carrier = { [REQUEST_STATE]?: Exchange };

export function exchangeOf(request: FastifyRequest): Exchange | undefined {
  return (request as Carrier)[REQUEST_STATE];
}

export function startExchange(request: FastifyRequest, route: JsonRoute, target: Choice | undefined): Exchange {
  const exchange = new Exchange(route, target);
  (request as Carrier)[REQUEST_STATE] = exchange;
  return exchange;
}
