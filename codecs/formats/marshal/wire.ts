// Ruby Marshal 4.8: https://docs.ruby-lang.org/en/master/language/marshal_rdoc.html
// This file is both TypeScript and AssemblyScript.
import { FIRST_FORMAT_STATUS } from '../../core/tape/layout.js';

export const MAJOR_VERSION = 4;
export const MINOR_VERSION = 8;

/** `long` is a packed integer, `bytes` a long and that many bytes, `pairs` a long and that many symbols with values. */
export const enum Type {
  NIL = 0x30, // 0
  TRUE = 0x54, // T
  FALSE = 0x46, // F
  FIXNUM = 0x69, // i long
  BIGNUM = 0x6c, // l sign long words
  FLOAT = 0x66, // f bytes
  SYMBOL = 0x3a, // : bytes
  SYMBOL_LINK = 0x3b, // ; long
  STRING = 0x22, // " bytes
  REGEXP = 0x2f, // / bytes flags
  ARRAY = 0x5b, // [ long values
  HASH = 0x7b, // { long entries
  HASH_WITH_DEFAULT = 0x7d, // } long entries value
  OBJECT = 0x6f, // o symbol pairs
  STRUCT = 0x53, // S symbol pairs
  CLASS = 0x63, // c bytes
  MODULE = 0x6d, // m bytes
  CLASS_OR_MODULE = 0x4d, // M bytes
  MARSHAL_DUMP = 0x55, // U symbol value
  DUMP = 0x75, // u symbol bytes
  DUMP_DATA = 0x64, // d symbol value
  OBJECT_LINK = 0x40, // @ long
  VARIABLES = 0x49, // I value pairs
  EXTENDED = 0x65, // e symbol value
  SUBCLASS = 0x43, // C symbol value
}

export const enum Sign {
  PLUS = 0x2b,
  MINUS = 0x2d,
}

/** A long from 1 to 122 is one byte, the value plus 5; from -123 to -1, the value minus 5. */
export const LONG_BIAS = 5;
export const LARGEST_SHORT_LONG = 122;
export const SMALLEST_SHORT_LONG = -123;

/** The kernels' own statuses. They count from FIRST_FORMAT_STATUS. After a writer's fault, DETAIL has the slot. */
export const enum Fault {
  UNKNOWN_TYPE = FIRST_FORMAT_STATUS,
  NEGATIVE_LENGTH,
  SYMBOL_EXPECTED,
  UNKNOWN_SYMBOL_LINK,
  UNKNOWN_OBJECT_LINK,
  SYMBOL_VARIABLES,
  BAD_FLOAT,
  BAD_SIGN,
  MISPLACED_PREFIX,
  CYCLE_IN_DUMP,
  UNWRITABLE_KIND,
  /** Not an error: the driver must convert this BIG_INTEGER to binary and resume the writer. */
  BIGNUM_WANTED,
}
