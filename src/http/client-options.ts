// Which of the options in a client's Accept or Content-Type header count.
import { type CodecError, OPTIONS, type Options } from '../../codecs/index.js';
import type { Choice } from './negotiator.js';

const JSON_OPTIONS = OPTIONS.where(({ appliesToJson }) => appliesToJson);
const NOT_FOR_REPLIES = OPTIONS.where(({ side }) => side === 'input');
const NOT_FOR_ERRORS = OPTIONS.where(({ side, documentSpecific }) => side === 'input' || documentSpecific);

/** The options that change only how a value is laid out. They apply to the server's own documents too. */
export const LAYOUT_OPTIONS = OPTIONS.where(({ side, owners }) => side === 'write' && owners.length === 0);

/** A client's options without those that would loosen what the program has set. */
export function permitted(asked: Options | undefined, set: Options): Options {
  const options = { ...asked };
  if (set.strict) delete options.strict;
  if (set.safe || set.allowClass !== undefined) {
    delete options.safe;
    delete options.allowClass;
  }
  return options;
}

/**
 * Clients have long put parameters on JSON that mean something else to them, such as `schema` with a URL. So a JSON
 * message is converted only for a parameter that cannot be mistaken.
 */
export function needsJsonReencoding(options: Options | undefined): boolean {
  return options !== undefined && JSON_OPTIONS.firstSetIn(options) !== undefined;
}

/** The options of an Accept header that apply to a reply. What a client asks of a resource must not hide an error. */
export function replyOptions({ isJson, options = {} }: Choice, isError: boolean): Options {
  if (isJson && !needsJsonReencoding(options)) return options.strict && !isError ? { strict: true } : {};
  return (isError ? NOT_FOR_ERRORS : NOT_FOR_REPLIES).omit(options);
}

/** The error for a wrong option value, unless it is on JSON, where the parameter may not be meant for us. */
export function faultOf(choice: Choice | undefined): CodecError | undefined {
  return choice?.isJson ? undefined : choice?.fault;
}
