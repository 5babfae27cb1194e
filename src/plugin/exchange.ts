import type { FastifyRequest } from 'fastify';
import type { Losses } from '../../codecs/losses.js';

/** What the plugin remembers during one request. Plain JSON requests have none. */
export class Exchange {
  /** The body was read by one of our codecs, and may hold values that JSON lacks. */
  decoded = false;
  /** The reply had a content type before `send` gave it the default one. */
  ownType = false;
  bodyLosses: Losses | undefined = undefined;
  replyLosses: Losses | undefined = undefined;
}

export const EXCHANGE = Symbol('polywire.exchange');

type Carrier = { [EXCHANGE]?: Exchange };

export function exchangeOf(request: unknown): Exchange | undefined {
  return (request as Carrier | undefined)?.[EXCHANGE];
}

export function openExchange(request: FastifyRequest): Exchange {
  const carrier = request as Carrier;
  carrier[EXCHANGE] ??= new Exchange();
  return carrier[EXCHANGE];
}
