// Putting decoded members on an object without ever reaching its prototype.
import type { Context } from '../../format/context.js';
import type { Tape } from '../../tape/tape.js';
import type { ResolvedValueOptions } from '../option-types.js';

/** Assigning to one of these could call a setter, or fail where Object.prototype is frozen. */
const INHERITED = new Set(Object.getOwnPropertyNames(Object.prototype));
/** By length, a bit for the first letter of each: most keys are ruled out without being hashed. */
const INITIALS = new Int32Array(32);
for (const name of INHERITED) INITIALS[name.length & 31] |= 1 << name.charCodeAt(0);
const ARRAY_INDEX = /^(0|[1-9]\d{0,9})$/;
const NINE = '9'.charCodeAt(0);
const HIGHEST_ARRAY_INDEX = 2 ** 32 - 2;

export function isInherited(key: string): boolean {
  return key !== '' && (INITIALS[key.length & 31] & (1 << key.charCodeAt(0))) !== 0 && INHERITED.has(key);
}

export function mayBeSmallIndex(key: string): boolean {
  return key.length >= 2 && key.length <= 4 && key.charCodeAt(0) <= NINE;
}

/**
 * For the one key "1000", V8 would make room for 1,500 elements: 12 KB from 7 bytes of input. An object that has
 * ever had a huge index keeps its elements in a hash table instead. `children` is the size of the whole map.
 */
export function keepSparse(object: object, key: string, children: number): void {
  if (!(Number(key) > children + 16) || HIGHEST_ARRAY_INDEX in object) return;
  (object as unknown[])[HIGHEST_ARRAY_INDEX] = undefined;
  delete (object as unknown[])[HIGHEST_ARRAY_INDEX];
}

export function define(object: object, key: string, value: unknown, enumerable = true): void {
  Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}

/** Whether a member may stay, by the options against poisoning. `slot` is its value's. */
export function admits(
  context: Context,
  options: ResolvedValueOptions,
  key: string,
  value: unknown,
  tape: Tape,
  slot: number,
): boolean {
  const hasPrototype = (): boolean => typeof value === 'object' && value !== null && Object.hasOwn(value, 'prototype');
  let action: ResolvedValueOptions['onProtoPoisoning'];
  if (key === '__proto__') action = options.onProtoPoisoning;
  else if (key === 'constructor' && hasPrototype()) action = options.onConstructorPoisoning;
  if (action === 'error')
    throw context.refusal('Object contains forbidden prototype property', tape, slot, 'forbidden-key');
  if (action === 'remove') context.lose('property-dropped', tape, slot);
  return action !== 'remove';
}

/** Whether an object would list the string keys of this MAP in their order: it puts array indexes first, ascending. */
export function keepsOrder(tape: Tape, map: number): boolean {
  let lastIndex = -1;
  for (let key = map + 1, end = tape.after(map); key < end; key = tape.after(key + 1)) {
    const text = tape.resolve(key);
    const first = tape.workspace.bytes[tape.address(text)];
    const digits = first <= NINE && tape.byteLength(text) <= 10 ? tape.text(text, 'latin1') : '';
    const index = ARRAY_INDEX.test(digits) && Number(digits) <= HIGHEST_ARRAY_INDEX ? Number(digits) : Infinity;
    if (index < lastIndex) return false;
    lastIndex = index;
  }
  return true;
}

/** Counts what became of the keys of a MAP when they were assigned to `object`. */
export function countKeyLosses(context: Context, tape: Tape, map: number, object: object): void {
  if (!keepsOrder(tape, map)) context.lose('key-order', tape, map);
  if (Object.keys(object).length * 2 === tape.count(map)) return;
  const keys = new Set<string>();
  for (let key = map + 1, end = tape.after(map); key < end; key = tape.after(key + 1)) {
    const { size } = keys;
    if (keys.add(tape.text(key)).size === size) context.lose('duplicate-key', tape, key);
  }
}
