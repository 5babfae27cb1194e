import type { Losses } from '../../codecs/index.js';
import type { Choice } from '../http/negotiator.js';
import type { RouteContext } from './internals.js';
import type { Replies } from './replies.js';

/** What the plugin remembers during one request. */
export class Exchange {
  /** What `replies`, `choice` and `isPlain` were worked out for. `callNotFound()` moves a request to another context. */
  context: RouteContext | undefined = undefined;
  /** Null on a route that has opted out. */
  replies: Replies | null = null;
  /** Undefined if no format is acceptable. */
  choice: Choice | undefined = undefined;
  /** The client asks for what it would get without the plugin. */
  isPlain = false;
  /** The body was read by one of our codecs, and may hold values that JSON lacks. */
  decoded = false;
  /** The reply had a content type before `send` gave it the default one. */
  ownType = false;
  bodyLosses: Losses | undefined = undefined;
  /** Set once we have written the reply. */
  replyLosses: Losses | undefined = undefined;
}

export const EXCHANGE = Symbol('polywire.exchange');

export function exchangeOf(request: object): Exchange {
  const carrier = request as { [EXCHANGE]?: Exchange };
  carrier[EXCHANGE] ??= new Exchange();
  return carrier[EXCHANGE];
}
