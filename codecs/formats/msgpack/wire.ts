// MessagePack: https://github.com/msgpack/msgpack/blob/master/spec.md
// This file is both TypeScript and AssemblyScript. Numbers on the wire are big-endian.
import { FIRST_FORMAT_STATUS } from '../../core/tape/layout.js';

/** The first byte of a value. A "fix" tag has the value, or a count, in its low bits. */
export const enum Tag {
  FIXMAP = 0x80,
  FIXARRAY = 0x90,
  FIXSTR = 0xa0,
  NIL = 0xc0,
  NEVER_USED = 0xc1,
  FALSE = 0xc2,
  TRUE = 0xc3,
  BIN_8 = 0xc4,
  BIN_16 = 0xc5,
  BIN_32 = 0xc6,
  EXT_8 = 0xc7,
  EXT_16 = 0xc8,
  EXT_32 = 0xc9,
  FLOAT_32 = 0xca,
  FLOAT_64 = 0xcb,
  UINT_8 = 0xcc,
  UINT_16 = 0xcd,
  UINT_32 = 0xce,
  UINT_64 = 0xcf,
  INT_8 = 0xd0,
  INT_16 = 0xd1,
  INT_32 = 0xd2,
  INT_64 = 0xd3,
  FIXEXT_1 = 0xd4,
  FIXEXT_2 = 0xd5,
  FIXEXT_4 = 0xd6,
  FIXEXT_8 = 0xd7,
  FIXEXT_16 = 0xd8,
  STR_8 = 0xd9,
  STR_16 = 0xda,
  STR_32 = 0xdb,
  ARRAY_16 = 0xdc,
  ARRAY_32 = 0xdd,
  MAP_16 = 0xde,
  MAP_32 = 0xdf,
  NEGATIVE_FIXINT = 0xe0,
}

export const MAX_FIXINT = 127;
export const MIN_FIXINT = -32;
export const MAX_FIXSTR = 31;
/** Items of a fixarray, or entries of a fixmap. */
export const MAX_FIXCOUNT = 15;

/** In the dialect msgpackr, the fixints from here up may stand for records. */
export const FIRST_RECORD_TAG = 0x40;

/** The extension type of a time. */
export const TIMESTAMP = -1;
/** The payload lengths of the three forms of timestamp. */
export const TIMESTAMP_32_BYTES = 4;
export const TIMESTAMP_64_BYTES = 8;
export const TIMESTAMP_96_BYTES = 12;
/** Timestamp 64 is 30 bits of nanoseconds, then this many of seconds. */
export const TIMESTAMP_64_SECOND_BITS = 34;

/** What the reader kernel returns besides a Status. They count from FIRST_FORMAT_STATUS. */
export const enum Fault {
  NEVER_USED = FIRST_FORMAT_STATUS,
  TIMESTAMP_LENGTH,
  TIMESTAMP_NANOSECONDS,
  /** Only a dialect fails on this. MessagePack itself reads such a string as a FOREIGN_STRING. */
  NOT_UTF8,
}
