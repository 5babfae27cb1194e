// How the core and the formats declare their options. Flags, query parameters, OpenAPI and the manual's table are all
// assembled from these declarations, and no other code keeps a list of options.
import type { FormatTest } from './applicability.js';

/**
 * The part of a conversion that an option acts on.
 *
 * - `input`: it says how the input's bytes are wrapped or encoded, so it is true of one message only.
 * - `read`, `write`: it changes how the source is read, or how the target is written.
 */
export type Side = 'input' | 'read' | 'write' | 'both';

interface Traits {
  /** One line without a full stop, for help texts. */
  readonly description: string;
  /** Further sentences for the manual, in Markdown with links relative to docs/. */
  readonly details?: string;
  readonly side: Side;
  /** For an option of the core: whether it has an effect with this format on its side. By default it always has. */
  readonly appliesTo?: FormatTest;
  /**
   * In a stream the option is an error (`refused`), is always in effect (`implied`), or applies to each record where
   * it would otherwise apply to the whole sequence (`per-record`). By default it means the same as in a document.
   */
  readonly inStreams?: 'refused' | 'implied' | 'per-record';
  /** The user chooses it with one document in mind, so it must not be applied to another, such as an error report. */
  readonly documentSpecific?: boolean;
  /**
   * As a media type parameter, it makes the plugin and the proxy re-encode plain JSON that they would leave alone. Give
   * this to no further option: clients may already send its name to mean something else, as Django's do with `indent`.
   */
  readonly appliesToJson?: boolean;
  /**
   * It makes a conversion refuse something, which this word names. Once a program has enabled one of the options that
   * guard against the same thing, its clients can change none of them.
   */
  readonly guards?: string;
  /**
   * Clients may already send a media type parameter of this name for a purpose of their own. So the plugin and the proxy
   * pass over a value that is not valid for the option.
   */
  readonly hasCommonName?: boolean;
  /** Setting it says that the source is the format that declares it. */
  readonly impliesSource?: boolean;
  readonly libraryOnly?: undefined;
}

export type Choice = { readonly type: 'choice'; readonly values: readonly string[] };

/** An option whose value can be written as text, so that a client or a flag can set it. */
export type TextOptionSpec = Traits &
  (
    | Choice
    | { readonly type: 'boolean' | 'list' }
    /** A whole number from 0 to `max`. */
    | { readonly type: 'integer'; readonly max: number }
    /**
     * With `orObject`, a program may pass the object itself in place of its name. `maxLength` limits a value that is
     * given as text, for an option that a conversion repeats many times.
     */
    | { readonly type: 'string'; readonly orObject?: boolean; readonly maxLength?: number }
  );

/** An option that only a program can set. Its doc comment describes it. */
export type LibraryOptionSpec = {
  readonly libraryOnly: true;
  /**
   * Its value is plain data, so the server and the command read it from a JSON file at start. `check` throws on a
   * fault.
   */
  readonly file?: { readonly description: string; check(value: object): void };
} & (Choice | { readonly type: 'boolean' | 'function' | 'object' | 'array' });

export type OptionSpec = TextOptionSpec | LibraryOptionSpec;

/** One declaration for each member of an options interface. */
export type OptionTable<Values> = { readonly [Name in keyof Values & string]: OptionSpec };
