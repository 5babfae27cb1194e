// Fastify's serializer refuses a value that matches no branch of a union, and a reply that JSON refuses must not be sent
// in any format. It also refuses values that we keep exact, such as a BigInt, so it is shown their nearest JSON values.
import { asBuffer, Timestamp } from '../../codecs/index.js';
import type { Serializer } from './internals.js';
import { isExactNumber, nearestNumber } from './value-kinds.js';

function finite(number: number): number {
  return Number.isNaN(number) ? 0 : Math.max(-Number.MAX_VALUE, Math.min(number, Number.MAX_VALUE));
}

/** A view, not a copy: getters and methods need the real object, and most of its members may never be read. */
function viewOf(object: object): object {
  const member = (key: string | symbol): unknown => {
    const value = Reflect.get(object, key);
    return typeof value === 'function' ? (...args: unknown[]) => standIn(value.apply(object, args)) : standIn(value);
  };
  return new Proxy(
    {},
    {
      get: (_target, key) => (key === 'constructor' ? object.constructor : member(key)),
      ownKeys: () => Object.keys(object),
      getOwnPropertyDescriptor: (_target, key) =>
        Object.hasOwn(object, key) ? { configurable: true, enumerable: true } : undefined,
    },
  );
}

function standIn(value: unknown): unknown {
  if (typeof value === 'number') return finite(value);
  if (isExactNumber(value)) return finite(nearestNumber(value));
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (value instanceof Timestamp) return String(value);
  if (value instanceof Uint8Array) return asBuffer(value);
  return Array.isArray(value) ? value.map(standIn) : viewOf(value);
}

/** Throws what the route's serializer throws for this reply, unless the only cause is a kind that JSON lacks. */
export function checkWithSerializer(serialize: Serializer, value: unknown): void {
  try {
    serialize(value);
  } catch {
    serialize(standIn(value));
  }
}
