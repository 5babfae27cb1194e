// JSON Schema to SchemaNode. This may recurse: a schema comes from the program, or has passed untrusted.ts.
import type { Advice } from '../../base/advice.js';
import { Cost } from '../../base/budget.js';
import { CodecError, quote } from '../../base/errors.js';
import type { Schema } from '../../format/options.js';
import { ANY, type SchemaField, SchemaNode, type SchemaType } from './node.js';
import { type Keywords, RefResolver, SchemaResource } from './refs.js';

/** A schema, the resource that its references are relative to, and its name in error messages. */
interface Located {
  readonly keywords: Keywords;
  readonly resource: SchemaResource;
  readonly name: string;
}

const JSON_TYPES = ['null', 'boolean', 'integer', 'number', 'string', 'array', 'object'];
const HIGHEST_INDEX = 65535;
const HIGHEST_PACKET_ID = 2 ** 32 - 1;
/** The price of resolving an `$id` or a `$ref`, which parses a URL and may search the other ids. */
const URI_COST = 20 * Cost.RARE_VALUE;

function isKeywords(value: unknown): value is Keywords {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function invalid(name: string, reason: string): CodecError {
  return new CodecError('invalid-schema', `The schema ${quote(name, 200)} ${reason}`);
}

function idOf(schema: unknown): string | undefined {
  return isKeywords(schema) && typeof schema.$id === 'string' ? schema.$id.replace(/#$/, '') : undefined;
}

function wholeNumber(at: Located, keyword: string, highest: number): number | undefined {
  const value = at.keywords[keyword];
  if (value === undefined || (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= highest))
    return value;
  throw invalid(at.name, `needs an integer from 0 to ${highest} as ${keyword}`);
}

function inside(parent: Located, keywords: unknown, step: string): Located {
  const name = idOf(keywords) ?? `${parent.name}/${step}`;
  if (typeof keywords === 'boolean') return { keywords: {}, resource: parent.resource, name };
  if (!isKeywords(keywords)) throw invalid(name, 'is not an object');
  return { keywords, resource: parent.resource.locate(keywords).resource, name };
}

/** A set of schemas that can refer to each other, each compiled once. */
export class SchemaSet {
  private readonly byId = new Map<string, Keywords>();
  private readonly resolver: RefResolver;
  private nodes = new WeakMap<Keywords, SchemaNode>();

  constructor(
    schemas: readonly Schema[],
    /** Is told the steps of compiling before they are taken, and may throw. */
    private readonly charge: (steps: number) => void = () => undefined,
  ) {
    for (const [position, schema] of schemas.entries()) {
      const id = idOf(schema);
      if (id === undefined) throw invalid(`number ${position + 1}`, 'needs an $id');
      if (this.byId.has(id)) throw invalid(id, 'is given twice');
      this.byId.set(id, schema as Keywords);
    }
    this.resolver = new RefResolver([...this.byId.values()]);
  }

  get names(): string[] {
    return [...this.byId.keys()];
  }

  /** For error messages. */
  get listing(): string {
    return this.byId.size === 0 ? 'No schemas are loaded' : `Valid schemas: ${this.names.join(', ')}`;
  }

  /** For an error about a missing schema. */
  get advice(): Advice[] {
    return this.byId.size === 0 ? [{ action: 'load', resource: 'schemas' }] : [];
  }

  named(name: string): SchemaNode {
    const schema = this.byId.get(name);
    if (schema !== undefined) return this.compile(schema);

    throw new CodecError(
      'invalid-option',
      `Unknown schema ${quote(name)}. ${this.listing}`,
      {},
      { advice: this.advice },
    );
  }

  compile(schema: Schema): SchemaNode {
    const keywords = schema as Keywords;
    try {
      return (
        this.nodes.get(keywords) ??
        this.nodeFor({ keywords, resource: new SchemaResource(keywords), name: idOf(schema) ?? 'schema' })
      );
    } catch (error) {
      // Half-built nodes must not be found by a second try.
      this.nodes = new WeakMap();
      throw error;
    }
  }

  private referred(from: Located, reference: unknown): Located {
    if (typeof reference !== 'string') throw invalid(from.name, 'has a $ref that is no string');
    this.charge(URI_COST + reference.length * from.resource.ancestry.length * Cost.VALUE);
    const target = this.resolver.resolve(reference, from.resource);
    if (target === undefined) throw invalid(from.name, `refers to ${quote(reference)}, which is not known`);
    return { keywords: target.schema, resource: target.resource, name: idOf(target.schema) ?? reference };
  }

  /** Follows `$ref`, a union of one type with null, and an `allOf` that only wraps another schema. */
  private resolved(start: Located): Located {
    const seen = new Set<Keywords>();
    for (let at = start; ; ) {
      const { $ref, anyOf, oneOf, allOf, type, properties } = at.keywords;
      if (seen.has(at.keywords)) throw invalid(start.name, 'refers only to itself');
      seen.add(at.keywords);
      const wraps = type === undefined && properties === undefined && at.keywords.$id === undefined;
      const union = anyOf ?? oneOf ?? allOf;
      const ownCost = at.keywords.$id === undefined ? Cost.RARE_VALUE : URI_COST;
      this.charge(ownCost + (Array.isArray(union) ? union.length * Cost.SLOT : 0));
      const choices = Array.isArray(union)
        ? union.filter((choice) => !isKeywords(choice) || choice.type !== 'null')
        : [];
      if ($ref !== undefined) at = this.referred(at, $ref);
      else if (wraps && choices.length === 1) at = inside(at, choices[0], '0');
      else return at;
    }
  }

  private nodeFor(start: Located): SchemaNode {
    const at = this.resolved(start);
    const { keywords } = at;
    const known = this.nodes.get(keywords);
    if (known !== undefined) return known;
    const node = new SchemaNode(at.name, keywords);
    this.nodes.set(keywords, node).set(start.keywords, node);
    node.type = typeOf(at);
    node.format = typeof keywords.format === 'string' ? keywords.format : undefined;
    node.packetId = wholeNumber(at, 'x-packet-id', HIGHEST_PACKET_ID);
    const items = node.type === 'array' ? keywords.items : keywords.additionalProperties;
    node.items = items === undefined || Array.isArray(items) ? ANY : this.nodeFor(inside(at, items, 'items'));
    if (keywords['x-key'] !== undefined) {
      node.key = this.nodeFor(inside(at, keywords['x-key'], 'x-key'));
      if (!['string', 'integer', 'number'].includes(node.key.type))
        throw invalid(at.name, 'has an x-key that is no string or number');
    }
    if (node.type === 'record') {
      node.fields = this.fieldsOf(at, [], []).sort((a, b) => a.index - b.index);
      for (const [position, { name }] of node.fields.entries()) node.positions.set(name, position);
    }
    return node;
  }

  /** Adds the fields of the bases, then its own, to `fields`. */
  private fieldsOf(at: Located, fields: SchemaField[], heirs: readonly Keywords[]): SchemaField[] {
    const { allOf = [], properties = {}, required = [] } = at.keywords;
    if (heirs.includes(at.keywords)) throw invalid(at.name, 'inherits from itself');
    if (!Array.isArray(allOf) || !Array.isArray(required)) throw invalid(at.name, 'needs arrays as allOf and required');
    if (!isKeywords(properties)) throw invalid(at.name, 'needs an object as properties');
    for (const base of allOf) this.fieldsOf(this.resolved(inside(at, base, 'allOf')), fields, [...heirs, at.keywords]);

    const own = Object.entries(properties).map(([name, keywords]) => {
      const property = inside(at, keywords, name);
      return { name, property, index: wholeNumber(property, 'x-index', HIGHEST_INDEX) };
    });
    const unindexed = own.find(({ index }) => index === undefined);
    if (unindexed !== undefined && own.some(({ index }) => index !== undefined)) {
      throw invalid(at.name, `has an x-index on some properties but not on ${quote(unindexed.name)}`);
    }
    this.charge(fields.length * Cost.SLOT);
    const firstFree = Math.max(-1, ...fields.map(({ index }) => index)) + 1;
    for (const [position, { name, property, index = firstFree + position }] of own.entries()) {
      this.charge(Cost.RARE_VALUE + fields.length + required.length);
      const rival = fields.find((field) => field.index === index || field.name === name);
      if (rival?.name === name) throw invalid(at.name, `declares the inherited property ${quote(name)} again`);
      if (rival !== undefined)
        throw invalid(at.name, `gives the index ${index} to both ${quote(rival.name)} and ${quote(name)}`);
      fields.push({ name, index, schema: this.nodeFor(property), required: required.includes(name) });
    }
    return fields;
  }
}

function typeOf({ keywords, name }: Located): SchemaType {
  const listed: unknown[] = keywords.type === undefined ? [] : [keywords.type].flat();
  const unknown = listed.find((type) => !JSON_TYPES.includes(type as string));
  if (unknown !== undefined) {
    const fault = typeof unknown === 'string' ? `has the type ${quote(unknown)}` : 'has a type that is no string';
    throw invalid(name, `${fault}. Valid types: ${JSON_TYPES.join(', ')}`);
  }
  const types = listed.length > 1 ? listed.filter((type) => type !== 'null') : listed;
  const hasFields = keywords.properties !== undefined || keywords.allOf !== undefined;
  if (types.length !== 1) return types.length === 0 && hasFields ? 'record' : 'any';
  if (types[0] === 'object') return hasFields ? 'record' : 'map';
  // Only `contentEncoding` means bytes here. The Fastify plugin also accepts the formats `byte` and `binary`, but doing
  // so here would change what the schema-bound formats write for such a string.
  return types[0] === 'string' && keywords.contentEncoding === 'base64' ? 'bytes' : (types[0] as SchemaType);
}
