import { declaresBytes, follow, isKeywords, type Keywords, type Located, typesOf } from './schema-refs.js';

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

/** All that a body schema may say about one place in a body, whichever branches of its unions apply. */
export class Shape {
  /** False where any value will do. */
  readonly constrains: boolean;
  readonly types: ReadonlySet<unknown>;
  readonly declaresBytes: boolean;
  private readonly declared: Set<string>;
  private readonly patterns: [RegExp, unknown, Keywords][];
  private readonly tupleLength: number;
  private readonly children = new Map<string | number, Shape | undefined>();

  constructor(
    private readonly parts: readonly Located[],
    private readonly shapes: Shapes,
  ) {
    const schemas = parts.map(({ schema }) => schema);
    this.constrains = schemas.some((schema) => OPINIONS.some((keyword) => schema[keyword] !== undefined));
    this.types = new Set(schemas.flatMap(typesOf));
    this.declaresBytes = schemas.some(declaresBytes);
    this.declared = new Set(schemas.flatMap(({ properties }) => Object.keys(properties ?? {})));
    this.patterns = parts.flatMap(({ schema, root }) =>
      Object.entries(schema.patternProperties ?? {}).map(([pattern, inner]): [RegExp, unknown, Keywords] => [
        new RegExp(pattern, 'u'),
        inner,
        root,
      ]),
    );
    this.tupleLength = Math.max(0, ...schemas.map(({ items }) => (Array.isArray(items) ? items.length : 0)));
  }

  item(index: number): Shape | undefined {
    const place = Math.min(index, this.tupleLength);
    if (this.children.has(place)) return this.children.get(place);
    return this.remember(
      place,
      this.parts.flatMap(({ schema: { items, additionalItems, contains }, root }) => [
        [Array.isArray(items) ? (items[place] ?? additionalItems) : items, root],
        [contains, root],
      ]),
    );
  }

  member(key: string): Shape | undefined {
    // Undeclared keys are told apart only by the patterns that they match, so clients cannot make the cache grow.
    const place = this.declared.has(key) ? `.${key}` : this.patterns.map(([pattern]) => +pattern.test(key)).join('');
    if (this.children.has(place)) return this.children.get(place);
    return this.remember(place, [
      ...this.parts.map(
        ({ schema: { properties, additionalProperties }, root }): Inner => [
          isKeywords(properties) && Object.hasOwn(properties, key) ? properties[key] : additionalProperties,
          root,
        ],
      ),
      ...this.patterns.filter(([pattern]) => pattern.test(key)).map(([, inner, root]): Inner => [inner, root]),
    ]);
  }

  private remember(place: string | number, inner: readonly Inner[]): Shape | undefined {
    const shape = this.shapes.of(inner);
    this.children.set(place, shape);
    return shape;
  }
}

type Inner = readonly [schema: unknown, root: Keywords];

/** One Shape for each set of schemas, so that a recursive schema has finitely many. */
export class Shapes {
  private readonly numbers = new Map<Keywords, number>();
  private readonly known = new Map<string, Shape>();

  constructor(private readonly shared: Keywords) {}

  of(start: readonly Inner[]): Shape | undefined {
    const roots = new Map<Keywords, Keywords>();
    const add = (schema: unknown, root: Keywords): void => {
      if (isKeywords(schema) && !roots.has(schema)) roots.set(schema, root);
    };
    for (const [schema, root] of start) add(schema, root);
    for (const [schema, root] of roots) {
      for (const inner of IN_PLACE.flatMap((keyword) => schema[keyword])) add(inner, root);
      const target = typeof schema.$ref === 'string' ? follow(schema.$ref, root, this.shared) : undefined;
      if (target !== undefined) add(target.schema, target.root);
      if (!this.numbers.has(schema)) this.numbers.set(schema, this.numbers.size);
    }
    if (roots.size === 0) return undefined;
    const key = [...roots.keys()]
      .map((schema) => this.numbers.get(schema))
      .sort()
      .join();
    const shape =
      this.known.get(key) ??
      new Shape(
        [...roots].map(([schema, root]) => ({ schema, root })),
        this,
      );
    this.known.set(key, shape);
    return shape;
  }
}
