// Selects which of a route's schemas applies, by the same rules that Fastify uses for JSON.

import type { FastifyInstance, FastifySchema } from 'fastify';
import { type Engine, type Format, OPTIONS, type Schema } from '../../codecs/index.js';
import { isKeywords, type Keywords } from './schema-keywords.js';

export const JSON_TYPE = 'application/json';

type ByMediaType = Readonly<Record<string, { readonly schema: unknown }>>;

/** Returns the `content` map of a body or response that has one schema for each media type. */
export function contentOf(schema: unknown): ByMediaType | undefined {
  return isKeywords(schema) && isKeywords(schema.content) ? (schema.content as ByMediaType) : undefined;
}

/** Returns the key of the format's entry. A format without an entry of its own uses JSON's. */
export function contentKey(content: ByMediaType, format: Pick<Format, 'mediaTypes'>): string | undefined {
  return [...format.mediaTypes, JSON_TYPE, '*/*'].find((key) => Object.hasOwn(content, key));
}

export function schemaFor(declared: unknown, format: Format): Keywords | undefined {
  const content = contentOf(declared);
  const schema = content === undefined ? declared : content[contentKey(content, format) ?? '']?.schema;
  return isKeywords(schema) ? schema : undefined;
}

/** Returns the response schemas by lower-case status key: `200`, `2xx`, `default`. */
export function responsesOf(schema: FastifySchema | undefined): Map<string, unknown> {
  return new Map(Object.entries(schema?.response ?? {}).map(([status, response]) => [status.toLowerCase(), response]));
}

export function statusKey(responses: ReadonlyMap<string, unknown>, status: number): string | undefined {
  return [String(status), `${Math.floor(status / 100)}xx`, 'default'].find((key) => responses.has(key));
}

/** Returns the schemas of the successful responses. */
export function successesOf(responses: ReadonlyMap<string, unknown>): unknown[] {
  const successes = [...responses].filter(([key]) => key.startsWith('2')).map(([, response]) => response);
  return successes.length === 0 && responses.has('default') ? [responses.get('default')] : successes;
}

const REFERABLE = new WeakMap<FastifyInstance, readonly Schema[]>();

/** Returns the shared schemas of a scope that has started, and the plugin's own. One list is compiled only once. */
export function referableSchemas(scope: FastifyInstance, { defaults }: Engine): readonly Schema[] {
  let schemas = REFERABLE.get(scope);
  if (schemas === undefined) {
    const shared = scope.getSchemas() as Record<string, Schema>;
    const own = (defaults.schemas ?? []).filter((one) => !Object.hasOwn(shared, (one as { $id: string }).$id));
    schemas = [...Object.values(shared), ...own];
    REFERABLE.set(scope, schemas);
  }
  return schemas;
}

/** False if the format is bound to a schema, and the declared body or response has none that it can use. */
export function canUse(format: Format, declared: unknown, schemas: readonly Schema[]): boolean {
  if (!format.schemaBound) return true;
  const schema = schemaFor(declared, format);
  if (schema === undefined) return false;
  try {
    format.checkSchema?.({ ...OPTIONS.defaults, schema, schemas });
    return true;
  } catch {
    // With a compiler of the app's own, the schema can be any object, so this is not always one of our errors.
    return false;
  }
}

/** Schema-bound formats are offered only where they can use a schema. */
export function formatsFor(
  formats: readonly Format[],
  declared: readonly unknown[],
  schemas: readonly Schema[],
): Format[] {
  return formats.filter((format) => !format.schemaBound || declared.some((one) => canUse(format, one, schemas)));
}

/** A body with a `content` map is accepted only in the formats that one of its entries covers. */
export function bodyFormats(formats: readonly Format[], body: unknown, schemas: readonly Schema[]): Format[] {
  const content = contentOf(body);
  const covered = (format: Format): boolean => content === undefined || contentKey(content, format) !== undefined;
  return formatsFor(formats, [body], schemas).filter(covered);
}
