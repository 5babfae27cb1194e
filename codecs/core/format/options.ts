// The options that the core itself acts on. A format declares its own in its folder.
import type { Limits } from '../base/limits.js';
import type { Losses } from '../base/losses.js';
import * as applies from './applicability.js';
import type { OptionTable } from './option-spec.js';

/** A JSON Schema, written by hand or by a builder such as TypeBox. docs/schemas.md lists the keywords that count. */
export type Schema = object;

export interface CoreOptions {
  /**
   * Refuse any conversion that has a loss, and name the first loss and its place. Default: false.
   * @example convert(dump, { from: 'marshal', to: 'json', strict: true }) // throws on a symbol
   */
  strict?: boolean;
  /**
   * Indent text formats. Default: false.
   * @example encode('json', { id: 7 }, { pretty: true })
   */
  pretty?: boolean;
  /**
   * Indent text formats by this many spaces a level, from 0 to 8. It implies `pretty`, except that 0 gives compact JSON.
   * Default: 2 with `pretty`.
   * @example encode('json', { id: 7 }, { indent: 4 })
   */
  indent?: number;
  /**
   * Write string map keys as Ruby symbols, where the target has symbols. Default: they stay strings.
   * @example encode('marshal', { id: 7 }, { keys: 'symbol' }) // {:id=>7}
   */
  keys?: 'symbol';
  /**
   * How to read strings that have no encoding, as in Marshal. Default: as bytes, except that plain JSON and YAML get
   * text where the bytes are valid UTF-8. `text` also applies to MessagePack's bin and CBOR's byte strings.
   * @example decode('marshal', dump, { strings: 'text' })
   */
  strings?: 'text' | 'binary';
  /**
   * Write integers beyond ±(2^53−1) as strings, in JSON and ebjs. Default: as numbers, with every digit.
   * @example encode('json', 2n ** 60n, { bigints: 'string' }) // "1152921504606846976"
   */
  bigints?: 'string';
  /**
   * Sort the keys of every map by their code points, as `jq --sort-keys` does. Default: false.
   * @example convert('{"b":1,"a":2}', { from: 'json', to: 'json', sortKeys: true }) // {"a":2,"b":1}
   */
  sortKeys?: boolean;
  /**
   * Read whole floats up to ±2^53 as integers, for senders that have one type of number. Default: they stay floats.
   * @example convert('[1.0,1.5]', { from: 'json', to: 'json', wholeFloats: 'integer' }) // [1,1.5]
   */
  wholeFloats?: 'integer';
  /**
   * Where the target has no references, write `{"$ref":"/pointer"}` at the place where a value contains itself.
   * Default: such a value is refused.
   * @example convert(dump, { from: 'marshal', to: 'json', cycles: 'ref' }) // {"user":{"self":{"$ref":"/user"}}}
   */
  cycles?: 'ref';
  /**
   * The input is text that encodes the bytes: base64, hex, a string literal as Python, Ruby or redis-cli print it, or
   * with `auto` any pasted form that has only one reading. Default: the input is the bytes themselves.
   * @example decode('msgpack', '81a2696407', { input: 'hex' }) // { id: 7 }
   */
  input?: 'base64' | 'hex' | 'escaped' | 'auto';
  /**
   * Return text that encodes the bytes. Default: the bytes themselves.
   * @example encode('msgpack', { id: 7 }, { output: 'hex' }) // 81a2696407
   */
  output?: 'base64' | 'hex';
  /**
   * Compress the result, before `output` turns it into text. Default: no compression.
   * @example encode('json', { id: 7 }, { compress: 'gzip' })
   */
  compress?: 'gzip';
  /**
   * The character set of text input. A byte order mark overrides it. Default: UTF-8, UTF-16 or UTF-32, as detected.
   * @example decode('json', bytes, { charset: 'windows-1252' })
   */
  charset?: string;
  /**
   * Convert only the value at this JSON Pointer. Default: the whole document.
   * @example decode('json', '{"a":[7]}', { select: '/a/0' }) // 7
   */
  select?: string;
  /**
   * Concatenated binary values, JSON values or YAML documents stand for an array. Default: false.
   * @example decode('msgpack', Buffer.of(1, 2), { sequence: true }) // [1, 2]
   */
  sequence?: boolean;
  /**
   * A JSON Schema, or the `$id` of one in `schemas`. Default: none.
   * @example encode('unspoken', user, { schema: 'User', schemas: [userSchema] })
   */
  schema?: string | Schema;
  /**
   * Refuse every class other than the value classes and those in `allowClass`. Default: false.
   * @example convert(upload, { from: 'typed-json', to: 'marshal', safe: true })
   */
  safe?: boolean;
  /**
   * Further classes and modules to let pass. It implies `safe`. Default: none.
   * @example convert(upload, { from: 'typed-json', to: 'marshal', allowClass: ['User'] })
   */
  allowClass?: readonly string[];
  /**
   * Overrides some of the limits on size and depth. Each member names its default.
   * @example decode('json', body, { limits: { maxDepth: 32 } })
   */
  limits?: Partial<Limits>;
  /**
   * The schemas that `schema` and `$ref` can name by `$id`. Default: none.
   * @example createPolywire({ schemas: [{ $id: 'User', type: 'object', properties: { id: { type: 'integer' } } }] })
   */
  schemas?: readonly Schema[];
  /**
   * The word lists that `dictionary` can name. Default: none.
   * @example createPolywire({ dictionaries: { shop: ['price', 'quantity'] } })
   */
  dictionaries?: Readonly<Record<string, readonly string[]>>;
  /**
   * Called once after a call that had losses. This is how `encode` and `decode` report them. Default: none.
   * @example encode('json', new Date(), { onLosses: console.warn }) // { 'time-to-string': 1 }
   */
  onLosses?: (losses: Losses) => void;
}

