import type { ResolvedOptions } from '../format/options.js';
import type { InstanceVariableOptions } from '../transform/ruby/options.js';
import type { Constant, CustomType } from './custom-types.js';

/** What to do with a key that could reach a prototype if the value is later merged into another object. */
export type PoisoningAction = 'error' | 'remove' | 'ignore';

/** How `decode` builds JavaScript values, and how `encode` reads them. The first choice of each is the default. */
export interface ValueOptions extends InstanceVariableOptions {
  /** What a 64-bit integer beyond ±(2^53−1) decodes to. */
  int64?: 'bigint' | 'long';
  /** 'keep' decodes a symbol to a RubySymbol. */
  symbols?: 'string' | 'keep';
  /** 'wrap' decodes every float to a Float, so that 1.0 is written back as 1.0. */
  numbers?: 'plain' | 'wrap';
  /** 'map' decodes every map to a Map, not only one with keys other than strings. */
  maps?: 'object' | 'map';
  /** 'exact' decodes a time to a Timestamp, which has nanoseconds and an offset. */
  times?: 'date' | 'exact';
  /** 'raw' decodes every regular expression to a RawRegexp. */
  regexps?: 'native' | 'raw';
  /** 'copy' makes a tree, in both directions: shared values are copied within the limits, and a cycle is refused. */
  references?: 'keep' | 'copy';
  /** Decode to classes that keep every kind: symbols, floats, times, regexps, encodings and Ruby's annotations. */
  exact?: boolean;
  /** For a key `__proto__`. Default: 'ignore', which keeps it as an own property. */
  onProtoPoisoning?: PoisoningAction;
  /** For a key `constructor` whose value has a key `prototype`. Default: 'ignore'. */
  onConstructorPoisoning?: PoisoningAction;
  /** Called with each decoded object, innermost first. A result other than undefined takes its place. */
  onObject?: (object: object) => unknown;
  /** Encode without the members whose value is undefined, a function or a symbol, as `JSON.stringify` does. */
  omitUndefined?: boolean;
  /** Whether an Error is encoded with its stack. Default: only to formats that hold errors. */
  stacks?: boolean;
  /** Gives what to encode for a function, a unique symbol or an instance of an unknown class; undefined to decline. */
  fallback?: (value: unknown) => unknown;
  types?: readonly CustomType[];
  constants?: readonly Constant[];
}

export type ResolvedValueOptions = ResolvedOptions & ValueOptions;
