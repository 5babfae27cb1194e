// Decides which of the options in a client's Accept or Content-Type header apply.
import { type CodecError, OPTIONS, type Options } from '../../codecs/index.js';
import type { Choice } from './negotiator.js';

const JSON_OPTIONS = OPTIONS.where(({ appliesToJson }) => appliesToJson);
const NOT_FOR_REPLIES = OPTIONS.where(({ side }) => side === 'input');
const NOT_FOR_ERRORS = OPTIONS.where(({ side, documentSpecific }) => side === 'input' || documentSpecific);

/** One group for each thing that options guard against. */
const GUARDS = [...new Set(OPTIONS.textOptions.flatMap(({ guards }) => guards ?? []))].map((subject) =>
  OPTIONS.where(({ guards }) => guards === subject),
);

/** The core's options for writing. They suit any value, so they apply to the server's own documents too. */
export const CORE_WRITE_OPTIONS = OPTIONS.where(
  ({ side, owners, documentSpecific }) => side === 'write' && owners.length === 0 && !documentSpecific,
);

/** Returns a client's options without those that would loosen what the application has set. */
export function permitted(requested: Options | undefined, configured: Options): Options {
  return GUARDS.reduce(
    (options, group) => (group.isEnabledIn(configured) ? group.omit(options) : options),
    requested ?? {},
  );
}

/**
 * Clients have long sent JSON with parameters that mean something else to them, such as `schema` with a URL. So JSON is
 * re-encoded only for a parameter that is unambiguously ours.
 */
export function needsJsonReencoding(options: Options | undefined): boolean {
  return options !== undefined && JSON_OPTIONS.firstSetIn(options) !== undefined;
}

/**
 * Returns the options of an Accept header that apply to a reply. Options meant for the resource must not hide an error.
 */
export function replyOptions({ isJson, options = {} }: Choice, isError: boolean): Options {
  if (isJson && !needsJsonReencoding(options)) return options.strict && !isError ? { strict: true } : {};
  return (isError ? NOT_FOR_ERRORS : NOT_FOR_REPLIES).omit(options);
}

/** Returns the error for an invalid option value, except on JSON, where the parameter may not be meant for us. */
export function optionErrorOf(choice: Choice | undefined): CodecError | undefined {
  return choice?.isJson ? undefined : choice?.optionError;
}
