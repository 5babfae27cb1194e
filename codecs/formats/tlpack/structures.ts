// Maps schemas to tlpack's types. An object schema with `x-version` is a structure.

import { crc32 } from 'node:zlib';
import { CodecError, quote } from '../../core/base/errors.js';
import type { SchemaNode } from '../../core/transform/schema/node.js';
import { definitionsOf } from './definitions.js';
import type { TlpackSettings } from './settings.js';
import { Code } from './wire.js';

export interface Structure {
  readonly schema: SchemaNode;
  readonly id: number;
  readonly version: number;
  readonly hasChecksum: boolean;
}

/** The result of `codeOf` for a value that is written with its own type code. */
export const ANY_CODE = -1;
const MAX_VERSION = 255;

const INTEGER_CODES = new Map<string | undefined, Code>([
  ['int8', Code.INT8],
  ['int16', Code.INT16],
  ['int32', Code.INT32],
  ['uint8', Code.UINT8],
  ['uint16', Code.UINT16],
  ['uint32', Code.UINT32],
  ['uint64', Code.UINT64],
]);

function isStructure(schema: SchemaNode): boolean {
  return schema.type === 'record' && schema.source['x-version'] !== undefined;
}

/**
 * Returns the type code for a schema. A property is written as just that code's payload. TRUE stands for any boolean.
 */
export function codeOf(schema: SchemaNode): number {
  switch (schema.type) {
    case 'integer':
      return INTEGER_CODES.get(schema.format) ?? Code.INT64;
    case 'number':
      return Code.DOUBLE;
    case 'string':
      return schema.format === 'date-time' ? Code.DATE : Code.STRING;
    case 'bytes':
      return Code.BINARY;
    case 'boolean':
      return Code.TRUE;
    case 'array':
      return Code.VECTOR;
    case 'record':
    case 'map':
      return isStructure(schema) ? Code.STRUCTURE : Code.MAP;
    default:
      return ANY_CODE;
  }
}

function structureOf(schema: SchemaNode): Structure {
  const { $id, 'x-version': version, 'x-checksum': hasChecksum = false, 'x-framing': framing = 'bare' } = schema.source;
  const invalid = (need: string): CodecError =>
    new CodecError('invalid-schema', `The tlpack structure ${quote(schema.name)} needs ${need}`);
  if (typeof $id !== 'string') throw invalid('an $id as its name');
  if (typeof version !== 'number' || version !== (version & MAX_VERSION)) throw invalid('a version from 0 to 255');
  if (typeof hasChecksum !== 'boolean') throw invalid('true or false for its checksum');
  if (framing !== 'bare' && framing !== 'tagged') throw invalid('"bare" or "tagged" as its framing');
  return { schema, id: crc32(schema.name), version, hasChecksum };
}

/** The structures and extensions of one conversion: all that are reachable from the options `schema` and `tlpack`. */
export class TypeRegistry {
  readonly extensions: ReadonlyMap<number, SchemaNode>;
  readonly byId = new Map<number, Structure>();
  /** The structures that a map in ordinary data may be written as. */
  readonly candidates: readonly Structure[];
  /** The structure with `bare` framing, if any. The whole document is then this structure. */
  readonly bare: Structure | undefined;
  private readonly bySchema = new Map<SchemaNode, Structure>();

  constructor(settings: TlpackSettings | undefined, named: SchemaNode | undefined) {
    const { extensions, structures } = definitionsOf(settings);
    const roots = named === undefined ? structures : [named, ...structures];
    // Iterating a Set also visits the items added meanwhile, so this visits each schema once.
    const reached = new Set(roots);
    for (const schema of reached) {
      reached.add(schema.items);
      for (const field of schema.fields) reached.add(field.schema);
      if (isStructure(schema)) this.add(structureOf(schema));
    }
    const bare = roots.find((schema) => isStructure(schema) && schema.source['x-framing'] !== 'tagged');
    this.extensions = extensions;
    this.bare = bare && this.structure(bare);
    this.candidates = bare === undefined ? [...this.byId.values()] : [];
  }

  /** Returns the structure for a schema whose code is STRUCTURE. */
  structure(schema: SchemaNode): Structure {
    return this.bySchema.get(schema) as Structure;
  }

  private add(structure: Structure): void {
    this.bySchema.set(structure.schema, structure);
    if (!this.byId.has(structure.id)) this.byId.set(structure.id, structure);
  }
}
