// Compiles a response schema to a function that copies exactly what fast-json-stringify would write. It returns values,
// not text, so 64-bit integers, times and bytes keep their types. Only the simple cases are handled here. Unions,
// merges and all coercions are delegated to fast-json-stringify, so that the two cannot disagree about them.

import {
  Float,
  type LocatedSchema,
  locateRoot,
  type RefResolver,
  type ResolvedOptions,
  type SchemaResource,
  Timestamp,
} from '../../codecs/index.js';
import type { Serializer } from './internals.js';
import {
  declaresBytes,
  declaresTime,
  isKeywords,
  type Keywords,
  objectsIn,
  reachableFrom,
  typesOf,
} from './schema-keywords.js';
import { checkWithSerializer } from './serializer-check.js';
import { type Filter, throughJson } from './through-json.js';
import { isBuiltInKind, isExactNumber, isPlainBytes, isRegistered } from './value-kinds.js';

interface FilterTools {
  /** The app's shared schemas by `$id`. */
  readonly shared: Keywords;
  readonly resolver: RefResolver;
  /** The route's serializer compiler. */
  readonly compile: (schema: Keywords) => Serializer;
  /** Reads JSON text exactly. */
  readonly parse: Filter;
  /** The app's options, with its registered types. */
  readonly options: ResolvedOptions;
}

const DELEGATED_KEYWORDS = ['$ref', 'allOf', 'anyOf', 'oneOf', 'if', 'const', 'patternProperties'];
const ANY_VALUE = `(typeof v === 'object' && v?.toJSON !== undefined ? asRoot(v, options) : v)`;
const ANNOTATION = /^(?:x-.*|\$comment|title|description|examples?|deprecated|readOnly|writeOnly)$/;

/** For each type, code that is true only if `v` certainly has it. */
const TYPE_TESTS: Readonly<Record<string, string>> = {
  string: `typeof v === 'string'`,
  integer: 'Number.isInteger(v)',
  number: 'Number.isFinite(v)',
  boolean: `typeof v === 'boolean'`,
  array: 'Array.isArray(v)',
  object: `typeof v === 'object' && !Array.isArray(v)`,
};

/** Unless `test` shows that the value matches its union, the route's serializer gets to refuse the reply. */
function checkedUnless(test: string | undefined, code: string): string {
  return `(needsCheck ||= !(${test ?? 'false'}), ${code})`;
}

/** fast-json-stringify gives a value without a schema to `JSON.stringify`, so its `toJSON` gets the root's empty key. */
function asRoot(value: { toJSON?: unknown }, options: ResolvedOptions): unknown {
  const { toJSON } = value;
  if (typeof toJSON !== 'function' || value instanceof Date || isBuiltInKind(value) || isExactNumber(value))
    return value;
  return isRegistered(value, options) ? value : { toJSON: () => toJSON.call(value, '') };
}

function hasOnlyKeywords(schema: Keywords, ...keywords: string[]): boolean {
  return Object.keys(schema).every((key) => keywords.includes(key) || ANNOTATION.test(key));
}

/** Returns the `X` of `anyOf: [X, { type: 'null' }]`. */
function nonNullBranch(schema: Keywords): unknown {
  const keyword = schema.anyOf === undefined ? 'oneOf' : 'anyOf';
  const branches = schema[keyword];
  if (!Array.isArray(branches) || branches.length !== 2 || !hasOnlyKeywords(schema, keyword, 'default'))
    return undefined;
  const others = branches.filter((branch) => branch?.type !== 'null');
  return others.length === 1 ? others[0] : undefined;
}

/** Assignment to `__proto__` would set the prototype. */
function defineMember(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, { value, enumerable: true });
}

/**
 * Generates a filter's code. Each method returns code that filters the variable `v`. Keys enter it only as literals.
 */
class FilterSource {
  readonly functions: string[] = [];
  readonly constants: unknown[] = [];
  /** False if a delegated subschema has a reference that resolves only within the whole schema. */
  separable = true;
  private readonly names = new Map<Keywords, string>();

  constructor(private readonly tools: FilterTools) {}

