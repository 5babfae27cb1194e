import type { ResolvedOptions } from '../format/options.js';
import type { InstanceVariableOptions } from '../transform/ruby/options.js';
import type { Constant, CustomType } from './custom-types.js';

/** What to do with a key that could reach a prototype if the value is later merged into another object. */
export type PoisoningAction = 'error' | 'remove' | 'ignore';

/** The options for how `decode` builds JavaScript values, and how `encode` reads them. */
export interface ValueOptions extends InstanceVariableOptions {
  /**
   * What a 64-bit integer beyond ±(2^53−1) decodes to: a bigint, or a Long of the `long` package. Default: 'bigint'.
   * @example decode('json', '9007199254740993', { int64: 'long' }) // a Long
   */
  int64?: 'bigint' | 'long';
  /**
   * 'keep' decodes a symbol to a RubySymbol. Default: 'string', or 'keep' with `exact`.
   * @example decode('typed-json', '{"$symbol":"id"}', { symbols: 'keep' }) // RubySymbol.for('id')
   */
  symbols?: 'string' | 'keep';
  /**
   * 'wrap' decodes every float to a Float, so that 1.0 is written back as 1.0. Default: 'plain', or 'wrap' with
   * `exact`.
   * @example decode('json', '1.0', { numbers: 'wrap' }) // new Float(1)
   */
  numbers?: 'plain' | 'wrap';
  /**
   * 'map' decodes every map to a Map. Default: 'object', under which a map becomes a Map only if it was written as one,
   * has a key that is not a string or, with `exact`, has keys that an object would reorder.
   * @example decode('json', '{"id":7}', { maps: 'map' }) // new Map([['id', 7]])
   */
  maps?: 'object' | 'map';
  /**
   * 'exact' decodes a time to a Timestamp, which has nanoseconds and an offset. Default: 'date', or 'exact' with the
   * option `exact`.
   * @example decode('yaml', '2024-01-15T15:30:05+01:00', { times: 'exact' }) // new Timestamp(1705329005, 0, 3600)
   */
  times?: 'date' | 'exact';
  /**
   * 'raw' decodes every regular expression to a RawRegexp. Default: 'native', or 'raw' with `exact`.
   * @example decode('marshal', encode('marshal', /a+/i), { regexps: 'raw' }) // new RawRegexp('a+', 'i')
   */
  regexps?: 'native' | 'raw';
  /**
   * With 'copy', both `encode` and `decode` copy shared values, within the limits, and refuse a cycle. Default: 'keep'.
   * @example decode('yaml', '[&a [1], *a]', { references: 'copy' }) // [[1], [1]], two separate arrays
   */
  references?: 'keep' | 'copy';
  /**
   * Decode to classes that preserve every kind: symbols, floats, times, regexps, encodings and Ruby's annotations.
   * Default: false.
   * @example decode('typed-json', '[1.0,{"$symbol":"id"}]', { exact: true }) // [new Float(1), RubySymbol.for('id')]
   */
  exact?: boolean;
  /**
   * What `decode` does with a key `__proto__`. Default: 'ignore', which keeps it as an own property.
   * @example decode('json', '{"__proto__":{},"id":7}', { onProtoPoisoning: 'remove' }) // { id: 7 }
   */
  onProtoPoisoning?: PoisoningAction;
  /**
   * What `decode` does with a key `constructor` whose value has a key `prototype`. Default: 'ignore'.
   * @example decode('json', '{"constructor":{"prototype":{}}}', { onConstructorPoisoning: 'error' }) // throws
   */
  onConstructorPoisoning?: PoisoningAction;
  /**
   * Called with each decoded object, innermost first. A result other than undefined replaces the object. Default: none.
   * @example decode('json', '{"id":7}', { onObject: Object.entries }) // [['id', 7]]
   */
  onObject?: (object: object) => unknown;
  /**
   * Omit the members whose value is undefined, a function or a symbol, as `JSON.stringify` does. Default: false.
   * @example encode('json', { id: 7, name: undefined }, { omitUndefined: true }) // {"id":7}
   */
  omitUndefined?: boolean;
  /**
   * Whether an Error is encoded with its stack. Default: only for formats that hold errors.
   * @example encode('typed-json', new Error('No'), { stacks: false }) // {"$error":"Error","message":"No"}
   */
  stacks?: boolean;
  /**
   * Returns what to encode for a function, a unique symbol or an instance of an unknown class, or undefined to decline.
   * Default: none, so an instance is encoded as its own members, and a function or unique symbol is refused.
   * @example encode('json', [Symbol('id')], { fallback: String }) // ["Symbol(id)"]
   */
  fallback?: (value: unknown) => unknown;
  /**
   * Your own classes, each mapped to an extension, a tag or a Ruby class. See `defineType`. Default: none.
   * @example decode('marshal', dump, { types: [{ class: User, ruby: 'User' }] }) // an instance of User
   */
  types?: readonly CustomType[];
  /**
   * Objects, functions and symbols that keep their identity through `encode` and `decode`. Default: none.
   * @example encode('msgpack', DELETED, { constants: [{ value: DELETED, extension: 9 }], output: 'hex' }) // c70009
   */
  constants?: readonly Constant[];
}

/** Settings for an entry point that stands in for a JSON parser or serializer. It adds them after resolving options. */
interface StandInOptions {
  /**
   * `decode` builds nothing that has more power than parsed JSON. An error becomes its plain JSON form, because
   * frameworks obey an Error's members. A key within a key cannot be a container, because each level doubles its JSON.
   * Repeated text counts as JSON writes it.
   */
  inert?: boolean;
  /** `encode` leaves out an error's hidden `cause` and `errors`, and obeys a Date's or a buffer's own `toJSON`. */
  discreet?: boolean;
}

export type ResolvedValueOptions = ResolvedOptions & ValueOptions & StandInOptions;
