// Resolves `$ref`: https://json-schema.org/draft/2020-12/json-schema-core#section-8.2
//
// The specification and Ajv decide what a reference means. Fastify's response schemas are written for
// fast-json-stringify, which departs from them: it compares ids and pointers as plain text, and it looks up `#…` in an
// outer schema even below a nested `$id`. Its readings are the fallback where the standard one finds nothing.
import { unescape as decodePercents } from 'node:querystring';

/** A schema that is an object. */
export type Keywords = Readonly<Record<string, unknown>>;

/** A schema, and the resource that the references in it are relative to. */
export interface LocatedSchema {
  readonly schema: Keywords;
  readonly resource: SchemaResource;
}

/** `URL` needs an absolute base, and ids such as `User` are relative. Nothing is ever fetched from it. */
const DEFAULT_BASE_URI = 'schema://polywire/schemas/';
/** The values of these keywords are instance data, so an `$id` inside them identifies nothing. */
const DATA_KEYWORDS = ['const', 'default', 'enum', 'examples'];
/** The keys below these keywords are the author's names, so `default` is not a keyword there. */
const NAMED_SUBSCHEMA_KEYWORDS = [
  '$defs',
  'definitions',
  'dependencies',
  'dependentSchemas',
  'patternProperties',
  'properties',
];

function isObject(value: unknown): value is Keywords {
  return typeof value === 'object' && value !== null;
}

/** Splits a `$ref` or an `$id` at its `#`. A missing part is empty. */
function splitReference(reference: unknown): [id: string, fragment: string] {
  if (typeof reference !== 'string') return ['', ''];
  const hash = reference.indexOf('#');
  return hash < 0 ? [reference, ''] : [reference.slice(0, hash), reference.slice(hash + 1)];
}

function unescapeToken(token: string): string {
  return decodePercents(token).replaceAll('~1', '/').replaceAll('~0', '~');
}

function resolveUri(id: string, base: string): string {
  return URL.canParse(id, base) ? new URL(id, base).href : id;
}

function subschemasOf(schema: Keywords): Keywords[] {
  return Object.entries(schema)
    .flatMap(([keyword, value]) => {
      if (!isObject(value) || DATA_KEYWORDS.includes(keyword)) return [];
      return NAMED_SUBSCHEMA_KEYWORDS.includes(keyword) ? Object.values(value) : [value];
    })
    .filter(isObject);
}

/** A top-level schema, or a subschema with an `$id` of its own. Pointers start at it, and anchors are local to it. */
export class SchemaResource {
  /** The `$id` as written, without its fragment. */
  readonly id: string;
  readonly uri: string;
  /** This resource, then those around it. The last one is the top-level schema. */
  readonly ancestry: readonly SchemaResource[];
  private readonly children = new Map<Keywords, SchemaResource>();
  private anchors: Map<string, Keywords> | undefined = undefined;

  constructor(
    readonly root: Keywords,
    parent?: SchemaResource,
  ) {
    [this.id] = splitReference(root.$id);
    this.uri = resolveUri(this.id, parent?.uri ?? DEFAULT_BASE_URI);
    this.ancestry = [this, ...(parent?.ancestry ?? [])];
  }

  /** Locates a direct subschema of a schema in this resource. An `$id` on the subschema starts a new resource. */
  locate(schema: Keywords): LocatedSchema {
    const [id, anchor] = splitReference(schema.$id);
    const isOnlyAnchor = anchor !== '' && resolveUri(id, this.uri) === this.uri;
    if (id === '' || isOnlyAnchor) return { schema, resource: this };
    // A schema that was built in JavaScript can contain itself.
    let resource = this.ancestry.find(({ root }) => root === schema) ?? this.children.get(schema);
    if (resource === undefined) {
      resource = new SchemaResource(schema, this);
      this.children.set(schema, resource);
    }
    return { schema, resource };
  }

  /** Adds this resource and all those nested in it to `found`, and returns that. */
  withNested(found: SchemaResource[] = []): SchemaResource[] {
    this.scan();
    found.push(this);
    for (const child of this.children.values()) child.withNested(found);
    return found;
  }

