import type { EbjsSettings } from '../../formats/ebjs/settings.js';
import type { TlpackSettings } from '../../formats/tlpack/settings.js';
import { PolywireError, quote } from '../base/errors.js';
import { DEFAULT_LIMITS, type Limits, resolveLimits } from '../base/limits.js';
import type { Losses } from '../base/losses.js';
import type { Schema } from '../transform/schema/types.js';
import { VALUE_OPTIONS, type ValueOptions } from '../values/options.js';

export type OptionSpec =
  | { readonly type: 'boolean' | 'string' | 'list'; readonly description: string }
  | { readonly type: 'choice'; readonly values: readonly string[]; readonly description: string };

/** Each is a query parameter, a media type parameter and a flag (in kebab case), and a library option. */
export const OPTIONS = {
  strict: { type: 'boolean', description: 'Refuse any conversion that has a loss' },
  pretty: { type: 'boolean', description: 'Indent text formats' },
  keys: { type: 'choice', values: ['symbol'], description: 'Write string map keys as Ruby symbols' },
  strings: {
    type: 'choice',
    values: ['text', 'binary'],
    description: 'How to read Marshal strings that have no encoding',
  },
  bigints: { type: 'choice', values: ['string'], description: 'Write integers beyond ±(2^53−1) as JSON strings' },
  input: { type: 'choice', values: ['base64', 'hex'], description: 'The input bytes travel as text' },
  output: { type: 'choice', values: ['base64', 'hex'], description: 'The output bytes travel as text' },
  charset: { type: 'string', description: 'The character set of text input, where it is not UTF-8 and has no BOM' },
  select: { type: 'string', description: 'Convert only this JSON Pointer' },
  sequence: { type: 'boolean', description: 'Concatenated binary values or YAML documents stand for an array' },
  schema: { type: 'string', description: 'The name of the schema to use' },
  missing: { type: 'choice', values: ['null', 'omit'], description: 'What a missing field reads as (unspoken)' },
  unwrap: { type: 'choice', values: ['rails-cache'], description: 'Read the value inside a Rails cache entry' },
  safe: { type: 'boolean', description: 'Refuse Ruby classes other than the value classes and those allowed by name' },
  allowClass: { type: 'list', description: 'Further Ruby classes and modules to let pass; implies safe' },
  checksum: { type: 'boolean', description: 'Append a checksum (tagged, tlpack)' },
  dictionary: { type: 'string', description: 'The name of a pre-shared dictionary (tagged, tlpack)' },
  gzip: { type: 'boolean', description: 'Compress each string value (tlpack)' },
  stringMode: { type: 'choice', values: ['utf8', 'binary'], description: 'Which strings are text (marshal-json)' },
  instanceVarPrefix: {
    type: 'string',
    description: 'What stands for the @ of instance variables (marshal-json, values)',
  },
  form: {
    type: 'choice',
    values: ['prefixed', 'typed'],
    description: 'The __symbol__ or the __type/__value form (marshal-json)',
  },
} as const satisfies Record<string, OptionSpec>;

type ValueOf<Spec> = Spec extends { values: readonly (infer Choice)[] }
  ? Choice
  : Spec extends { type: 'boolean' }
    ? boolean
    : Spec extends { type: 'list' }
      ? readonly string[]
      : string;

/** The options of the table: plain data that a client may choose. */
export type WireOptions = { -readonly [Name in keyof typeof OPTIONS]?: ValueOf<(typeof OPTIONS)[Name]> };

/** What only the program sets, never a client. */
export interface Settings {
  limits?: Partial<Limits>;
  /** Schemas that `schema` and `$ref` can name by `$id`. */
  schemas?: readonly Schema[];
  /** Word lists that `dictionary` can name. */
  dictionaries?: Readonly<Record<string, readonly string[]>>;
  tlpack?: TlpackSettings;
  ebjs?: EbjsSettings;
  /** Called once after a call that had losses. This is how `encode` and `decode` report them. */
  onLosses?: (losses: Losses) => void;
}

export interface Options extends Omit<WireOptions, 'schema'>, Settings, ValueOptions {
  /** A schema, or the `$id` of one in `schemas`. */
  schema?: string | Schema;
}

export interface ResolvedOptions extends Options {
  limits: Limits;
}

/** What an option outside the table must be: one of a list of values, or of a type. */
export type Expectation = readonly string[] | 'boolean' | 'function' | 'object' | 'array';

const SETTINGS: Record<keyof Settings, Expectation> = {
  limits: 'object',
  schemas: 'array',
  dictionaries: 'object',
  tlpack: 'object',
  ebjs: 'object',
  onLosses: 'function',
};

const EXPECTATIONS = new Map<string, Expectation | 'string' | 'list'>([
  ...Object.entries(OPTIONS).map(([name, spec]) => [name, spec.type === 'choice' ? spec.values : spec.type] as const),
  ...Object.entries(SETTINGS),
  ...Object.entries(VALUE_OPTIONS),
]);

/** Every key is present, so that all resolved options share one hidden class. */
export const DEFAULT_OPTIONS: ResolvedOptions = {
  ...Object.fromEntries([...EXPECTATIONS.keys()].map((name) => [name, undefined])),
  limits: DEFAULT_LIMITS,
};

function meets(value: unknown, expected: Expectation | 'string' | 'list'): boolean {
  if (typeof expected !== 'string') return expected.includes(value as string);
  if (expected === 'list') return Array.isArray(value) && value.every((item) => typeof item === 'string');
  if (expected === 'array') return Array.isArray(value);
  return typeof value === expected && value !== null;
}

export function unknownOption(name: string, valid: Iterable<string>): PolywireError {
  return new PolywireError('invalid-option', `Unknown option ${quote(name)}. Valid options: ${[...valid].join(', ')}`);
}

export function invalidValue(name: string, value: unknown, expected: Expectation | 'string' | 'list'): PolywireError {
  const wanted = expected === 'boolean' ? ['true', 'false'] : expected;
  const advice = typeof wanted === 'string' ? `Expected type: ${wanted}` : `Valid values: ${wanted.join(', ')}`;
  const shown = typeof value === 'string' ? quote(value) : `of type ${value === null ? 'null' : typeof value}`;
  return new PolywireError('invalid-option', `Invalid value ${shown} for the option ${name}. ${advice}`);
}

/** Checks `given` and lays it over `base`. `from` and `to` are the caller's to look at, where `withFormats` is set. */
export function resolveOptions(
  base: ResolvedOptions,
  given: Options | undefined,
  withFormats = false,
): ResolvedOptions {
  let resolved = base;
  for (const name in given) {
    if (withFormats && (name === 'from' || name === 'to')) continue;
    const expected = EXPECTATIONS.get(name);
    if (expected === undefined)
      throw unknownOption(name, [...(withFormats ? ['from', 'to'] : []), ...EXPECTATIONS.keys()]);
    const value = given[name as keyof Options];
    if (value === undefined) continue;
    if (!meets(value, expected) && !(name === 'schema' && meets(value, 'object')))
      throw invalidValue(name, value, expected);
    if (resolved === base) resolved = { ...base };
    if (name === 'limits') resolved.limits = resolveLimits(base.limits, value as Partial<Limits>);
    else (resolved as unknown as Record<string, unknown>)[name] = value;
  }
  return resolved;
}
