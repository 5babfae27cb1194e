// The binary forms of https://github.com/axiomchronicles/crous: magic bytes, a version, a reserved byte, one value.

export const MAGIC = Buffer.from('FLUX');
export const VERSION = 1;
export const LEGACY_MAGIC = Buffer.from('CROU');
export const LEGACY_VERSION = 2;
/** The text form begins with this, its version as a digit, and a line end. */
export const TEXT_MAGIC = Buffer.from('CROUT');
export const TEXT_VERSION = '1';

export const enum Code {
  NULL = 0x00,
  FALSE = 0x01,
  TRUE = 0x02,
  /** A zigzag varint; in the legacy layout, 8 bytes. */
  INTEGER = 0x03,
  FLOAT = 0x04,
  STRING = 0x05,
  BYTES = 0x06,
  LIST = 0x07,
  /** A key has no code; in the legacy layout, it has STRING. */
  DICT = 0x08,
  TAGGED = 0x09,
  TUPLE = 0x0a,
}

/** The legacy layout's codes, where they differ. */
export const enum Legacy {
  TUPLE = 0x08,
  DICT = 0x09,
  TAGGED = 0x0a,
  /** The first of the codes for the integers 0 to 24. */
  ZERO = 0x10,
  /** The first of the codes for the integers -1 to -32. */
  MINUS_ONE = 0x29,
  LAST = 0x48,
}

export const SET_TAG = 90;
export const FROZEN_SET_TAG = 91;
export const MAX_TAG = 2 ** 32 - 1;
/** The reference implementation refuses to read a value that is nested in this many containers. */
export const REFUSED_DEPTH = 256;
