// The tape's layout. This file is both TypeScript and AssemblyScript: the kernels import it too.
//
// A tape is a document's nodes in order, one 16-byte slot each, a container before its children:
//
//   word 0   head: kind (bits 0-7), flags (8-11), variant (12-31, signed)
//   word 1   leaf: length in bytes         container: number of direct children
//   word 2   leaf: address of its bytes    container: index of the first slot after its last descendant
//   word 3   see the kind                  container: scratch, free for whoever is building or walking the tape
//
// While a container is open, words 1-3 belong to whoever is building it. An open container below the tape's length must
// have a negative word 2. A kernel's open containers lie beyond the length, which it updates only on success.
//
// Numbers and times keep a 64-bit value in words 2-3. Addresses point into the same WebAssembly memory, mostly at
// the input. docs/architecture.md has a worked example.

export const SLOT_BYTES = 16;
export const SLOT_SHIFT = 4;
export const KIND_MASK = 0xff;
export const VARIANT_SHIFT = 12;

/** Byte offsets within a slot. */
export const enum Field {
  LENGTH = 4,
  COUNT = 4,
  ADDRESS = 8,
  END = 8,
  VALUE = 8,
  EXTRA = 12,
}

/**
 * kinds.ts has a row for each. A "name" below is a SYMBOL or FOREIGN_SYMBOL child. "Fields" are a name and a value,
 * repeated. Hot loops rely on the order of the kinds up to FLOAT, so a new kind takes a free number in its group.
 */
export const enum Kind {
  NULL = 0,
  FALSE = 1,
  TRUE = 2,
  /** value: i64. variant: IntegerStyle. */
  INT = 3,
  /** value: u64, at least 2^63. variant: IntegerStyle. */
  UINT = 4,
  /** value: f64. variant: FloatWidth. */
  FLOAT = 5,
  UNDEFINED = 6,
  /** word 1: nanoseconds. value: i64 Unix seconds. variant: 0 for UTC, else 2 * (seconds east of UTC) + 1. */
  TIME = 7,
  /** A CBOR simple value. variant: its number. */
  SIMPLE = 8,
  /** word 2: index of an earlier slot that is flagged SHARED, is not a REFERENCE, and may still be open (a cycle). */
  REFERENCE = 9,

  // Leaves with a length and an address.

  /** Valid UTF-8. variant: StringStyle. */
  STRING = 12,
  /** Valid UTF-8. */
  SYMBOL = 13,
  /** variant: BytesStyle. */
  BYTES = 14,
  /** An integer outside -2^63..2^64-1, as decimal text without `+` or leading zeros. */
  BIG_INTEGER = 15,
  /** Text in another encoding, or invalid in its own. word 3: address of Ruby's name for it. variant: name length. */
  FOREIGN_STRING = 16,
  /** As FOREIGN_STRING. A binary symbol has an empty encoding name. */
  FOREIGN_SYMBOL = 17,
  /** Text: `2024-01-15`. The year has at least four digits, and a `-` if negative. */
  DATE = 18,
  /** Text: a JSON number, `NaN`, `Infinity` or `-Infinity`. */
  DECIMAL = 19,
  /** Text: `-1/3`. The denominator is positive. */
  RATIONAL = 20,
  /** A MessagePack extension's payload. variant: its type. */
  EXTENSION = 21,
  /** Little-endian elements. variant: ElementType. */
  TYPED_ARRAY = 22,
  /** An Ethereum address (20 bytes) or bytes32 (32 bytes). */
  ETHEREUM = 23,
  /** The name of a class or module, as raw bytes. variant: ClassStyle and Language. */
  CLASS = 24,

  // Containers.

  /** variant: CollectionStyle. */
  ARRAY = 32,
  /** Key, value, key, value: the count is twice the number of entries. variant: MapStyle. */
  MAP = 33,
  /** variant: CollectionStyle. */
  SET = 34,
  /** The source: a STRING, FOREIGN_STRING or BYTES. variant: flags, see codecs/core/base/regexp.ts. */
  REGEXP = 35,
  /** The tag (an INT or UINT that is not negative, or a STRING for an application's tag), then the value. */
  TAG = 36,
  /** A JavaScript error: its name, then fields (`message`, `stack`, others). variant: ErrorClass. */
  ERROR = 37,
  /** An object: class name, then fields. Ruby's instance variables keep their `@`. variant: Language. */
  OBJECT = 38,
  /** A Ruby Struct or Data: class name, then fields. */
  STRUCT = 39,
  /**
   * An object that dumps itself as a value, as by `marshal_dump`: class name, value. variant: DumpStyle and Language.
   */
  DUMPED_VALUE = 40,
  /**
   * An object that dumps itself as bytes, as by `_dump`: class name, payload (BYTES, or a STRING or FOREIGN_STRING if
   * it
   * has an encoding). variant: Language.
   */
  DUMPED_BYTES = 41,

  // Annotations: containers that stand for the one value inside them, outermost first. A REFERENCE points at the
  // outermost. An encoding is no annotation: it belongs to the innermost string, regexp source or payload.

  /** The value, then fields: the instance variables of something that is not a OBJECT. */
  VARIABLES = 48,
  /** Module name, value. */
  EXTENDED = 49,
  /** Class name, value. */
  SUBCLASS = 50,
  /** A MAP, then its default value. */
  DEFAULTED = 51,
  /**
   * A leaf, then BYTES: its original bytes in one format, where that format's writer would write it differently.
   * variant: Spelling.
   */
  SPELLED = 52,
}

