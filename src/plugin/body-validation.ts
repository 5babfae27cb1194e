// JSON Schema describes only JSON's types. Where a body schema constrains a value of another type, both the validator
// and the handler get the value's JSON form, because the handler's types come from that schema. Integers beyond 2^53
// are the exception: the validator sees the nearest number, and the handler gets the exact integer.

import { isUtf8 } from 'node:buffer';
import Long from 'long';
import { asBuffer, rubyClasses, valueClasses } from '../../codecs/index.js';
import type { Constraints } from './body-constraints.js';
import type { Validator } from './internals.js';
import { stateOf } from './request-state.js';
import type { Filter } from './through-json.js';

type Container = Record<string | number, unknown>;

interface Position {
  readonly container: Container;
  readonly key: string | number;
  readonly constraints: Constraints;
  readonly parent?: Position;
}

interface Substitution {
  readonly position: Position;
  readonly exact: unknown;
  readonly nearest: number;
}

/** The app's own registered classes are not listed, so their instances are validated as they are. */
const NON_JSON_CLASSES = new Set<unknown>([
  Map,
  Set,
  RegExp,
  Date,
  ...Object.values({ ...valueClasses, ...rubyClasses }),
]);

function bytesAsJson(value: Uint8Array, { declaresBytes, types }: Constraints): unknown {
  const bytes = asBuffer(value);
  if (declaresBytes || !types.has('string')) return bytes.toString('base64');
  // Ruby often sends text without an encoding. Bytes that are not UTF-8 stay bytes, so that the validator rejects them.
  if (isUtf8(bytes)) return bytes.toString();
  return types.has('object') ? bytes.toString('base64') : value;
}

function asJson(value: object, constraints: Constraints, jsonForm: Filter): unknown {
  if (value instanceof Uint8Array) return bytesAsJson(value, constraints);
  if (value.constructor === Date && !Number.isNaN(+value)) return (value as Date).toISOString();
  return ArrayBuffer.isView(value) || value instanceof Error || NON_JSON_CLASSES.has(value.constructor)
    ? jsonForm(value)
    : value;
}

function isPlain(value: unknown): value is Container {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === Array.prototype || prototype === null;
}

function replaceNonJsonValues(top: Position, jsonForm: Filter): Substitution[] {
  const substitutions: Substitution[] = [];
  const pending = [top];
  for (let position = pending.pop(); position !== undefined; position = pending.pop()) {
    const { container, key, constraints } = position;
    let value = container[key];
    if (!isPlain(value) && constraints.restrictsValue) {
      if (typeof value === 'bigint' || Long.isLong(value) || value instanceof valueClasses.Float) {
        const nearest = Number(typeof value === 'bigint' || Long.isLong(value) ? String(value) : value);
        substitutions.push({ position, exact: value, nearest });
        value = nearest;
      } else if (typeof value === 'object' && value !== null) {
        value = asJson(value, constraints, jsonForm);
      }
      container[key] = value;
    }
    if (!isPlain(value)) continue;
    for (const inner of Array.isArray(value) ? value.keys() : Object.keys(value)) {
      if (typeof value[inner] !== 'object' && typeof value[inner] !== 'bigint') continue;
      const innerConstraints = typeof inner === 'number' ? constraints.item(inner) : constraints.member(inner);
      if (innerConstraints !== undefined)
        pending.push({ container: value, key: inner, constraints: innerConstraints, parent: position });
    }
  }
  return substitutions;
}

/** Restores the exact number. Ajv may have coerced its substitute to a string, or into or out of a one-item array. */
function restoreExactNumber({ position, exact, nearest }: Substitution): void {
  const { container, key, parent } = position;
  const places: [Container, string | number][] = [[container, key]];
  if (Array.isArray(container[key])) places.push([container[key] as unknown as Container, 0]);
  if (parent !== undefined && Array.isArray(container) && container.length === 1)
    places.push([parent.container, parent.key]);
  for (const [object, name] of places) {
    if (object[name] === nearest) object[name] = exact;
    else if (object[name] === String(nearest)) object[name] = String(exact);
  }
}

/**
 * Wraps an Ajv validator so that it also accepts the bodies that we decoded. Every other call passes through unchanged.
 */
export function validatorForDecodedBodies(validate: Validator, constraints: Constraints, jsonForm: Filter): Validator {
  const wrapper: Validator = (data, place) => {
    const request = place?.parentData as Container | undefined;
    if (request === undefined || !stateOf(request).decoded) return validate(data, place);
    let substitutions: Substitution[];
    try {
      substitutions = replaceNonJsonValues({ container: request, key: 'body', constraints }, jsonForm);
    } catch (error) {
      return { error };
    }
    const result = validate(request.body ?? null, place);
    if (result instanceof Promise) return result.finally(() => substitutions.forEach(restoreExactNumber));
    substitutions.forEach(restoreExactNumber);
    return result;
  };
  // Fastify reads `errors` and `schemaEnv` off the function.
  return Object.setPrototypeOf(wrapper, validate);
}
