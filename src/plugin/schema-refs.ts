// Just enough of JSON Schema to find one's way in a route's schemas. Ajv and fast-json-stringify stay the judges.

export type Keywords = Readonly<Record<string, unknown>>;

/** A schema, and the document that a `#` in it refers to. */
export interface Located {
  readonly schema: Keywords;
  readonly root: Keywords;
}

export function isKeywords(value: unknown): value is Keywords {
  return typeof value === 'object' && value !== null;
}

export function typesOf({ type }: Keywords): readonly unknown[] {
  return type === undefined ? [] : [type].flat();
}

export function declaresBytes({ contentEncoding, format }: Keywords): boolean {
  return contentEncoding === 'base64' || format === 'byte' || format === 'binary';
}

export function declaresTime({ format }: Keywords): boolean {
  return format === 'date-time';
}

/** Every object inside a schema, itself included. */
export function objectsIn(schema: Keywords): Set<Keywords> {
  const found = new Set([schema]);
  for (const object of found) for (const inner of Object.values(object)) if (isKeywords(inner)) found.add(inner);
  return found;
}

/** The target of `#/pointer`, `#anchor`, `Id`, `Id#/pointer` or `Id#anchor`; undefined if there is none. */
export function follow(ref: string, root: Keywords, shared: Keywords): Located | undefined {
  const [id = '', fragment = ''] = ref.split('#');
  const named = (name: string, within: Keywords): Keywords | undefined =>
    [...objectsIn(within)].find(({ $id }) => $id === name);
  const document = id === '' ? root : (named(id, root) ?? shared[id] ?? shared[`${id}#`]);
  if (!isKeywords(document)) return undefined;
  let schema: unknown = document;
  if (fragment.startsWith('/')) {
    for (const token of fragment.slice(1).split('/'))
      schema = isKeywords(schema) ? schema[token.replaceAll('~1', '/').replaceAll('~0', '~')] : undefined;
  } else if (fragment !== '') {
    schema = named(`#${fragment}`, document);
  }
  return isKeywords(schema) ? { schema, root: document } : undefined;
}

/** Every object inside a schema and inside those that it refers to. */
export function reachableFrom(start: Located, shared: Keywords): Keywords[] {
  const roots = new Map([[start.schema, start.root]]);
  for (const [schema, root] of roots) {
    for (const inner of Object.values(schema)) if (isKeywords(inner) && !roots.has(inner)) roots.set(inner, root);
    const target = typeof schema.$ref === 'string' ? follow(schema.$ref, root, shared) : undefined;
    if (target !== undefined && !roots.has(target.schema)) roots.set(target.schema, target.root);
  }
  return [...roots.keys()];
}
