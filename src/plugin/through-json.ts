// Filtering by the app's own JSON serializer: whatever it strips is gone before any other format sees the value.
import type { LocatedSchema } from '../../codecs/index.js';
import type { Serializer } from './internals.js';
import { declaresBytes, declaresTime, isKeywords, type Keywords } from './schema-refs.js';

export type Filter = (value: unknown) => unknown;

/**
 * Puts a Date or bytes back wherever the serializer wrote that very value as text. A value is put back only in place
 * of its own text, so nothing that was stripped can return.
 */
function restore(written: unknown, original: unknown, times: boolean, bytes: boolean): unknown {
  const top: Record<string, unknown> = { value: written };
  const pending: [Record<string, unknown>, Keywords][] = [[top, { value: original }]];
  for (const [copy, source] of pending) {
    for (const key of Object.keys(copy)) {
      const text = copy[key];
      const value = source[key];
      if (!isKeywords(value)) continue;
      if (value instanceof Date) {
        if (times && text === value.toJSON()) copy[key] = value;
      } else if (value instanceof Uint8Array) {
        if (bytes && text === value.toString()) copy[key] = value;
      } else if (isKeywords(text)) {
        const shown: unknown = typeof value.toJSON === 'function' ? value.toJSON() : value;
        if (isKeywords(shown)) pending.push([text, shown]);
      }
    }
  }
  return top.value;
}

/** `schemas` are those that the serializer obeys: times and bytes keep their kinds if any of them declares such. */
export function throughJson(serialize: Serializer, parse: Filter, schemas: readonly LocatedSchema[]): Filter {
  const times = schemas.some(({ schema }) => declaresTime(schema));
  const bytes = schemas.some(({ schema }) => declaresBytes(schema));
  if (!times && !bytes) return (value) => parse(serialize(value));
  return (value) => restore(parse(serialize(value)), value, times, bytes);
}
