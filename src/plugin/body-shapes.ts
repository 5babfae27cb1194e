import type { LocatedSchema, RefResolver, SchemaResource } from '../../codecs/index.js';
import { declaresBytes, isKeywords, type Keywords, typesOf } from './schema-refs.js';

const IN_PLACE = ['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'];
const OPINIONS = [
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

/** All that a body schema may say about one place in a body, whichever branches of its unions apply. */
export class Shape {
  /** False where any value will do. */
  readonly constrains: boolean;
  readonly types: ReadonlySet<unknown>;
  readonly declaresBytes: boolean;
  private readonly declared: Set<string>;
  private readonly patterns: { pattern: RegExp; schemas: LocatedSchema[] }[];
  private readonly tupleLength: number;
  private readonly children = new Map<string | number, Shape | undefined>();

  constructor(
    private readonly parts: readonly LocatedSchema[],
    private readonly shapes: Shapes,
  ) {
    const schemas = parts.map(({ schema }) => schema);
    this.constrains = schemas.some((schema) => OPINIONS.some((keyword) => schema[keyword] !== undefined));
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

  item(index: number): Shape | undefined {
    const place = Math.min(index, this.tupleLength);
    if (this.children.has(place)) return this.children.get(place);
    return this.remember(
      place,
      this.parts.flatMap(({ schema: { items, additionalItems, contains }, resource }) =>
        locateAll([Array.isArray(items) ? (items[place] ?? additionalItems) : items, contains], resource),
      ),
    );
  }

  member(key: string): Shape | undefined {
    // Undeclared keys are told apart only by the patterns that they match, so clients cannot make the cache grow.
    const place = this.declared.has(key) ? `.${key}` : this.patterns.map(({ pattern }) => +pattern.test(key)).join('');
    if (this.children.has(place)) return this.children.get(place);
    return this.remember(place, [
      ...this.parts.flatMap(({ schema: { properties, additionalProperties }, resource }) => {
        const isDeclared = isKeywords(properties) && Object.hasOwn(properties, key);
        return locateAll([isDeclared ? properties[key] : additionalProperties], resource);
      }),
      ...this.patterns.flatMap(({ pattern, schemas }) => (pattern.test(key) ? schemas : [])),
    ]);
  }

  private remember(place: string | number, inner: readonly LocatedSchema[]): Shape | undefined {
    const shape = this.shapes.of(inner);
    this.children.set(place, shape);
    return shape;
  }
}

/** One Shape for each set of schemas, so that a recursive schema has finitely many. */
export class Shapes {
  private readonly numbers = new Map<Keywords, number>();
  private readonly known = new Map<string, Shape>();

  constructor(private readonly resolver: RefResolver) {}

  of(start: readonly LocatedSchema[]): Shape | undefined {
    const parts = new Map<Keywords, LocatedSchema>();
    const add = (part: LocatedSchema | undefined): void => {
      if (part !== undefined && !parts.has(part.schema)) parts.set(part.schema, part);
    };
    start.forEach(add);
    for (const { schema, resource } of parts.values()) {
      for (const keyword of IN_PLACE) locateAll([schema[keyword]].flat(), resource).forEach(add);
      if (typeof schema.$ref === 'string') add(this.resolver.resolve(schema.$ref, resource));
      if (!this.numbers.has(schema)) this.numbers.set(schema, this.numbers.size);
    }
    if (parts.size === 0) return undefined;
    const key = [...parts.keys()]
      .map((schema) => this.numbers.get(schema))
      .sort()
      .join();
    const shape = this.known.get(key) ?? new Shape([...parts.values()], this);
    this.known.set(key, shape);
    return shape;
  }
}
