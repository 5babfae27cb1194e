// Helpers that inspect a route's schemas. Validation stays with Ajv, and serialization with fast-json-stringify.
import type { Keywords, LocatedSchema, RefResolver } from '../../codecs/index.js';

export type { Keywords };

export function isKeywords(value: unknown): value is Keywords {
  return typeof value === 'object' && value !== null;
}

export function typesOf({ type }: Keywords): readonly unknown[] {
  return type === undefined ? [] : [type].flat();
}

/**
 * The plugin also accepts OpenAPI's formats `byte` and `binary`, which route schemas commonly use. The schema compiler
 * in codecs/ accepts only `contentEncoding`, so such a field is a string to a schema-bound format. Both behaviours are
 * released, so they stay different.
 */
export function declaresBytes({ contentEncoding, format }: Keywords): boolean {
  return contentEncoding === 'base64' || format === 'byte' || format === 'binary';
}

export function declaresTime({ format }: Keywords): boolean {
  return format === 'date-time';
}

/** Returns the schema and every object inside it. */
export function objectsIn(schema: Keywords): Set<Keywords> {
  const found = new Set([schema]);
  for (const object of found) for (const inner of Object.values(object)) if (isKeywords(inner)) found.add(inner);
  return found;
}

/** Returns every object inside a schema and inside the schemas that it may refer to. */
export function reachableFrom(start: LocatedSchema, resolver: RefResolver): LocatedSchema[] {
  const found = new Map([[start.schema, start]]);
  for (const { schema, resource } of found.values()) {
    const children = Object.values(schema)
      .filter(isKeywords)
      .map((inner) => resource.locate(inner));
    const targets = typeof schema.$ref === 'string' ? resolver.candidates(schema.$ref, resource) : [];
    for (const next of [...children, ...targets]) if (!found.has(next.schema)) found.set(next.schema, next);
  }
  return [...found.values()];
}