export const FIRST_WITH_BYTES = 12;
export const FIRST_CONTAINER = 32;
export const FIRST_ANNOTATION = 48;

export const enum Flag {
  /** A REFERENCE points here. */
  SHARED = 0x100,
  /**
   * Ruby links a repeated float, class, string key or zone name, so on the tape these are plain copies and the
   * Marshal writer links them again. This flag marks a repeat that was written in full.
   */
  UNLINKED = 0x200,
  /** Hint: the text is known to be ASCII. */
  ASCII = 0x400,
}

export const enum IntegerStyle {
  PLAIN = 0,
  BIGINT = 1,
  LONG = 2,
  UNSIGNED_LONG = 3,
}

export const enum FloatWidth {
  DOUBLE = 0,
  SINGLE = 1,
  HALF = 2,
}

export const enum StringStyle {
  UTF_8 = 0,
  US_ASCII = 1,
}

export const enum BytesStyle {
  BINARY = 0,
  /** A Marshal string without an encoding, which may well be text. */
  UNLABELLED = 1,
}

export const enum CollectionStyle {
  PLAIN = 0,
  /** A tuple, or a frozen set. */
  FROZEN = 1,
}

export const enum MapStyle {
  PLAIN = 0,
  /** A JavaScript Map rather than an object. */
  KEYED = 1,
}

/**
 * The language that a class belongs to, in the variant's bits from LANGUAGE_SHIFT up. The bits below are the style,
 * which only Ruby has. Ruby is 0, so a variant that names no language is Ruby's.
 */
export const enum Language {
  RUBY = 0,
  PYTHON = 1,
  PHP = 2,
}

export const LANGUAGE_SHIFT = 4;

export const enum ClassStyle {
  CLASS = 0,
  MODULE = 1,
  EITHER = 2,
}

export const enum DumpStyle {
  MARSHAL_DUMP = 0,
  DUMP_DATA = 1,
}

export const enum Spelling {
  MARSHAL = 1,
  CBOR = 2,
  MSGPACK = 3,
}

export const enum ElementType {
  INT8 = 0,
  UINT8_CLAMPED = 1,
  INT16 = 2,
  UINT16 = 3,
  INT32 = 4,
  UINT32 = 5,
  FLOAT32 = 6,
  FLOAT64 = 7,
  INT64 = 8,
  UINT64 = 9,
}

