// Translates the option `tlpack` to JSON Schemas, so that the same code compiles and checks a structure whether it
// comes from that option or from `schema`.
import { CodecError, quote } from '../../core/base/errors.js';
import { schemaSetOf } from '../../core/transform/schema/check.js';
import type { SchemaNode } from '../../core/transform/schema/node.js';
import type { TlpackSettings, TlpackStructure, TlpackType } from './settings.js';
import { Code } from './wire.js';

export interface Definitions {
  readonly extensions: ReadonlyMap<number, SchemaNode>;
  readonly structures: readonly SchemaNode[];
}

const integer = (format: string): object => ({ type: 'integer', format });

const SCHEMAS: Record<TlpackType, object> = {
  Int8: integer('int8'),
  Int16: integer('int16'),
  Int32: integer('int32'),
  Int64: integer('int64'),
  UInt8: integer('uint8'),
  UInt16: integer('uint16'),
  UInt32: integer('uint32'),
  UInt64: integer('uint64'),
  Double: { type: 'number' },
  Date: { type: 'string', format: 'date-time' },
  Binary: { type: 'string', contentEncoding: 'base64' },
  Boolean: { type: 'boolean' },
  String: { type: 'string' },
  Map: { type: 'object' },
  Vector: { type: 'array' },
  Any: {},
};

const NONE: Definitions = { extensions: new Map(), structures: [] };
/** Caches the results of `compile`. */
const compiled = new WeakMap<TlpackSettings, Definitions>();

function invalid(fault: string): CodecError {
  return new CodecError('invalid-option', `The option tlpack ${fault}`);
}

function schemaOfType(type: string): object {
  if (Object.hasOwn(SCHEMAS, type)) return { ...SCHEMAS[type as TlpackType] };
  throw invalid(`has the type ${quote(String(type))}. Valid types: ${Object.keys(SCHEMAS).join(', ')}`);
}

/** `built` has the schemas built so far, because a structure may contain itself. */
function schemaOfStructure(
  structure: TlpackStructure,
  listed: readonly TlpackStructure[],
  built: Map<TlpackStructure, object>,
): object {
  const known = built.get(structure);
  if (known !== undefined) return known;
  const isNamed = (part: { name?: unknown } | undefined): boolean => typeof part?.name === 'string';
  if (!isNamed(structure) || !Array.isArray(structure.properties) || !structure.properties.every(isNamed)) {
    throw invalid('needs a name and an array of named properties for each structure');
  }
  const { name, version = null, checksum, framing = 'tagged' } = structure;
  const properties: Record<string, object> = Object.create(null);
  const required = structure.properties.filter((property) => property.required).map((property) => property.name);
  const keywords = { 'x-version': version, 'x-checksum': checksum, 'x-framing': framing };
  const schema = { $id: name, type: 'object', properties, required, ...keywords };
  built.set(structure, schema);
  for (const [index, { name: key, type, array }] of structure.properties.entries()) {
    if (key in properties) throw invalid(`has the property ${quote(key)} twice in ${quote(name)}`);
    const named = typeof type === 'string' && !Object.hasOwn(SCHEMAS, type);
    const resolved = (named ? listed.find((other) => other?.name === type) : undefined) ?? type;
    const item =
      typeof resolved === 'object' ? { allOf: [schemaOfStructure(resolved, listed, built)] } : schemaOfType(resolved);
    properties[key] = { ...(array ? { type: 'array', items: item } : item), 'x-index': index };
  }
  return schema;
}

function compile({ extensions = {}, structures = [], ...others }: TlpackSettings): Definitions {
  if (Object.keys(others).length > 0 || !Array.isArray(structures) || typeof extensions !== 'object' || !extensions) {
    throw invalid('takes only extensions, a type for each token, and structures, an array');
  }
  if (structures.filter((structure) => structure?.framing === 'bare').length > 1) {
    throw invalid('has more than one bare structure');
  }
  const set = schemaSetOf();
  const payloads = Object.entries(extensions).map(([key, type]): [number, SchemaNode] => {
    const token = Number(key);
    if (!Number.isInteger(token) || token < Code.FIRST_EXTENSION || token > Code.LAST_EXTENSION) {
      throw invalid(`has the extension ${quote(key)}; tokens are ${Code.FIRST_EXTENSION} to ${Code.LAST_EXTENSION}`);
    }
    return [token, set.compile({ $id: `extension ${token}`, ...schemaOfType(type) })];
  });
  const built = new Map<TlpackStructure, object>();
  return {
    extensions: new Map(payloads),
    structures: structures.map((structure) => set.compile(schemaOfStructure(structure, structures, built))),
  };
}

export function definitionsOf(settings: TlpackSettings | undefined): Definitions {
  if (settings === undefined) return NONE;
  const definitions = compiled.get(settings) ?? compile(settings);
  compiled.set(settings, definitions);
  return definitions;
}