  value(input: unknown, resource: SchemaResource): string {
    if (!isKeywords(input)) return ANY_VALUE;
    const located = this.resolve(resource.locate(input));
    const { schema } = located;
    if (hasOnlyKeywords(schema, '$id', 'default', 'nullable')) return ANY_VALUE;
    // A reference to the `items` of a tuple is no schema on its own.
    if (Array.isArray(schema)) this.separable = false;
    const branch = nonNullBranch(schema);
    if (branch !== undefined) {
      const test = isKeywords(branch) && hasOnlyKeywords(branch, 'type') ? TYPE_TESTS[String(branch.type)] : undefined;
      return `(v === null ? null : ${checkedUnless(test, this.value(branch, located.resource))})`;
    }
    const types = typesOf(schema).filter((type) => type !== 'null');
    const plain = types.length === 1 && DELEGATED_KEYWORDS.every((keyword) => schema[keyword] === undefined);
    if (!plain) return this.delegateToSerializer(located);
    const typed = this.typed(types[0], located);
    const code = Array.isArray(schema.type) ? checkedUnless(TYPE_TESTS[String(types[0])], typed) : typed;
    return schema.nullable === true || typesOf(schema).includes('null') ? `(v == null ? null : ${code})` : code;
  }

  private resolve(start: LocatedSchema): LocatedSchema {
    let located = start;
    // Fastify has compiled this schema, so its references do not form a cycle.
    while (typeof located.schema.$ref === 'string' && hasOnlyKeywords(located.schema, '$ref')) {
      const target = this.tools.resolver.resolve(located.schema.$ref, located.resource);
      if (target === undefined) break;
      located = target;
    }
    return located;
  }

  private typed(type: unknown, located: LocatedSchema): string {
    const { schema } = located;
    const keepIf = (test: string): string => `(${test} ? v : ${this.delegateToSerializer(located)})`;
    switch (type) {
      case 'string':
        if (declaresTime(schema)) return keepIf(`typeof v === 'string' || v instanceof Date || v instanceof Timestamp`);
        return keepIf(`typeof v === 'string'${declaresBytes(schema) ? ' || isPlainBytes(v)' : ''}`);
      case 'integer':
        // Adding zero turns -0, which is a float, into 0.
        return `(Number.isSafeInteger(v) ? v + 0 : ${keepIf('isExactNumber(v) && !(v instanceof Float)')})`;
      case 'number':
        return keepIf(`typeof v === 'number' || isExactNumber(v)`);
      case 'boolean':
        return '!!v';
      case 'array':
        return Array.isArray(schema.items)
          ? this.delegateToSerializer(located)
          : this.call(schema, () => this.array(located));
      default:
        return this.call(schema, () => this.object(located));
    }
  }

  private call(schema: Keywords, body: () => string): string {
    let name = this.names.get(schema);
    if (name === undefined) {
      name = `filter${this.names.size}`;
      this.names.set(schema, name);
      this.functions.push(`function ${name}(input) {\n${body()}\n}`);
    }
    return `${name}(v)`;
  }

  private array({ schema, resource }: LocatedSchema): string {
    return `if (input == null) return [];
      if (!Array.isArray(input)) throw new TypeError('A value does not match its response schema: it is no array');
      const copy = [];
      for (let i = 0; i < input.length; i++) {
        const v = input[i];
        copy.push(${this.value(schema.items, resource)});
      }
      return copy;`;
  }

