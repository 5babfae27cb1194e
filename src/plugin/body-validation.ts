// JSON Schema knows only JSON's kinds. Where a body schema has an opinion on a value of another kind, the value takes
// its JSON form, for the validator and for the handler, whose types come from that schema. Integers beyond 2^53 are the
// exception: the validator sees the nearest number, and the handler gets them exact.

import { isUtf8 } from 'node:buffer';
import Long from 'long';
import { asBuffer, rubyClasses, valueClasses } from '../../codecs/index.js';
import type { Shape } from './body-shapes.js';
import { exchangeOf } from './exchange.js';
import type { Validator } from './internals.js';
import type { Filter } from './through-json.js';

type Holder = Record<string | number, unknown>;

interface Spot {
  readonly holder: Holder;
  readonly key: string | number;
  readonly shape: Shape;
  readonly parent?: Spot;
}

interface StandIn {
  readonly spot: Spot;
  readonly exact: unknown;
  readonly nearest: number;
}

/** Instances of the app's own registered classes are not among these, and are validated as they are. */
const BEYOND_JSON = new Set<unknown>([Map, Set, RegExp, Date, ...Object.values({ ...valueClasses, ...rubyClasses })]);

function bytesAsJson(value: Uint8Array, { declaresBytes, types }: Shape): unknown {
  const bytes = asBuffer(value);
  if (declaresBytes || !types.has('string')) return bytes.toString('base64');
  // Ruby leaves many a text without an encoding. Bytes that are no text stay bytes, for the validator to refuse.
  if (isUtf8(bytes)) return bytes.toString();
  return types.has('object') ? bytes.toString('base64') : value;
}

function asJson(value: object, shape: Shape, jsonForm: Filter): unknown {
  if (value instanceof Uint8Array) return bytesAsJson(value, shape);
  if (value.constructor === Date && !Number.isNaN(+value)) return (value as Date).toISOString();
  return ArrayBuffer.isView(value) || value instanceof Error || BEYOND_JSON.has(value.constructor)
    ? jsonForm(value)
    : value;
}

function isPlain(value: unknown): value is Holder {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === Array.prototype || prototype === null;
}

function prepare(top: Spot, jsonForm: Filter): StandIn[] {
  const standIns: StandIn[] = [];
  const pending = [top];
  for (let spot = pending.pop(); spot !== undefined; spot = pending.pop()) {
    const { holder, key, shape } = spot;
    let value = holder[key];
    if (!isPlain(value) && shape.constrains) {
      if (typeof value === 'bigint' || Long.isLong(value) || value instanceof valueClasses.Float) {
        const nearest = Number(typeof value === 'bigint' || Long.isLong(value) ? String(value) : value);
        standIns.push({ spot, exact: value, nearest });
        value = nearest;
      } else if (typeof value === 'object' && value !== null) {
        value = asJson(value, shape, jsonForm);
      }
      holder[key] = value;
    }
    if (!isPlain(value)) continue;
    for (const inner of Array.isArray(value) ? value.keys() : Object.keys(value)) {
      if (typeof value[inner] !== 'object' && typeof value[inner] !== 'bigint') continue;
      const innerShape = typeof inner === 'number' ? shape.item(inner) : shape.member(inner);
      if (innerShape !== undefined) pending.push({ holder: value, key: inner, shape: innerShape, parent: spot });
    }
  }
  return standIns;
}

/** Ajv may have coerced the stand-in: to a string, into an array of one, or out of one. */
function putBack({ spot, exact, nearest }: StandIn): void {
  const { holder, key, parent } = spot;
  const places: [Holder, string | number][] = [[holder, key]];
  if (Array.isArray(holder[key])) places.push([holder[key] as unknown as Holder, 0]);
  if (parent !== undefined && Array.isArray(holder) && holder.length === 1) places.push([parent.holder, parent.key]);
  for (const [object, name] of places) {
    if (object[name] === nearest) object[name] = exact;
    else if (object[name] === String(nearest)) object[name] = String(exact);
  }
}

/** An Ajv validator that also takes the bodies that we have decoded. It leaves every other call as it is. */
export function validatorOfAllKinds(validate: Validator, shape: Shape, jsonForm: Filter): Validator {
  const wrapper: Validator = (data, place) => {
    const request = place?.parentData as Holder | undefined;
    if (request === undefined || !exchangeOf(request).decoded) return validate(data, place);
    let standIns: StandIn[];
    try {
      standIns = prepare({ holder: request, key: 'body', shape }, jsonForm);
    } catch (error) {
      return { error };
    }
    const result = validate(request.body ?? null, place);
    if (result instanceof Promise) return result.finally(() => standIns.forEach(putBack));
    standIns.forEach(putBack);
    return result;
  };
  // Fastify reads `errors` and `schemaEnv` off the function.
  return Object.setPrototypeOf(wrapper, validate);
}
