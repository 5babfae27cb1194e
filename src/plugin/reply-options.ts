import { type Engine, OPTIONS, type Options, type ResolvedOptions } from '../../codecs/index.js';
import { permitted, replyOptions } from '../http/client-options.js';
import type { Choice } from '../http/negotiator.js';

/** An app that sets these options intends them for request bodies, so they are not applied to replies. */
const BODY_OPTIONS = OPTIONS.where(({ side }) => side === 'input' || side === 'read');

/** Combines the app's options, those of the client's Accept header, and `own`, which override both. */
export function resolveReplyOptions(engine: Engine, choice: Choice, isError: boolean, own?: Options): ResolvedOptions {
  const options = engine.resolve({
    ...permitted(replyOptions(choice, isError), engine.defaults),
    ...(isError && { strict: false }),
    limits: { maxBody: engine.defaults.limits.maxOutput },
    ...own,
  });
  return BODY_OPTIONS.omit(options);
}
