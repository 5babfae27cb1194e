// Maps the wire's type numbers to the tape's kinds and back. A "head" here is a slot's kind and variant, without flags.
import {
  BytesStyle,
  ClassStyle,
  CollectionStyle,
  DumpStyle,
  ElementType,
  ErrorClass,
  FloatWidth,
  IntegerStyle,
  KIND_MASK,
  Kind,
  LANGUAGE_SHIFT,
  Language,
  MapStyle,
  StringStyle,
  VARIANT_SHIFT,
} from '../../../core/tape/layout';
import { Tag } from '../wire';

const FLAG_BITS: i32 = ((1 << VARIANT_SHIFT) - 1) & ~KIND_MASK;
/** JS_DIALECT of codecs/core/base/regexp.ts, which a kernel cannot import. */
const JS_DIALECT: i32 = 0x100;

export const SINGLE_FLOAT: i32 = Kind.FLOAT | (FloatWidth.SINGLE << VARIANT_SHIFT);
export const ASCII_STRING: i32 = Kind.STRING | (StringStyle.US_ASCII << VARIANT_SHIFT);
export const UNLABELLED_BYTES: i32 = Kind.BYTES | (BytesStyle.UNLABELLED << VARIANT_SHIFT);
export const OFFSET_TIME: i32 = Kind.TIME | (1 << VARIANT_SHIFT);
const JS_REGEXP: i32 = Kind.REGEXP | (JS_DIALECT << VARIANT_SHIFT);

/** The head for each type that may follow Tag.TYPED. The position is the type's number, so add only at the end. */
const HEADS = memory.data<i32>([
  Kind.UNDEFINED, // 0
  Kind.SIMPLE,
  Kind.TIME,
  OFFSET_TIME,
  Kind.INT | (IntegerStyle.BIGINT << VARIANT_SHIFT),
  Kind.INT | (IntegerStyle.LONG << VARIANT_SHIFT),
  Kind.INT | (IntegerStyle.UNSIGNED_LONG << VARIANT_SHIFT),
  SINGLE_FLOAT,
  Kind.FLOAT | (FloatWidth.HALF << VARIANT_SHIFT),
  Kind.FOREIGN_STRING,
  Kind.FOREIGN_SYMBOL, // 10
  Kind.BIG_INTEGER,
  Kind.DATE,
  Kind.DECIMAL,
  Kind.RATIONAL,
  Kind.EXTENSION,
  Kind.ETHEREUM,
  Kind.CLASS | (ClassStyle.CLASS << VARIANT_SHIFT),
  Kind.CLASS | (ClassStyle.MODULE << VARIANT_SHIFT),
  Kind.CLASS | (ClassStyle.EITHER << VARIANT_SHIFT),
  Kind.TYPED_ARRAY | (ElementType.INT8 << VARIANT_SHIFT), // 20
  Kind.TYPED_ARRAY | (ElementType.UINT8_CLAMPED << VARIANT_SHIFT),
  Kind.TYPED_ARRAY | (ElementType.INT16 << VARIANT_SHIFT),
  Kind.TYPED_ARRAY | (ElementType.UINT16 << VARIANT_SHIFT),
  Kind.TYPED_ARRAY | (ElementType.INT32 << VARIANT_SHIFT),
  Kind.TYPED_ARRAY | (ElementType.UINT32 << VARIANT_SHIFT),
  Kind.TYPED_ARRAY | (ElementType.INT64 << VARIANT_SHIFT),
  Kind.TYPED_ARRAY | (ElementType.UINT64 << VARIANT_SHIFT),
  Kind.TYPED_ARRAY | (ElementType.FLOAT32 << VARIANT_SHIFT),
  Kind.TYPED_ARRAY | (ElementType.FLOAT64 << VARIANT_SHIFT),
  Kind.ARRAY | (CollectionStyle.FROZEN << VARIANT_SHIFT), // 30
  Kind.SET,
  Kind.SET | (CollectionStyle.FROZEN << VARIANT_SHIFT),
  Kind.MAP | (MapStyle.KEYED << VARIANT_SHIFT),
  Kind.REGEXP,
  JS_REGEXP,
  Kind.TAG,
  Kind.ERROR | (ErrorClass.ERROR << VARIANT_SHIFT),
  Kind.ERROR | (ErrorClass.EVAL << VARIANT_SHIFT),
  Kind.ERROR | (ErrorClass.RANGE << VARIANT_SHIFT),
  Kind.ERROR | (ErrorClass.REFERENCE << VARIANT_SHIFT), // 40
  Kind.ERROR | (ErrorClass.SYNTAX << VARIANT_SHIFT),
  Kind.ERROR | (ErrorClass.TYPE << VARIANT_SHIFT),
  Kind.ERROR | (ErrorClass.URI << VARIANT_SHIFT),
  Kind.OBJECT,
  Kind.STRUCT,
  Kind.DUMPED_VALUE | (DumpStyle.MARSHAL_DUMP << VARIANT_SHIFT),
  Kind.DUMPED_VALUE | (DumpStyle.DUMP_DATA << VARIANT_SHIFT),
  Kind.DUMPED_BYTES,
  Kind.VARIABLES,
  Kind.EXTENDED, // 50
  Kind.SUBCLASS,
  Kind.DEFAULTED,
  Kind.SPELLED,
]);
const TYPE_COUNT: i32 = 54;
/** The type of a class or object of another language is Ruby's, plus this many for each step of Language. */
const TYPES_PER_LANGUAGE: i32 = 64;
const HEAD_LANGUAGE_SHIFT: i32 = VARIANT_SHIFT + LANGUAGE_SHIFT;
export const RESERVED_HEAD: i32 = -1;

