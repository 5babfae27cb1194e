// The constants of docs/formats/tagged.md, which also defines the terms run, shape, record, place, anchor, pack and
// cell.
// Stored documents depend on every one of them, so add new ones but never change one.
// This file is both TypeScript and AssemblyScript.
import { FIRST_FORMAT_STATUS } from '../../core/tape/layout.js';

/** MessagePack never uses c1, UTF-8 has no c1, and 7e is not well-formed in CBOR. */
export const MAGIC = 0xc17e;
/** The byte after the magic: the version in the high four bits, HeaderFlag in the low. */
export const VERSION = 1;

export const enum HeaderFlag {
  CHECKSUM = 1,
  DICTIONARY = 2,
  RESERVED = 12,
}

/** The first byte of an item. Where there is a range, this is its first code. */
export const enum Tag {
  SMALL_INTEGER = 0x00,
  SHORT_RUN = 0x40,
  RECENT_RUN = 0x68,
  SHORT_ARRAY = 0x70,
  RECENT_SHAPE = 0x80,
  SMALL_NEGATIVE = 0xa0,
  MEDIUM_INTEGER = 0xc0,
  RECENT_INTEGER = 0xc4,
  /** 2 to 8 bytes follow. */
  POSITIVE = 0xc5,
  /** The last code of POSITIVE: 8 bytes follow. */
  POSITIVE_64 = 0xcb,
  /** 1 to 8 bytes follow. */
  NEGATIVE = 0xcc,
  /** With the scale 0 to 3. */
  SHORT_SCALED = 0xd4,
  SCALED = 0xd8,
  FLOAT_ZERO = 0xd9,
  FLOAT_ONE = 0xda,
  DOUBLE = 0xdb,
  SINGLE = 0xdc,
  MEDIUM_RUN = 0xdd,
  LONG_RUN = 0xde,
  FAR_RUN = 0xdf,
  NEAR_RUN = 0xe0,
  NULL = 0xe4,
  FALSE = 0xe5,
  TRUE = 0xe6,
  ARRAY = 0xe7,
  MAP = 0xe8,
  EMPTY_MAP = 0xe9,
  NEW_SHAPE = 0xea,
  NEW_TYPED_SHAPE = 0xeb,
  FAR_SHAPE = 0xec,
  SYMBOL = 0xed,
  ASCII = 0xee,
  BYTES = 0xef,
  UNLABELLED = 0xf0,
  SHARED = 0xf1,
  UNLINKED = 0xf2,
  REFERENCE = 0xf3,
  NUMBER_PACK = 0xf4,
  STRING_PACK = 0xf5,
  TYPED = 0xf6,
  RECORD_PACK = 0xf7,
  FIRST_RESERVED = 0xf8,
}

// How many values each short form covers.
export const SMALL_INTEGERS = 64;
export const SMALL_NEGATIVES = 32;
export const MEDIUM_INTEGERS = 1024;
export const SHORT_RUNS = 40;
export const MEDIUM_RUNS = 256;
export const NEAR_RUNS = 1024;
export const SHORT_ARRAYS = 16;
export const SHORT_SCALES = 4;

/** Each byte of a varint has 7 bits of the value, lowest first, and this bit if another byte follows. */
export const VARINT_CONTINUES = 0x80;

export const RECENT_RUNS = 8;
export const RECENT_SHAPES = 32;
export const RECENT_INTEGERS = 256;
export const HIGHEST_SCALE = 22;
export const WIDEST_ROW = 16;

/** The type of the cells in a pack's column. */
export const enum Column {
  INTEGER = 0,
  BOOLEAN = 1,
  DOUBLE = 2,
  SINGLE = 3,
  /** Plus the scale. */
  SCALED = 32,
}

// The rest is the interface between the kernel and TypeScript, and never appears in a document.

/** The reader's own statuses, from FIRST_FORMAT_STATUS. Register.DETAIL has the offending number, if there is one. */
export const enum Fault {
  RESERVED_TAG = FIRST_FORMAT_STATUS,
  RESERVED_TYPE,
  MISPLACED_TAG,
  LONG_VARINT,
  NOT_UTF8,
  NOT_ASCII,
  UNKNOWN_RUN,
  UNKNOWN_SHAPE,
  UNKNOWN_ANCHOR,
  OUT_OF_RANGE,
  BAD_PACK,
  BAD_SHAPE,
  BAD_ENCODING,
}

/**
 * Byte offsets in a dictionary's image, which is its form in memory: a count, two tables with that many entries, and
 * the words' bytes. The first table is sorted by number, and the second by length and then by bytes.
 */
export const enum Image {
  COUNT = 0,
  ENTRIES = 4,
}

/** Byte offsets in an entry of those tables. */
export const enum Word {
  /** From the start of the image. */
  OFFSET = 0,
  LENGTH = 4,
  NUMBER = 8,
  BYTES = 12,
}
