// The constants of both forms, and the tests that tell the forms and their objects apart.
import { RubyFlag } from '../../core/base/regexp.js';
import { Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';

export const SYMBOL_PREFIX = '__symbol__';
export const DEFAULT_NAME = '__ruby_default__';
export const EXTENDS_NAME = '__ruby_extends__';
export const NULL_KEY = '__null__';

/** The values of `__type` in the prefixed form. With any other, the object is a hash. */
export const TAGS = ['object', 'struct', 'bytes', 'bigint', 'regexp', 'class', 'module'] as const;
export type Tag = (typeof TAGS)[number];

/** The values of `__type` in the typed form. */
export const enum TypeCode {
  NIL = 0,
  BOOLEAN = 1,
  INTEGER = 2,
  FLOAT = 3,
  BIGNUM = 4,
  TEXT = 5,
  BYTES = 6,
  SYMBOL = 7,
  REGEXP = 8,
  ARRAY = 9,
  OBJECT = 10,
  CLASS = 11,
  MODULE = 12,
  HASH = 13,
  STRUCT = 14,
}

/** The bits of `__flags` in the typed form. */
export const enum TypeFlag {
  OLD_MODULE = 1,
  SUBCLASS = 2,
  DUMP_DATA = 4,
  DUMP = 8,
  MARSHAL_DUMP = 16,
}

export const REGEXP_LETTERS = [
  ['i', RubyFlag.IGNORE_CASE],
  ['x', RubyFlag.EXTENDED],
  ['m', RubyFlag.DOT_ALL],
] as const;

/** Each level of a key within a key doubles the escapes, and is parsed once more. */
export const MAX_KEY_NESTING = 8;

const SPECIAL_KEY =
  /^__(?:symbol__|null__$|ruby_(?:default|extends)__$|array__(?=\[)|object__(?=[{"]|true$|false$)|(?:integer|float)__(?=(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?|NaN|-?Infinity)$))/;

/** In the prefixed form, returns the prefix that marks a member name as something other than a string key, if any. */
export function specialPrefixOf(name: string): string | undefined {
  return SPECIAL_KEY.exec(name)?.[0];
}

/** Returns the slot of the value of a JSON object's last member with this name. */
export function memberOf(json: Tape, map: number, name: string): number | undefined {
  let found: number | undefined;
  for (let key = map + 1, end = json.after(map); key < end; key = json.after(key + 1)) {
    if (json.textIs(key, name)) found = key + 1;
  }
  return found;
}

export function tagOf(json: Tape, map: number): Tag | undefined {
  const type = memberOf(json, map, '__type');
  return type === undefined || json.kind(type) !== Kind.STRING ? undefined : TAGS.find((tag) => json.textIs(type, tag));
}

export function isInTypedForm(json: Tape, root: number): boolean {
  if (json.kind(root) !== Kind.MAP) return false;
  const [id, value, type] = ['__id', '__value', '__type'].map((name) => memberOf(json, root, name));
  return id !== undefined && value !== undefined && type !== undefined && json.isInteger(id) && json.isInteger(type);
}

/** Returns the Ruby field name for a name in the JSON, given `instanceVarPrefix`. A Range's own fields have no `@`. */
export function fieldNamed(name: string, prefix: string | undefined, isRange: boolean): string {
  if (prefix === undefined || !name.startsWith(prefix) || (isRange && /^(excl|begin|end)$/.test(name))) return name;
  return `@${name.slice(prefix.length)}`;
}