/** The nearest built-in ancestor of an error. */
export const enum ErrorClass {
  ERROR = 0,
  EVAL = 1,
  RANGE = 2,
  REFERENCE = 3,
  SYNTAX = 4,
  TYPE = 5,
  URI = 6,
}

/**
 * What a tape has beyond null, booleans, 64-bit integers, finite floats, strings, arrays and maps, and what a format
 * holds. When the first is within the second, nothing is lowered. TapeBuilder sets these; a kernel sets them itself.
 */
export const enum Feature {
  UNDEFINED = 1 << 0,
  NON_FINITE = 1 << 1,
  BIG_INTEGER = 1 << 2,
  BYTES = 1 << 3,
  SYMBOL = 1 << 4,
  /** FOREIGN_STRING or FOREIGN_SYMBOL. */
  FOREIGN_TEXT = 1 << 5,
  TIME = 1 << 6,
  TIME_OFFSET = 1 << 7,
  DATE = 1 << 8,
  DECIMAL = 1 << 9,
  RATIONAL = 1 << 10,
  SET = 1 << 11,
  /** CollectionStyle.FROZEN. */
  FROZEN = 1 << 12,
  RUBY_REGEXP = 1 << 13,
  JS_REGEXP = 1 << 14,
  EXTENSION = 1 << 15,
  TAG = 1 << 16,
  SIMPLE = 1 << 17,
  TYPED_ARRAY = 1 << 18,
  ETHEREUM = 1 << 19,
  ERROR = 1 << 20,
  /** OBJECT, STRUCT, DUMPED_VALUE, DUMPED_BYTES or CLASS, in Ruby. */
  RUBY_OBJECT = 1 << 21,
  /** VARIABLES, EXTENDED, SUBCLASS or DEFAULTED. */
  RUBY_ANNOTATION = 1 << 22,
  SPELLING = 1 << 23,
  REFERENCE = 1 << 24,
  /** A map key that is not a STRING. The key scan finds these two; readers need not. */
  OTHER_KEYS = 1 << 25,
  REPEATED_KEYS = 1 << 26,
  /** As RUBY_OBJECT, in these languages. */
  PYTHON_OBJECT = 1 << 27,
  PHP_OBJECT = 1 << 28,
  ALL = (1 << 29) - 1,
}

/** Byte addresses of the 32-bit words through which TypeScript and a kernel pass state. */
export const enum Register {
  TAPE_ADDRESS = 16,
  /** Slots in use. A reader kernel appends from here, and updates it on success. */
  TAPE_LENGTH = 20,
  /** A reader kernel that would pass this many slots stops with TOO_MANY_VALUES. */
  TAPE_CAPACITY = 24,
  /** Feature bits. A reader kernel adds to them. */
  FEATURES = 28,
  /** How many containers a reader kernel may have open at once. */
  DEPTH_LEFT = 32,
  MAX_DIGITS = 36,
  /** Bytes that copies of shared strings may still add up to. */
  COPY_BYTES_LEFT = 40,
  /** Address of the next input byte; after a failure, of the fault. */
  INPUT_POSITION = 44,
  INPUT_END = 48,
  /** Address of the next output byte. */
  OUTPUT_POSITION = 52,
  OUTPUT_END = 56,
  /** More about a failure. Its meaning depends on the status. */
  DETAIL = 60,
  /** 64 random bits, so that no input can be made to collide in a hash table. */
  HASH_SEED = 64,
}

/** What a kernel returns. A format numbers its own faults from FIRST_FORMAT_STATUS. */
export const enum Status {
  OK = 0,
  TRUNCATED = 1,
  TOO_DEEP = 2,
  TOO_MANY_VALUES = 3,
  TOO_MANY_DIGITS = 4,
  TOO_MANY_COPIES = 5,
}

export const FIRST_FORMAT_STATUS = 16;

/**
 * This many bytes after the input, the output's end and the top of memory exist, so that vectors may overrun. See
 * kernel/output.ts.
 */
export const PADDING = 64;
