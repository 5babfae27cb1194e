// The words of docs/formats/typed-json.md. Stored documents depend on every one of them: add, but never change.
import {
  ClassStyle,
  CollectionStyle,
  DumpStyle,
  ElementType,
  ErrorClass,
  FloatWidth,
  IntegerStyle,
  Kind,
  Language,
  MapStyle,
  Spelling,
} from '../../core/tape/layout.js';

/** The members that determine what a JSON object represents. If an object has several, the first in this list wins. */
export const TAGS = [
  '$ref',
  '$class',
  '$struct',
  '$error',
  '$tag',
  '$ext',
  '$regexp',
  '$set',
  '$tuple',
  '$map',
  '$symbol',
  '$symbolBytes',
  '$ascii',
  '$raw',
  '$integer',
  '$float',
  '$time',
  '$date',
  '$decimal',
  '$rational',
  '$undefined',
  '$simple',
  '$typedArray',
  '$ethereum',
  '$constant',
  '$bytes',
  '$value',
] as const;

/** The members that add details to a tag, or to any value. */
export const DETAILS = [
  '$id',
  '$unlinked',
  '$variables',
  '$extended',
  '$subclass',
  '$default',
  '$spelling',
  '$as',
  '$keys',
  '$fields',
  '$dump',
  '$encoding',
  '$flags',
  '$zone',
  '$order',
  '$subnano',
  '$precision',
  '$reform',
  '$language',
] as const;

export type TagName = (typeof TAGS)[number];
export type MemberName = TagName | (typeof DETAILS)[number];

/** What a member's name can stand for: the values of `$keys`, and the prefixes as in `$symbol:name`. */
export const KEY_KINDS = ['string', 'symbol', 'ascii', 'variable', 'raw', 'integer'] as const;
export type KeyKind = (typeof KEY_KINDS)[number];

/** The words that a member such as `$as` can have, and what each means. */
export type Choices<Meaning = number> = Readonly<Record<string, Meaning>>;

export const INTEGER_STYLES: Choices = {
  BigInt: IntegerStyle.BIGINT,
  Long: IntegerStyle.LONG,
  UnsignedLong: IntegerStyle.UNSIGNED_LONG,
};
export const FLOAT_WIDTHS: Choices = { float32: FloatWidth.SINGLE, float16: FloatWidth.HALF };
export const SET_STYLES: Choices = { frozen: CollectionStyle.FROZEN };
export const MAP_STYLES: Choices = { Map: MapStyle.KEYED };
export const CLASS_STYLES: Choices = { module: ClassStyle.MODULE, either: ClassStyle.EITHER };
export const DUMP_STYLES: Choices = { data: DumpStyle.DUMP_DATA };
/** A class without `$language` is Ruby's. */
export const OTHER_LANGUAGES: Choices = { python: Language.PYTHON, php: Language.PHP };
export const SPELLINGS: Choices = { marshal: Spelling.MARSHAL, cbor: Spelling.CBOR, msgpack: Spelling.MSGPACK };
/** The calendars that have no reform, each with the value that Ruby uses as its first Gregorian day. */
export const REFORMS: Choices = { gregorian: -Infinity, julian: Infinity };
/** The largest reform day allowed here. Ruby itself accepts only days from 1582 to 1930. */
export const LATEST_REFORM = 9_999_999;
export const JAVASCRIPT = 'JavaScript';

export const ERROR_CLASSES: Choices = {
  Error: ErrorClass.ERROR,
  EvalError: ErrorClass.EVAL,
  RangeError: ErrorClass.RANGE,
  ReferenceError: ErrorClass.REFERENCE,
  SyntaxError: ErrorClass.SYNTAX,
  TypeError: ErrorClass.TYPE,
  URIError: ErrorClass.URI,
};

export const ELEMENT_TYPES: Choices = {
  Int8Array: ElementType.INT8,
  Uint8ClampedArray: ElementType.UINT8_CLAMPED,
  Int16Array: ElementType.INT16,
  Uint16Array: ElementType.UINT16,
  Int32Array: ElementType.INT32,
  Uint32Array: ElementType.UINT32,
  Float32Array: ElementType.FLOAT32,
  Float64Array: ElementType.FLOAT64,
  BigInt64Array: ElementType.INT64,
  BigUint64Array: ElementType.UINT64,
};

/** The NaN that `"NaN"` stands for. Any other is written with its bits. */
export const QUIET_NAN = 0x7ff8000000000000n;

export function wordFor(choices: Choices, meaning: number): string | undefined {
  for (const word in choices) if (choices[word] === meaning) return word;
  return undefined;
}

/** What a member's name stands for in an object without `$keys`. Only a Ruby object's fields start with `@`. */
export function defaultFieldKind(kind: Kind, language: Language): KeyKind {
  return kind === Kind.OBJECT && language === Language.RUBY ? 'variable' : 'symbol';
}

/** The built-in ancestor of an error that has no `$as`. */
export function impliedErrorClass(name: string): number {
  return Object.hasOwn(ERROR_CLASSES, name) ? ERROR_CLASSES[name] : ErrorClass.ERROR;
}
