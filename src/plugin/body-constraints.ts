import type { LocatedSchema, RefResolver, SchemaResource } from '../../codecs/index.js';
import { declaresBytes, isKeywords, type Keywords, typesOf } from './schema-keywords.js';

const IN_PLACE_APPLICATORS = ['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'];
/** Each of these has a schema for every key, which applies to the object itself. */
const DEPENDENCY_APPLICATORS = ['dependencies', 'dependentSchemas'];
// biome-ignore format: a line for each type
const RESTRICTING_KEYWORDS = [
  'type', 'enum', 'const',
  'properties', 'required', 'additionalProperties', 'patternProperties', 'unevaluatedProperties', 'propertyNames',
  'minProperties', 'maxProperties', 'dependentRequired', ...DEPENDENCY_APPLICATORS,
  'items', 'prefixItems', 'unevaluatedItems', 'contains', 'minItems', 'maxItems', 'uniqueItems',
  'pattern', 'minLength', 'maxLength',
  'minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf',
];

/** Stands for a schema that only Ajv can find. It may constrain any value, at any depth. */
const UNKNOWN: Record<string, unknown> = { type: ['string', 'object', 'array'] };
Object.assign(UNKNOWN, { items: UNKNOWN, additionalProperties: UNKNOWN });

function tupleOf({ items, prefixItems }: Keywords): readonly unknown[] {
  return [prefixItems, items].find(Array.isArray) ?? [];
}

/** Locates those of `values` that are schema objects. A keyword's value may also be a boolean, or missing. */
function locateAll(values: readonly unknown[], resource: SchemaResource): LocatedSchema[] {
  return values.filter(isKeywords).map((schema) => resource.locate(schema));
}

/** The schemas that may apply at one position in a body, across all branches of the unions above it. */
export class Constraints {
  /** False if the schemas accept any value. */
  readonly restrictsValue: boolean;
  readonly types: ReadonlySet<unknown>;
  readonly declaresBytes: boolean;
  private readonly declared: Set<string>;
  private readonly patterns: { pattern: RegExp; schemas: LocatedSchema[] }[];
  private readonly tupleLength: number;
  private readonly children = new Map<string | number, Constraints | undefined>();

  constructor(
    private readonly parts: readonly LocatedSchema[],
    private readonly cache: ConstraintsCache,
  ) {
    const schemas = parts.map(({ schema }) => schema);
    this.restrictsValue = schemas.some((schema) =>
      RESTRICTING_KEYWORDS.some((keyword) => schema[keyword] !== undefined),
    );
    this.types = new Set(schemas.flatMap(typesOf));
    this.declaresBytes = schemas.some(declaresBytes);
    this.declared = new Set(schemas.flatMap(({ properties }) => Object.keys(properties ?? {})));
    this.patterns = parts.flatMap(({ schema, resource }) =>
      Object.entries(schema.patternProperties ?? {}).map(([pattern, inner]) => ({
        pattern: new RegExp(pattern, 'u'),
        schemas: locateAll([inner], resource),
      })),
    );
    this.tupleLength = Math.max(0, ...schemas.map((schema) => tupleOf(schema).length));
  }

  item(index: number): Constraints | undefined {
    const cacheKey = Math.min(index, this.tupleLength);
    if (this.children.has(cacheKey)) return this.children.get(cacheKey);
    return this.cacheChild(
      cacheKey,
      this.parts.flatMap(({ schema, resource }) => {
        const rest = (Array.isArray(schema.items) ? schema.additionalItems : schema.items) ?? schema.unevaluatedItems;
        return locateAll([tupleOf(schema)[index] ?? rest, schema.contains], resource);
      }),
    );
  }

  member(key: string): Constraints | undefined {
    // Undeclared keys are cached by the patterns that they match, not by name, so clients cannot make the cache grow.
    const cacheKey = this.declared.has(key)
      ? `.${key}`
      : this.patterns.map(({ pattern }) => +pattern.test(key)).join('');
    if (this.children.has(cacheKey)) return this.children.get(cacheKey);
    return this.cacheChild(cacheKey, [
      ...this.parts.flatMap(({ schema: { properties, additionalProperties, unevaluatedProperties }, resource }) => {
        const isDeclared = isKeywords(properties) && Object.hasOwn(properties, key);
        return locateAll([isDeclared ? properties[key] : (additionalProperties ?? unevaluatedProperties)], resource);
      }),
      ...this.patterns.flatMap(({ pattern, schemas }) => (pattern.test(key) ? schemas : [])),
    ]);
  }

  private cacheChild(cacheKey: string | number, inner: readonly LocatedSchema[]): Constraints | undefined {
    const constraints = this.cache.of(inner);
    this.children.set(cacheKey, constraints);
    return constraints;
  }
}

/** Creates one Constraints object for each set of schemas, so that a recursive schema needs only finitely many. */
export class ConstraintsCache {
  private readonly numbers = new Map<Keywords, number>();
  private readonly known = new Map<string, Constraints>();

  constructor(private readonly resolver: RefResolver) {}

  of(start: readonly LocatedSchema[]): Constraints | undefined {
    const parts = new Map<Keywords, LocatedSchema>();
    const add = (part: LocatedSchema | undefined): void => {
      if (part !== undefined && !parts.has(part.schema)) parts.set(part.schema, part);
    };
    start.forEach(add);
    for (const { schema, resource } of parts.values()) {
      for (const keyword of IN_PLACE_APPLICATORS) locateAll([schema[keyword]].flat(), resource).forEach(add);
      for (const keyword of DEPENDENCY_APPLICATORS)
        locateAll(Object.values(schema[keyword] ?? {}), resource).forEach(add);
      this.targetsOf(schema, resource).forEach(add);
      if (!this.numbers.has(schema)) this.numbers.set(schema, this.numbers.size);
    }
    if (parts.size === 0) return undefined;
    const key = [...parts.keys()]
      .map((schema) => this.numbers.get(schema))
      .sort()
      .join();
    const constraints = this.known.get(key) ?? new Constraints([...parts.values()], this);
    this.known.set(key, constraints);
    return constraints;
  }

  /** Returns every schema that Ajv may take a reference to mean. */
  private targetsOf({ $ref, $dynamicRef, $recursiveRef }: Keywords, resource: SchemaResource): LocatedSchema[] {
    const targets = typeof $ref === 'string' ? this.resolver.candidates($ref, resource) : undefined;
    const isUnknown = targets?.length === 0 || ($dynamicRef ?? $recursiveRef) !== undefined;
    return isUnknown ? [{ schema: UNKNOWN, resource }] : (targets ?? []);
  }
}
