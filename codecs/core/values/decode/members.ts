// Helpers that assign decoded members to an object without ever touching its prototype.
import { hashKeyOf } from '../../base/hash-keys.js';
import type { Context } from '../../format/context.js';
import type { Tape } from '../../tape/tape.js';
import type { ResolvedValueOptions } from '../option-types.js';

/** Assigning to one of these could call a setter, or fail where Object.prototype is frozen. */
const INHERITED = new Set(Object.getOwnPropertyNames(Object.prototype));
/** For each name length, a bit mask of the first letters in INHERITED. It rules out most keys without hashing them. */
const INITIALS = new Int32Array(32);
for (const name of INHERITED) INITIALS[name.length & 31] |= 1 << name.charCodeAt(0);
const ARRAY_INDEX = /^(0|[1-9]\d{0,9})$/;
const NINE = '9'.charCodeAt(0);
const MAX_ARRAY_INDEX = 2 ** 32 - 2;

export function isInherited(key: string): boolean {
  return key !== '' && (INITIALS[key.length & 31] & (1 << key.charCodeAt(0))) !== 0 && INHERITED.has(key);
}

export function mayBeSmallIndex(key: string): boolean {
  return key.length >= 2 && key.length <= 4 && key.charCodeAt(0) <= NINE;
}

/**
 * Forces sparse storage if `key` is an index far beyond `children`, the child count of the whole map. For the single
 * key "1000", V8 would allocate 1,500 elements: 12 KB from 7 bytes of input. An object that has ever had a huge index
 * stores its elements in a hash table instead.
 */
export function keepSparse(object: object, key: string, children: number): void {
  if (!(Number(key) > children + 16) || MAX_ARRAY_INDEX in object) return;
  (object as unknown[])[MAX_ARRAY_INDEX] = undefined;
  delete (object as unknown[])[MAX_ARRAY_INDEX];
}

export function define(object: object, key: string, value: unknown, enumerable = true): void {
  Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}

function hasPrototypeKey(value: unknown): boolean {
  if (value instanceof Map) return value.has('prototype');
  return typeof value === 'object' && value !== null && Object.hasOwn(value, 'prototype');
}

/**
 * Applies the prototype poisoning options: returns false if the member must be dropped, or throws. `slot` is the slot
 * of the member's value.
 */
export function allowsMember(
  context: Context,
  options: ResolvedValueOptions,
  key: string,
  value: unknown,
  tape: Tape,
  slot: number,
): boolean {
  let action: ResolvedValueOptions['onProtoPoisoning'];
  if (key === '__proto__') action = options.onProtoPoisoning;
  else if (key === 'constructor' && hasPrototypeKey(value)) action = options.onConstructorPoisoning;
  if (action === 'error')
    throw context.refusal('Object contains forbidden prototype property', tape, slot, 'forbidden-key');
  if (action === 'remove') context.lose('property-dropped', tape, slot);
  return action !== 'remove';
}

/**
 * Whether an object would preserve the order of this MAP's string keys. Objects list array indexes first, ascending.
 */
export function keepsOrder(tape: Tape, map: number): boolean {
  let lastIndex = -1;
  for (let key = map + 1, end = tape.after(map); key < end; key = tape.after(key + 1)) {
    const text = tape.resolve(key);
    const first = tape.workspace.bytes[tape.address(text)];
    const digits = first <= NINE && tape.byteLength(text) <= 10 ? tape.text(text, 'latin1') : '';
    const index = ARRAY_INDEX.test(digits) && Number(digits) <= MAX_ARRAY_INDEX ? Number(digits) : Infinity;
    if (index < lastIndex) return false;
    lastIndex = index;
  }
  return true;
}

/** Reports the keys of a MAP that were reordered or overwritten when they were assigned to `object`. */
export function countKeyLosses(context: Context, tape: Tape, map: number, object: object): void {
  if (!keepsOrder(tape, map)) context.lose('key-order', tape, map);
  if (Object.keys(object).length * 2 === tape.count(map)) return;
  const keys = new Set<string>();
  for (let key = map + 1, end = tape.after(map); key < end; key = tape.after(key + 1)) {
    const { size } = keys;
    if (keys.add(hashKeyOf(tape.text(key))).size === size) context.lose('duplicate-key', tape, key);
  }
}