  /** Returns what a fragment can mean in this resource, the standard reading first. */
  targetsOf(fragment: string): (LocatedSchema | undefined)[] {
    const root = { schema: this.root, resource: this };
    if (fragment === '') return [root];
    const anchored = this.scan().get(decodePercents(fragment));
    const byAnchor = anchored && { schema: anchored, resource: this };
    if (!fragment.startsWith('/')) return [byAnchor];
    const tokens = fragment.slice(1).split('/');
    // Both libraries also accept `$id: '#/pointer'` as an anchor, and `#/` for the root.
    return [this.descend(tokens, unescapeToken), this.descend(tokens), byAnchor, fragment === '/' ? root : undefined];
  }

  private descend(tokens: readonly string[], keyOf = (token: string) => token): LocatedSchema | undefined {
    let value: unknown = this.root;
    let resource: SchemaResource = this;
    for (const token of tokens) {
      const key = keyOf(token);
      if (!isObject(value) || !Object.hasOwn(value, key)) return undefined;
      value = value[key];
      if (isObject(value)) ({ resource } = resource.locate(value));
    }
    // `true` and `false` are schemas too, and have no keywords.
    if (typeof value === 'boolean') return { schema: {}, resource };
    return isObject(value) && !Array.isArray(value) ? { schema: value, resource } : undefined;
  }

  /** Finds the anchors and the child resources on first use. Returns the anchors. */
  private scan(): Map<string, Keywords> {
    if (this.anchors !== undefined) return this.anchors;
    const anchors = new Map<string, Keywords>();
    const schemas = new Set([this.root]);
    for (const schema of schemas) {
      for (const name of [splitReference(schema.$id)[1], schema.$anchor, schema.$dynamicAnchor]) {
        if (typeof name === 'string' && name !== '' && !anchors.has(name)) anchors.set(name, schema);
      }
      for (const inner of subschemasOf(schema)) if (this.locate(inner).resource === this) schemas.add(inner);
    }
    this.anchors = anchors;
    return anchors;
  }
}

/** Locates a top-level schema. */
export function locateRoot(schema: Keywords): LocatedSchema {
  return { schema, resource: new SchemaResource(schema) };
}

/** Resolves references within a schema and to a list of shared schemas. */
export class RefResolver {
  private sharedResources: readonly SchemaResource[] | undefined = undefined;

  constructor(private readonly shared: readonly Keywords[]) {}

  /** Returns the target of `#/pointer`, `#anchor`, `Id`, `Id#`, `Id#/pointer` or `Id#anchor`, if there is one. */
  resolve(reference: string, from: SchemaResource): LocatedSchema | undefined {
    return this.candidates(reference, from)[0];
  }

  /** Returns each distinct target, the standard one first. More than one means that libraries can disagree. */
  candidates(reference: string, from: SchemaResource): LocatedSchema[] {
    const [id, fragment] = splitReference(reference);
    const resources = id === '' ? from.ancestry : this.resourcesNamed(id, from);
    const targets = resources.flatMap((resource) => resource.targetsOf(fragment)).filter((one) => one !== undefined);
    return targets.filter(({ schema }, index) => targets.findIndex((other) => other.schema === schema) === index);
  }

  /** Where an id occurs twice, the referring schema wins over a shared one, and a shared one over a copy in another. */
  private resourcesNamed(id: string, from: SchemaResource): SchemaResource[] {
    if (this.sharedResources === undefined) {
      const roots = this.shared.map((schema) => new SchemaResource(schema));
      this.sharedResources = [...roots, ...roots.flatMap((root) => root.withNested().slice(1))];
    }
    const topLevel = from.ancestry[from.ancestry.length - 1];
    const known = [...from.ancestry, ...topLevel.withNested(), ...this.sharedResources];
    const uri = resolveUri(id, from.uri);
    const matches = [known.find((resource) => resource.uri === uri), known.find((resource) => resource.id === id)];
    return matches.filter((resource) => resource !== undefined);
  }
}