  private object({ schema, resource }: LocatedSchema): string {
    const properties = isKeywords(schema.properties) ? schema.properties : {};
    const required: string[] = Array.isArray(schema.required) ? schema.required : [];
    const declared = Object.keys(properties);
    const missing = (key: string): string =>
      `throw new Error(${JSON.stringify(`${JSON.stringify(key)} is required!`)});`;
    const lines = required
      .filter((key) => !declared.includes(key))
      .map((key) => `if (source[${JSON.stringify(key)}] === undefined) ${missing(key)}`);
    // Required properties come first, as in the JSON reply.
    for (const key of declared.toSorted((a, b) => +required.includes(b) - +required.includes(a))) {
      const name = JSON.stringify(key);
      const put = (code: string): string =>
        key === '__proto__' ? `define(copy, ${name}, ${code});` : `copy[${name}] = ${code};`;
      const fallback = this.defaultOf(properties[key], resource);
      lines.push(`if ((v = source[${name}]) !== undefined) ${put(this.value(properties[key], resource))}`);
      if (fallback !== undefined) lines.push(`else ${put(this.constant(fallback))}`);
      else if (required.includes(key)) lines.push(`else ${missing(key)}`);
    }
    if (schema.additionalProperties) {
      lines.push(`for (const key of Object.keys(source)) {
        if (${this.constant(new Set(declared))}.has(key)) continue;
        if ((v = source[key]) === undefined || typeof v === 'function' || typeof v === 'symbol') continue;
        v = ${this.value(schema.additionalProperties, resource)};
        if (key === '__proto__') define(copy, key, v);
        else copy[key] = v;
      }`);
    }
    return `const source = input && typeof input.toJSON === 'function' ? input.toJSON() : input;
      if (source == null) return ${schema.nullable === true ? 'null' : '{}'};
      const copy = {};
      let v;
      ${lines.join('\n')}
      return copy;`;
  }

  private defaultOf(schema: unknown, resource: SchemaResource): unknown {
    if (!isKeywords(schema)) return undefined;
    if (schema.default !== undefined || typeof schema.$ref !== 'string') return schema.default;
    const target = this.tools.resolver.resolve(schema.$ref, resource.locate(schema).resource);
    return target && this.defaultOf(target.schema, target.resource);
  }

  private delegateToSerializer(located: LocatedSchema): string {
    const { shared, resolver, compile, parse } = this.tools;
    for (const { $ref } of objectsIn(located.schema)) {
      if (typeof $ref !== 'string') continue;
      const [id = ''] = $ref.split('#');
      if (id === '' || shared[id] === undefined || resolver.resolve(id, located.resource)?.schema !== shared[id])
        this.separable = false;
    }
    let filter: Filter | undefined;
    const compiledOnFirstUse: Filter = (value) => {
      filter ??= throughJson(compile(located.schema), parse, reachableFrom(located, resolver));
      return filter(value);
    };
    return `${this.constant(compiledOnFirstUse)}(v)`;
  }

  private constant(value: unknown): string {
    return `constants[${this.constants.push(value) - 1}]`;
  }
}

/**
 * Libraries disagree on what `#` means below a nested `$id`, and on a reference that has several readings. The filter
 * must strip exactly what fast-json-stringify strips, so it leaves such a schema to that library.
 */
function hasAmbiguousRefs(reachable: readonly LocatedSchema[], resolver: RefResolver): boolean {
  const hasSeveralTargets = ({ schema: { $ref }, resource }: LocatedSchema): boolean =>
    typeof $ref === 'string' && resolver.candidates($ref, resource).length > 1;
  if (reachable.some(hasSeveralTargets)) return true;
  const schemas = reachable.map(({ schema }) => schema);
  const isLocal = ({ $ref }: Keywords): boolean => typeof $ref === 'string' && $ref.startsWith('#');
  const rebases = (outer: Keywords, inner: Keywords): boolean =>
    inner !== outer && typeof inner.$id === 'string' && [...objectsIn(inner)].some(isLocal);
  return schemas.some(isLocal) && schemas.some((outer) => [...objectsIn(outer)].some((inner) => rebases(outer, inner)));
}

/** `serialize` is what Fastify compiled from `schema`. */
export function compileFilter(schema: Keywords, serialize: Serializer, tools: FilterTools): Filter {
  const top = locateRoot(schema);
  const reachable = reachableFrom(top, tools.resolver);
  const source = new FilterSource(tools);
  const result = source.value(schema, top.resource);
  if (!source.separable || hasAmbiguousRefs(reachable, tools.resolver))
    return throughJson(serialize, tools.parse, reachable);
  const code = `'use strict';
    let needsCheck;
    ${source.functions.join('\n')}
    return (v) => {
      needsCheck = false;
      const filtered = ${result};
      if (needsCheck) checkWithSerializer(serialize, v);
      return filtered;
    };`;
  const helpers = { define: defineMember, asRoot, checkWithSerializer, isExactNumber, isPlainBytes, Float, Timestamp };
  const scope = { constants: source.constants, options: tools.options, serialize, ...helpers };
  return new Function(...Object.keys(scope), code)(...Object.values(scope));
}
