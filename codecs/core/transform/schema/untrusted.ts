// A schema that a client sent. It stays text until a conversion needs it, so it crosses to a worker thread as plain
// data, and is parsed and compiled under that conversion's budget. It shares nothing with the loaded schemas.
import { type Budget, Cost } from '../../base/budget.js';
import { CodecError } from '../../base/errors.js';
import type { Schema } from '../../format/options.js';
import { SchemaSet } from './compile.js';
import type { SchemaNode } from './node.js';

/** The size and the depth bound the compiler's recursion, and the work that it does between two charges. */
export const MAX_SCHEMA_BYTES = 8192;
const MAX_DEPTH = 48;
/** Ids and references are parsed as URLs, and an international host name takes quadratic time. */
const MAX_URI_LENGTH = 128;
const MAX_IDS = 64;
/** Inheritance can make a small schema stand for exponentially many fields. */
const MAX_COMPILE_STEPS = 2_000_000;
/** The price of a character, for parsing it and for finding the ids and anchors. */
const CHARACTER_COST = 10 * Cost.PARSED_BYTE;

const TEXT = 'x-polywire-untrusted';

interface UntrustedSchema {
  readonly [TEXT]: string;
}

/** An entry lives as long as the options of its request, so a stream's records do not each compile the schema. */
const compiled = new WeakMap<UntrustedSchema, SchemaNode>();

function invalid(reason: string): CodecError {
  return new CodecError('invalid-schema', `The schema ${reason}`);
}

/** Returns a value for the option `schema`, from the JSON text of a schema. */
export function untrustedSchema(json: string): Schema {
  const bytes = Buffer.byteLength(json);
  if (bytes > MAX_SCHEMA_BYTES)
    throw invalid(`has ${bytes} bytes, and one that is sent with a request may have ${MAX_SCHEMA_BYTES}`);
  return { [TEXT]: json };
}

export function isUntrusted(schema: Schema): schema is UntrustedSchema {
  return TEXT in schema;
}

/** Returns the number of ids in the value. */
function checkShape(value: unknown, depth: number): number {
  if (typeof value !== 'object' || value === null) return 0;
  if (depth > MAX_DEPTH) throw invalid(`is nested more than ${MAX_DEPTH} levels deep`);
  let ids = 0;
  for (const [name, member] of Object.entries(value)) {
    if (!name.isWellFormed()) throw invalid('has a name with half a surrogate pair');
    if ((name === '$id' || name === '$ref') && typeof member === 'string' && member.length > MAX_URI_LENGTH)
      throw invalid(`has a ${name} of more than ${MAX_URI_LENGTH} characters`);
    ids += Number(name === '$id') + checkShape(member, depth + 1);
  }
  return ids;
}

function parse(json: string): Schema {
  let schema: unknown;
  try {
    schema = JSON.parse(json);
  } catch (error) {
    throw invalid(`is not JSON: ${(error as Error).message.toWellFormed()}`);
  }
  if (typeof schema !== 'object' || schema === null || Array.isArray(schema)) throw invalid('is not an object');
  if (checkShape(schema, 1) > MAX_IDS) throw invalid(`has more than ${MAX_IDS} ids`);
  return schema;
}

export function compileUntrusted(schema: UntrustedSchema, budget: Budget | undefined): SchemaNode {
  let node = compiled.get(schema);
  if (node !== undefined) return node;
  let spent = 0;
  const charge = (steps: number): void => {
    spent += steps;
    if (spent > MAX_COMPILE_STEPS) throw invalid('has too many fields and references, counting each inherited copy');
    budget?.charge(steps);
  };
  charge(schema[TEXT].length * CHARACTER_COST);
  node = new SchemaSet([], charge).compile(parse(schema[TEXT]));
  compiled.set(schema, node);
  return node;
}
