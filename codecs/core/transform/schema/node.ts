/** A `record` has named fields; a `map` has any keys. */
export type SchemaType =
  'any' | 'null' | 'boolean' | 'integer' | 'number' | 'string' | 'bytes' | 'array' | 'record' | 'map';

export interface SchemaField {
  readonly name: string;
  /** Its position on the wire. */
  readonly index: number;
  readonly schema: SchemaNode;
  /** Listed in `required`. */
  readonly required: boolean;
}

/** A compiled schema, with references and inheritance resolved. Nodes may form cycles. */
export class SchemaNode {
  type: SchemaType = 'any';
  format: string | undefined = undefined;
  /** Of a record: in order of index. */
  fields: SchemaField[] = [];
  /** Of a record: where each name is in `fields`. */
  readonly positions = new Map<string, number>();
  /** Of an array: its items. Of a map: its values. Of a record: its `additionalProperties`. */
  items: SchemaNode = this;
  /** Of a map whose keys are not strings. */
  key: SchemaNode | undefined = undefined;
  packetId: number | undefined = undefined;

  constructor(
    /** Its `$id`, or the way to it from a schema that has one. */
    readonly name: string,
    /** The JSON Schema itself, for keywords that only one format knows. */
    readonly source: Readonly<Record<string, unknown>>,
  ) {}
}

export const ANY = new SchemaNode('any', {});
