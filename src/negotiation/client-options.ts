import type { Options, WireOptions } from '../../codecs/options.js';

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
