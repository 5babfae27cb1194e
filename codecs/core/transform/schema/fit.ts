// Whether the nodes of a tape fit a schema, for code that walks the two together.

import type { CodecError } from '../../base/errors.js';
import { parseInteger } from '../../base/long-integers.js';
import type { Context } from '../../format/context.js';
import { KINDS } from '../../tape/kinds.js';
import { Kind } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';
import type { SchemaNode, SchemaType } from './node.js';

const EXPECTED: Record<SchemaType, string> = {
  any: 'any value',
  null: 'null',
  boolean: 'a boolean',
  integer: 'an integer',
  number: 'a number',
  string: 'a string',
  bytes: 'bytes, or a base64 string',
  array: 'an array',
  record: 'an object',
  map: 'an object',
};

/** What plain JSON makes of the floats that it has no numbers for. */
const NON_FINITE = ['NaN', 'Infinity', '-Infinity'];

export function mismatchReason(schema: SchemaNode, found: Kind, expected = EXPECTED[schema.type]): string {
  return `The schema ${schema.name} expects ${expected}; the value here, of kind ${KINDS[found].name}, does not fit`;
}

export function mismatch(
  context: Context,
  tape: Tape,
  slot: number,
  schema: SchemaNode,
  expected?: string,
): CodecError {
  return context.refusal(mismatchReason(schema, tape.kind(slot), expected), tape, slot, 'schema-mismatch');
}

/** The float that a string such as "NaN" stands for. */
function nonFiniteIn(tape: Tape, slot: number): number | undefined {
  const text = tape.kind(slot) === Kind.STRING ? NON_FINITE.find((name) => tape.textIs(slot, name)) : undefined;
  return text === undefined ? undefined : Number(text);
}

/** The value of a `number`. An integer that no float holds is rounded, as a loss. */
export function floatIn(context: Context, tape: Tape, slot: number, schema: SchemaNode): number {
  if (tape.kind(slot) === Kind.FLOAT) return tape.float(slot);
  if (!tape.isInteger(slot)) {
    const value = nonFiniteIn(tape, slot);
    if (value === undefined) throw mismatch(context, tape, slot, schema);
    return value;
  }
  const integer = tape.integer(slot);
  const value = Number(integer);
  if (!Number.isFinite(value)) throw mismatch(context, tape, slot, schema, 'a number that a float can hold');
  if (typeof integer === 'bigint' && BigInt(value) !== integer) context.lose('float-precision', tape, slot);
  return value;
}

/** The value of an `integer`. JSON Schema counts a whole float as one, and `bigints=string` writes one as a string. */
export function integerIn(context: Context, tape: Tape, slot: number, schema: SchemaNode): number | bigint {
  if (tape.isInteger(slot)) return tape.integer(slot);
  if (tape.kind(slot) === Kind.FLOAT && Number.isInteger(tape.float(slot))) {
    context.lose('float-to-integer', tape, slot);
    return BigInt(tape.float(slot));
  }
  const text =
    tape.kind(slot) === Kind.STRING && tape.byteLength(slot) <= context.limits.maxDigits ? tape.text(slot) : '';
  if (!/^-?[1-9]\d*$/.test(text) || Number.isSafeInteger(Number(text))) throw mismatch(context, tape, slot, schema);
  return parseInteger(text, tape);
}

/** The bytes that a base64 string stands for. Either alphabet will do, and padding is optional. */
export function base64In(context: Context, tape: Tape, slot: number, schema: SchemaNode): Buffer {
  if (tape.kind(slot) !== Kind.STRING) throw mismatch(context, tape, slot, schema);
  const text = tape.text(slot, 'latin1').replace(/={1,2}$/, '');
  if (/[^\w+/-]/.test(text) || text.length % 4 === 1) throw mismatch(context, tape, slot, schema);
  return Buffer.from(text, 'base64');
}

/** For a MAP that is a record: the slot of each field's value, or -1. Any other entry is dropped, as a loss. */
export function fieldSlots(context: Context, tape: Tape, map: number, schema: SchemaNode): number[] {
  if (tape.kind(map) !== Kind.MAP) throw mismatch(context, tape, map, schema);
  const { fields } = schema;
  const slots = new Array<number>(fields.length).fill(-1);
  let position = -1;
  for (let key = map + 1, end = tape.after(map); key < end; key = tape.after(tape.after(key))) {
    position = positionOf(tape, key, schema, position + 1);
    if (position < 0) context.lose('property-dropped', tape, tape.after(key));
    else slots[position] = tape.after(key);
  }
  return slots;
}

/** Where a key is among a record's fields, or -1. Keys mostly come in order, so `likely` is tried first. */
export function positionOf(tape: Tape, key: number, schema: SchemaNode, likely: number): number {
  if (tape.kind(key) !== Kind.STRING && tape.kind(key) !== Kind.SYMBOL) return -1;
  if (likely < schema.fields.length && tape.textIs(key, schema.fields[likely].name)) return likely;
  return schema.positions.get(tape.text(key)) ?? -1;
}
