import type { Advice } from '../../base/advice.js';
import type { Budget } from '../../base/budget.js';
import { CodecError } from '../../base/errors.js';
import type { Context } from '../../format/context.js';
import type { Schema } from '../../format/options.js';
import { SchemaSet } from './compile.js';
import type { SchemaNode } from './node.js';
import { compileUntrusted, isUntrusted } from './untrusted.js';

const NO_SCHEMAS: readonly Schema[] = [];
/** So that a list is compiled once, however many calls pass it. */
const compiled = new WeakMap<readonly Schema[], SchemaSet>();

export function schemaSetOf(schemas: readonly Schema[] = NO_SCHEMAS): SchemaSet {
  let set = compiled.get(schemas);
  if (set === undefined) {
    set = new SchemaSet(schemas);
    compiled.set(schemas, set);
  }
  return set;
}

/** Compiles every schema of a list now, so that a fault shows when they are loaded. */
export function checkSchemas(schemas: readonly Schema[]): void {
  const set = schemaSetOf(schemas);
  for (const name of set.names) set.named(name);
}

/**
 * The schema that the option `schema` contains or names. `user` names what needs it, for the error if there is none.
 */
export function schemaOf(
  { options, budget }: Pick<Context, 'options'> & { readonly budget?: Budget },
  user: string,
): SchemaNode {
  const set = schemaSetOf(options.schemas);
  const { schema } = options;
  if (typeof schema === 'string') return set.named(schema);
  if (schema !== undefined) return isUntrusted(schema) ? compileUntrusted(schema, budget) : set.compile(schema);
  const advice: Advice[] = [...set.advice, { action: 'set-option', option: 'schema', goal: 'to choose one' }];
  throw new CodecError('invalid-option', `${user} needs a schema. ${set.listing}`, {}, { advice });
}
