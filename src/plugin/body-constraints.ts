import type { LocatedSchema, RefResolver, SchemaResource } from '../../codecs/index.js';
import { declaresBytes, isKeywords, type Keywords, typesOf } from './schema-keywords.js';

const IN_PLACE_APPLICATORS = ['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'];
const RESTRICTING_KEYWORDS = [
  'type',
  'enum',
  'const',
  'properties',
  'required',
  'additionalProperties',
  'items',
  'pattern',
  'minimum',
  'maximum',
];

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
    this.tupleLength = Math.max(0, ...schemas.map(({ items }) => (Array.isArray(items) ? items.length : 0)));
  }

  item(index: number): Constraints | undefined {
    const cacheKey = Math.min(index, this.tupleLength);
    if (this.children.has(cacheKey)) return this.children.get(cacheKey);
    return this.cacheChild(
      cacheKey,
      this.parts.flatMap(({ schema: { items, additionalItems, contains }, resource }) =>
        locateAll([Array.isArray(items) ? (items[cacheKey] ?? additionalItems) : items, contains], resource),
      ),
    );
  }

  member(key: string): Constraints | undefined {
    // Undeclared keys are cached by the patterns that they match, not by name, so clients cannot make the cache grow.
    const cacheKey = this.declared.has(key)
      ? `.${key}`
      : this.patterns.map(({ pattern }) => +pattern.test(key)).join('');
    if (this.children.has(cacheKey)) return this.children.get(cacheKey);
    return this.cacheChild(cacheKey, [
      ...this.parts.flatMap(({ schema: { properties, additionalProperties }, resource }) => {
        const isDeclared = isKeywords(properties) && Object.hasOwn(properties, key);
        return locateAll([isDeclared ? properties[key] : additionalProperties], resource);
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
      if (typeof schema.$ref === 'string') add(this.resolver.resolve(schema.$ref, resource));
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
}
