// JSON Schema describes only JSON's types. Where a body schema constrains a value of another type, the hooks, the
// validator and the handler all get the value's JSON form, because the handler's types come from that schema. Integers
// beyond 2^53 are the exception: the validator sees the nearest number, and everything else the exact integer.

import { isUtf8 } from 'node:buffer';
import { asBuffer } from '../../codecs/index.js';
import type { Constraints } from './body-constraints.js';
import type { Validator } from './internals.js';
import { type ExactNumber, isBuiltInKind, isExactNumber, nearestNumber } from './value-kinds.js';

type Container = Record<string | number, unknown>;

interface Position {
  readonly container: Container;
  readonly key: string | number;
  readonly constraints?: Constraints;
  readonly parent?: Position;
}

interface Substitution {
  readonly position: Position;
  readonly exact: ExactNumber;
  readonly nearest: number;
}

/** Returns the plain JSON form of each value. `pathOf` gives the keys that lead to one of them, for an error. */
export type JsonForms = (values: unknown[], pathOf: (index: number) => string[]) => unknown[];

/** Where the exact numbers are in each body that has some. Older versions of Fastify give a validator only the body. */
const EXACT_NUMBERS = new WeakMap<object, readonly Position[]>();

function bytesAsJson(value: Uint8Array, { declaresBytes, types }: Constraints): unknown {
  const bytes = asBuffer(value);
  if (declaresBytes || !types.has('string')) return bytes.toString('base64');
  // Ruby often sends text without an encoding. Bytes that are not UTF-8 stay bytes, so that the validator rejects them.
  if (isUtf8(bytes)) return bytes.toString();
  return types.has('object') ? bytes.toString('base64') : value;
}

function isPlain(value: unknown): value is Container {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === Array.prototype || prototype === null;
}

function pathTo(position: Position): string[] {
  const path: string[] = [];
  for (let at = position; at.parent !== undefined; at = at.parent) path.push(String(at.key));
  return path.reverse();
}

/** Calls `visit` for each value at or below `top` that is no plain container, and that the schema constrains. */
function walk(top: Position, visit: (position: Required<Position>, value: unknown) => void): void {
  const open: { position: Position; value: Container; keys: string[] | undefined; left: number }[] = [];
  const enter = (position: Position): void => {
    const value = position.container[position.key];
    if (isPlain(value)) {
      const keys = Array.isArray(value) ? undefined : Object.keys(value);
      open.push({ position, value, keys, left: (keys ?? value).length as number });
    } else if (position.constraints?.restrictsValue) {
      visit(position as Required<Position>, value);
    }
  };
  enter(top);
  for (let frame = open.at(-1); frame !== undefined; frame = open.at(-1)) {
    if (frame.left === 0) {
      open.pop();
      continue;
    }
    const { position: parent, value: container, keys } = frame;
    const index = --frame.left;
    const key = keys?.[index] ?? index;
    if (typeof container[key] !== 'object' && typeof container[key] !== 'bigint') continue;
    const constraints = typeof key === 'string' ? parent.constraints?.member(key) : parent.constraints?.item(key);
    if (constraints !== undefined) enter({ container, key, constraints, parent });
  }
}

/** Converts all the values at once, because a conversion has a fixed cost that three bytes of body could buy. */
function replaceWithJsonForms(positions: readonly Position[], jsonForms: JsonForms): void {
  // Whether `constructor` is a forbidden key depends on its value, so that key is converted too.
  const withKey = ({ key }: Position): boolean => key === 'constructor';
  const values = positions.map((at) => (withKey(at) ? { [at.key]: at.container[at.key] } : at.container[at.key]));
  const forms = jsonForms(values, (index) =>
    pathTo(positions[index]).slice(0, withKey(positions[index]) ? -1 : undefined),
  );
  for (const [index, position] of positions.entries()) {
    const { container, key } = position;
    if (!withKey(position)) container[key] = forms[index];
    else if (Object.hasOwn(forms[index] as Container, key)) container[key] = (forms[index] as Container)[key];
    else delete container[key];
  }
}

