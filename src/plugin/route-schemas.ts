// Selects which of a route's schemas applies, by the same rules that Fastify uses for JSON.

import type { FastifySchema } from 'fastify';
import type { Format } from '../../codecs/index.js';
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

/** Schema-bound formats are offered only where there is a schema. */
export function formatsFor(formats: readonly Format[], declared: readonly unknown[]): Format[] {
  return formats.filter(
    (format) => !format.schemaBound || declared.some((one) => schemaFor(one, format) !== undefined),
  );
}

/** A body with a `content` map is accepted only in the formats that one of its entries covers. */
export function bodyFormats(formats: readonly Format[], body: unknown): Format[] {
  const content = contentOf(body);
  const covered = (format: Format): boolean => content === undefined || contentKey(content, format) !== undefined;
  return formatsFor(formats, [body]).filter(covered);
}
