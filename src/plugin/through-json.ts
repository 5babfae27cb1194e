// Filters a value by passing it through the app's JSON serializer, so that no format sees what the serializer strips.
import type { LocatedSchema } from '../../codecs/index.js';
import type { Serializer } from './internals.js';
import { declaresBytes, declaresTime, isKeywords, type Keywords } from './schema-keywords.js';
import { isPlainBytes } from './value-kinds.js';

export type Filter = (value: unknown) => unknown;

/**
 * Restores a Date or bytes wherever the serializer wrote exactly that value as text. A value only ever replaces its own
 * text, so nothing that was stripped can reappear.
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
        if (bytes && isPlainBytes(value) && text === value.toString()) copy[key] = value;
      } else if (isKeywords(text)) {
        const shown: unknown = typeof value.toJSON === 'function' ? value.toJSON() : value;
        if (isKeywords(shown)) pending.push([text, shown]);
      }
    }
  }
  return top.value;
}

/**
 * `schemas` are those that the serializer uses. Times and bytes keep their types if any of the schemas declares them.
 */
export function throughJson(serialize: Serializer, parse: Filter, schemas: readonly LocatedSchema[]): Filter {
  const times = schemas.some(({ schema }) => declaresTime(schema));
  const bytes = schemas.some(({ schema }) => declaresBytes(schema));
  if (!times && !bytes) return (value) => parse(serialize(value));
  return (value) => restore(parse(serialize(value)), value, times, bytes);
}