/** Options that were checked and combined with the defaults. */
export interface ResolvedOptions extends CoreOptions {
  limits: Limits;
  /** The formats declare its values. */
  dialect?: string;
}

const DEFAULT_INDENT = 2;

/** The spaces for each level of nesting, or 0 for compact text. `pretty: false` overrides `indent`. */
export function indentOf({ pretty, indent }: CoreOptions): number {
  return pretty ? (indent ?? DEFAULT_INDENT) : 0;
}

export const CORE_OPTIONS: OptionTable<CoreOptions> = {
  strict: {
    type: 'boolean',
    side: 'both',
    documentSpecific: true,
    guards: 'losses',
    description: 'Refuse any conversion that has a loss',
    details: 'The error names the first [loss](losses.md) and its place',
  },
  pretty: {
    type: 'boolean',
    side: 'write',
    appliesTo: applies.withOptionalIndentation,
    appliesToJson: true,
    description: 'Indent text formats',
    details: 'NDJSON stays at one line a value',
  },
  indent: {
    type: 'integer',
    max: 8,
    hasCommonName: true,
    side: 'write',
    appliesTo: applies.withIndentation,
    description: 'Indent text formats by this many spaces a level; implies pretty',
    details: 'The default is 2. With 0, JSON is compact',
  },
  keys: {
    type: 'choice',
    values: ['symbol'],
    side: 'write',
    appliesTo: applies.withSymbols,
    description: 'Write string map keys as Ruby symbols',
    details:
      'It applies where the target has symbols. Members of a `Set` and keys of a `HashWithIndifferentAccess` stay strings',
  },
  strings: {
    type: 'choice',
    values: ['text', 'binary'],
    side: 'read',
    appliesTo: applies.withBytes,
    description: 'How to read strings that have no encoding',
    details:
      "By default Marshal's are bytes, except that plain JSON and YAML get text where they are valid UTF-8. " +
      "With `text` they are text in every target, where valid, and so are MessagePack's bin and CBOR's byte strings",
  },
  bigints: {
    type: 'choice',
    values: ['string'],
    side: 'write',
    appliesTo: applies.withQuotedIntegers,
    appliesToJson: true,
    description: 'Write integers beyond ±(2^53−1) as strings, in JSON and ebjs',
  },
  sortKeys: {
    type: 'boolean',
    side: 'write',
    description: 'Sort the keys of every map, as jq does',
    details: 'Text is in the order of its code points. See [sorted keys](formats.md#sorted-keys)',
  },
  wholeFloats: {
    type: 'choice',
    values: ['integer'],
    side: 'read',
    description: 'Read whole floats up to ±2^53 as integers',
    details: 'It is for senders that have one type of number, and is no loss. `-0.0` stays a float',
  },
  cycles: {
    type: 'choice',
    values: ['ref'],
    hasCommonName: true,
    side: 'write',
    appliesTo: applies.withoutCycles,
    description: 'Write {"$ref":"/pointer"} where a value contains itself',
    details: 'It applies where the target has no references. See [cycles](formats.md#cycles)',
  },
  input: {
    type: 'choice',
    values: ['base64', 'hex', 'escaped', 'auto'],
    side: 'input',
    inStreams: 'refused',
    appliesToJson: true,
    description: 'The input bytes travel as text',
    details:
      '`escaped` is a string literal of Python, Ruby or redis-cli. `auto` is any [pasted form](input.md#pasted-bytes) that has only one reading',
  },
  output: {
    type: 'choice',
    values: ['base64', 'hex'],
    side: 'write',
    inStreams: 'refused',
    appliesToJson: true,
    description: 'The output bytes travel as text',
  },
  compress: {
    type: 'choice',
    values: ['gzip'],
    hasCommonName: true,
    side: 'write',
    documentSpecific: true,
    description: 'Compress the result',
    details: '[Compressed input](input.md#compressed-input) needs no option',
  },
  charset: {
    type: 'string',
    side: 'input',
    appliesTo: applies.toText,
    description: 'The character set of text input, where it is not UTF-8 and has no BOM',
    details: 'UTF-8, UTF-16 and UTF-32 are recognised without it. A byte order mark overrides this option',
  },
  select: {
    type: 'string',
    side: 'both',
    inStreams: 'per-record',
    documentSpecific: true,
    appliesToJson: true,
    description: 'Convert only this JSON Pointer',
    details:
      'The pointer names what plain JSON would show, so `/user/name` finds `:user` and `@name`, and `/user/$class` ' +
      'finds the class. A key that is a time or a container is named by its position, as `(key 0)`',
  },
  sequence: {
    type: 'boolean',
    side: 'both',
    appliesTo: applies.withOptionalSequences,
    inStreams: 'implied',
    documentSpecific: true,
    description: 'Concatenated binary values, JSON values or YAML documents stand for an array',
    details: 'It applies to whichever side has sequences. See [streams](streams.md)',
  },
  schema: {
    type: 'string',
    orObject: true,
    side: 'both',
    inStreams: 'per-record',
    documentSpecific: true,
    description: 'The name of the schema to use',
    details: 'See [schemas](schemas.md)',
  },
  safe: {
    type: 'boolean',
    side: 'read',
    appliesTo: applies.withClasses,
    guards: 'classes',
    description: "Refuse classes other than Ruby's value classes and those allowed by name",
    details: 'See [security](security.md)',
  },
  allowClass: {
    type: 'list',
    side: 'read',
    appliesTo: applies.withClasses,
    guards: 'classes',
    description: 'Further classes and modules to let pass; implies safe',
    details: 'A name matches in any language',
  },
  limits: { type: 'object', libraryOnly: true },
  schemas: { type: 'array', libraryOnly: true },
  dictionaries: { type: 'object', libraryOnly: true },
  onLosses: { type: 'function', libraryOnly: true },
};
