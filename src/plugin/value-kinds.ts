// Recognises the JavaScript values that polywire keeps as a kind of their own, and that JSON lacks.
import Long from 'long';
import { Float, type ResolvedOptions, rubyClasses, valueClasses } from '../../codecs/index.js';

export type ExactNumber = bigint | Long | Float;

const CLASSES = new Set<unknown>([Map, Set, RegExp, Date, ...Object.values({ ...valueClasses, ...rubyClasses })]);

export function isExactNumber(value: unknown): value is ExactNumber {
  if (typeof value === 'bigint' || value instanceof Float) return true;
  // Every copy of the `long` package sets `__isLong__` on its prototype. An own property of that name may be input.
  return Long.isLong(value) && !Object.hasOwn(value, '__isLong__');
}

export function nearestNumber(exact: ExactNumber): number {
  return Number(Long.isLong(exact) ? String(exact) : exact);
}

export function isBuiltInKind(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return ArrayBuffer.isView(value) || CLASSES.has(Object.getPrototypeOf(value)?.constructor);
}

export function isRegistered(value: object, { types = [], constants = [] }: ResolvedOptions): boolean {
  return types.some((type) => value instanceof type.class) || constants.some((constant) => constant.value === value);
}

/** False for a buffer whose own `toString` decides what a `string` schema shows of it. */
export function isPlainBytes(value: unknown): value is Uint8Array {
  if (!(value instanceof Uint8Array)) return false;
  return value.toString === Buffer.prototype.toString || value.toString === Uint8Array.prototype.toString;
}
