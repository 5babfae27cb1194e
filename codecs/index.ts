// The engine with the built-in formats. Code outside codecs/ imports this file and no other.
import type { Limits as CoreLimits } from './core/base/limits.js';
import { adaptFormat, type CustomFormat } from './core/engine/custom-format.js';
import { Engine, type EngineOptions } from './core/engine/engine.js';
import { Registry } from './core/engine/registry.js';
import type { Format } from './core/format/format.js';
import { optionParser } from './core/format/option-text.js';
import * as formats from './formats/index.js';

type BuiltInFormat = (typeof formats)[keyof typeof formats];
/** Inferring from a parameter position turns the union of the formats into the intersection of their options. */
type FormatOptions = (
  BuiltInFormat extends infer One
    ? One extends Format<infer Own>
      ? (options: Own) => void
      : never
    : never
) extends (options: infer All) => void
  ? All
  : never;
type SizeLimitName<One> = One extends { sizeLimit?: { name: infer Name extends string } }
  ? string extends Name
    ? never
    : Name
  : never;
type DialectName<One> = One extends { dialects?: Readonly<Record<infer Name extends string, unknown>> }
  ? string extends Name
    ? never
    : Name
  : never;

/** The limits on size and depth, with those that formats add, such as `maxYamlBody` (8 MiB). */
export interface Limits extends CoreLimits, Record<SizeLimitName<BuiltInFormat>, number> {}

/** Every option of the core, of JavaScript values and of the built-in formats. */
export interface Options extends EngineOptions, FormatOptions {
  /**
   * Overrides some of the limits on size and depth. Each member names its default.
   * @example decode('json', body, { limits: { maxDepth: 32 } })
   */
  limits?: Partial<Limits>;
  /**
   * Read and write a format as one family of programs does. It applies to whichever side has it. Default: none.
   * @example decode('yaml', 'mode: 0644', { dialect: 'yaml-1.1' }) // { mode: 420 }
   */
  dialect?: DialectName<BuiltInFormat> | (string & {});
}

function byRank(first: Format, second: Format): number {
  const [left, right] = [first, second].map(({ rank }) => rank ?? Number.MAX_SAFE_INTEGER);
  return left - right || (first.name < second.name ? -1 : 1);
}

/** The built-in formats. */
export const REGISTRY = new Registry(Object.values<Format>(formats).sort(byRank), formats.json);
/** Their options and limits. An application's own formats declare none, so this is true of every engine. */
export const OPTIONS = REGISTRY.options;
export const DEFAULT_LIMITS = OPTIONS.defaults.limits;
export const parseOptions = optionParser(OPTIONS);

export function createEngine(defaults?: Options, customFormats: readonly CustomFormat[] = []): Engine {
  const added = customFormats.map((custom, index) => adaptFormat(custom, index, OPTIONS.defaults));
  return new Engine(REGISTRY.with(added), defaults);
}

export { type Advice, type Audience, withAdvice } from './core/base/advice.js';
export { Budget, Cost } from './core/base/budget.js';
export { asBuffer } from './core/base/bytes.js';
export { toUtf8 } from './core/base/charsets.js';
export {
  adviceOf,
  CodecError,
  type CodecErrorCode,
  categoryOf,
  type ErrorCategory,
  type Place,
  placeOf,
  quote,
} from './core/base/errors.js';
export { checkLimit, type LimitSpec, limitExceeded, limitValue, MIB } from './core/base/limits.js';
export { addLosses, formatLosses, LOSSES, type Losses, type LossName } from './core/base/losses.js';
export { GzipWriter } from './core/engine/compression/gzip-writer.js';
export { splitFileName } from './core/engine/compression/index.js';
export type { Conversion } from './core/engine/engine.js';
export { inspect } from './core/engine/inspect/inspect.js';
export type { Alternative, InspectedNode, Inspection, Statistics } from './core/engine/inspect/types.js';
export { isSequence } from './core/engine/sequence.js';
export { type Progress, SequenceConverter } from './core/engine/stream/converter.js';
export { StreamDecompressor } from './core/engine/stream/decompressor.js';
export { hasSeveralRecords } from './core/engine/stream/lookahead.js';
export { type ConvertStream, SequenceTransform } from './core/engine/stream/transform.js';
export { type Bytes, decodeInput } from './core/engine/transport.js';
export { invalidValue, optionsFor, type TextOption } from './core/format/option-catalog.js';
export { kebabCase } from './core/format/option-text.js';
export type { Schema } from './core/format/options.js';
export { escapeToken } from './core/tape/pointer.js';
export { checkSchemas } from './core/transform/schema/check.js';
export {
  type Keywords,
  type LocatedSchema,
  locateRoot,
  RefResolver,
  type SchemaResource,
} from './core/transform/schema/refs.js';
export { MAX_SCHEMA_BYTES, untrustedSchema } from './core/transform/schema/untrusted.js';
export * from './core/values/classes.js';
export * as valueClasses from './core/values/classes.js';
export { type Constant, type CustomType, checkCustomTypes, defineType } from './core/values/custom-types.js';
export type { ResolvedValueOptions as ResolvedOptions } from './core/values/option-types.js';
export * from './core/values/ruby-classes.js';
export * as rubyClasses from './core/values/ruby-classes.js';
export type { CoreLimits, CustomFormat, Engine, Format, Registry };