// @inline
export function headOf(slot: usize): i32 {
  return load<i32>(slot) & ~FLAG_BITS;
}

/** Whether this head, which is Ruby's, also exists in the other languages. */
// @inline
function existsInOtherLanguages(head: i32): bool {
  return head == Kind.OBJECT || head == Kind.CLASS || head == Kind.DUMPED_VALUE || head == Kind.DUMPED_BYTES;
}

/** Returns RESERVED_HEAD for a reserved type. */
export function headOfType(type: i32): i32 {
  const language = type / TYPES_PER_LANGUAGE;
  const rubyType = type % TYPES_PER_LANGUAGE;
  if (rubyType >= TYPE_COUNT) return RESERVED_HEAD;
  const head = load<i32>(rubyType << 2, HEADS);
  if (language == Language.RUBY) return head;
  return language <= Language.PHP && existsInOtherLanguages(head)
    ? head | (language << HEAD_LANGUAGE_SHIFT)
    : RESERVED_HEAD;
}

export function typeOfHead(head: i32): i32 {
  const language = existsInOtherLanguages(head & KIND_MASK) ? head >> HEAD_LANGUAGE_SHIFT : Language.RUBY;
  const rubyHead = head ^ (language << HEAD_LANGUAGE_SHIFT);
  for (let type = 0; type < TYPE_COUNT; type++) {
    if (load<i32>(type << 2, HEADS) == rubyHead) return type + language * TYPES_PER_LANGUAGE;
  }
  return unreachable();
}

/** Whether a byte follows the type's number, and is the low byte of the variant. */
// @inline
export function hasParameter(kind: i32): bool {
  return kind == Kind.SIMPLE || kind == Kind.EXTENSION || kind == Kind.REGEXP || kind == Kind.SPELLED;
}

/** Whether a container has a class name ahead of its pairs. */
// @inline
export function hasClassName(kind: i32): bool {
  return kind == Kind.OBJECT || kind == Kind.STRUCT || kind == Kind.ERROR;
}

/** Whether a container's items may be packed. */
// @inline
export function isPackable(kind: i32): bool {
  return kind == Kind.ARRAY || kind == Kind.SET;
}

/** The tag that precedes a run to mark it as this head, or 0 if there is none. A plain string needs none. */
// @inline
export function textTagOf(head: i32): i32 {
  if (head == Kind.SYMBOL) return Tag.SYMBOL;
  if (head == ASCII_STRING) return Tag.ASCII;
  if (head == UNLABELLED_BYTES) return Tag.UNLABELLED;
  return head == Kind.BYTES ? Tag.BYTES : 0;
}
