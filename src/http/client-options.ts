import type { PolywireError } from '../../codecs/core/base/errors.js';
import type { Options, WireOptions } from '../../codecs/core/format/options.js';
import type { Choice } from './negotiator.js';

/** A client's options without those that would loosen what the program has set. */
export function permitted(asked: WireOptions | undefined, set: Options): WireOptions {
  const options = { ...asked };
  if (set.strict) delete options.strict;
  if (set.safe || set.allowClass !== undefined) {
    delete options.safe;
    delete options.allowClass;
  }
  return options;
}

/**
 * Clients have long put parameters on JSON that mean something else to them, such as `schema` with a URL. Only those
 * that cannot be mistaken make a JSON message one to convert.
 */
export function asksMoreOfJson(options: WireOptions | undefined): boolean {
  return (
    options !== undefined &&
    (options.pretty ?? options.bigints ?? options.select ?? options.input ?? options.output) !== undefined
  );
}

/** The options of an Accept header that apply to a reply. What a client asks of a resource must not hide an error. */
export function replyOptions({ format, options }: Choice, isError: boolean): WireOptions {
  if (format.name === 'json' && !asksMoreOfJson(options)) return options?.strict && !isError ? { strict: true } : {};
  const { input: _input, unwrap: _unwrap, ...writing } = options ?? {};
  if (!isError) return writing;
  const { strict: _strict, select: _select, sequence: _sequence, schema: _schema, ...layout } = writing;
  return layout;
}

/** A wrong option value, unless it is on JSON, where the parameter may not be meant for us. */
export function faultOf(choice: Choice | undefined): PolywireError | undefined {
  return choice?.format.name === 'json' ? undefined : choice?.fault;
}