/** Returns the body with the JSON form in place of each value that JSON lacks and that the schema constrains. */
export function conformBody(body: unknown, constraints: Constraints, jsonForms: JsonForms): unknown {
  const holder = { body };
  const numbers: Position[] = [];
  const others: Position[] = [];
  walk({ container: holder, key: 'body', constraints }, (position, value) => {
    const { container, key } = position;
    if (isExactNumber(value)) numbers.push(position);
    else if (value instanceof Uint8Array) container[key] = bytesAsJson(value, position.constraints);
    else if (value instanceof Date && value.constructor === Date && !Number.isNaN(+value))
      container[key] = value.toISOString();
    // An instance of the app's own registered class is validated as it is.
    else if (isBuiltInKind(value)) others.push(position);
  });
  if (others.length > 0) replaceWithJsonForms(others, jsonForms);
  for (const converted of others) walk(converted, (position, value) => isExactNumber(value) && numbers.push(position));
  if (isPlain(holder.body)) {
    if (numbers.length > 0) EXACT_NUMBERS.set(holder.body, numbers);
    else EXACT_NUMBERS.delete(holder.body);
  }
  return holder.body;
}

function substitute(position: Position): Substitution {
  const exact = position.container[position.key] as ExactNumber;
  const nearest = nearestNumber(exact);
  position.container[position.key] = nearest;
  return { position, exact, nearest };
}

/** Where a substitute may be after validation. Ajv may have coerced it into or out of a one-item array. */
function placesOf({ container, key, parent }: Position): Position[] {
  const places = [{ container, key }];
  if (Array.isArray(container[key])) places.push({ container: container[key] as unknown as Container, key: 0 });
  if (parent !== undefined && Array.isArray(container) && container.length === 1) places.push(parent);
  return places;
}

/** Puts the exact digits where Ajv has coerced a substitute to a string. Returns true if that changed any. */
function restoreDigits(substitutions: readonly Substitution[]): boolean {
  let hasChanged = false;
  for (const { position, exact, nearest } of substitutions) {
    const checked = String(nearest);
    for (const { container, key } of placesOf(position)) {
      if (container[key] !== checked) continue;
      container[key] = String(exact);
      hasChanged ||= container[key] !== checked;
    }
  }
  return hasChanged;
}

function restoreNumbers(substitutions: readonly Substitution[]): void {
  for (const { position, exact, nearest } of substitutions) {
    for (const { container, key } of placesOf(position)) if (container[key] === nearest) container[key] = exact;
  }
}

/** Wraps an Ajv validator so that it accepts the exact numbers that `conformBody` found. Other calls pass through. */
export function validatorForExactNumbers(validate: Validator): Validator {
  const wrapper: Validator = (data, place) => {
    const found = EXACT_NUMBERS.get(data as object);
    if (found === undefined && !isExactNumber(data)) return validate(data, place);
    EXACT_NUMBERS.delete(data as object);
    const root: Position = { container: (place?.parentData as Container | undefined) ?? { body: data }, key: 'body' };
    // Ajv writes a coerced root to the request, not to the holder that `conformBody` used.
    const positions = found?.map((one) => (one.parent?.parent === undefined ? { ...one, parent: root } : one));
    const substitutions = (positions ?? [root]).map(substitute);
    const run = (): unknown => validate(root.container.body, place);
    // The digits are another string than the one that passed, so they are validated too.
    const runAgainIfChanged = (result: unknown): unknown =>
      restoreDigits(substitutions) && result !== false ? run() : result;
    const first = run();
    if (first instanceof Promise) return first.then(runAgainIfChanged).finally(() => restoreNumbers(substitutions));
    const result = runAgainIfChanged(first);
    restoreNumbers(substitutions);
    return result;
  };
  // Fastify reads `errors` and `schemaEnv` off the function.
  return Object.setPrototypeOf(wrapper, validate);
}
