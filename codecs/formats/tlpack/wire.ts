// tl-pack, from https://github.com/men232/toolkit: a value is a code and its payload. Numbers are little-endian.

export const enum Code {
  /** Closes a map or a dynamic vector. */
  END = 0x00,
  BINARY = 0x01,
  FALSE = 0x02,
  TRUE = 0x03,
  NULL = 0x04,
  DATE = 0x05,
  VECTOR = 0x06,
  DYNAMIC_VECTOR = 0x07,
  INT32 = 0x08,
  INT16 = 0x09,
  INT8 = 0x0a,
  UINT32 = 0x0b,
  UINT16 = 0x0c,
  UINT8 = 0x0d,
  FLOAT = 0x0e,
  DOUBLE = 0x0f,
  MAP = 0x10,
  /** A string that is also added to the dictionary. */
  NEW_WORD = 0x11,
  KNOWN_WORD = 0x12,
  STRING = 0x13,
  /** A count of further copies of the value whose code was read last. */
  REPEAT = 0x14,
  CHECKSUM = 0x15,
  INT64 = 0x16,
  UINT64 = 0x17,
  /** A length, then raw DEFLATE of one value. */
  GZIP = 0x19,
  /** The CRC-32 of its name, a version byte, its properties in order, and perhaps a checksum. */
  STRUCTURE = 0x1a,
  FIRST_EXTENSION = 0x23,
  LAST_EXTENSION = 0xff,
}

/** A length below this is one byte. Any other is this byte, then 24 bits. */
export const LONG_LENGTH = 0xfe;
export const MAX_LENGTH = 2 ** 24 - 1;

/** The 32 bits that replace an optional property of a structure when it is absent or null. */
export const enum Marker {
  ABSENT = 0x62016eac,
  NULL = 0x22016eac,
}
export const MARKER_BYTES = 4;

/** Setting up zlib costs as much as inflating far more, so a compressed value counts as at least this many bytes. */
export const MIN_INFLATED_BYTES = 256;

/** The price of that setup, in steps. */
export const ZLIB_CALL_STEPS = 1000;

/** The reference implementation reads only the low 32 bits of an Int64 below this, if the highest of them is set. */
const LOWEST_SAFE_INT64 = -(2 ** 32);

/** Whether an integer must travel as a Double, as it does from the reference implementation, to reach that intact. */
export function needsDouble(value: number | bigint): boolean {
  return value < LOWEST_SAFE_INT64 && value >= Number.MIN_SAFE_INTEGER;
}

export function sumOf(bytes: Uint8Array, start: number, end: number): number {
  let sum = 0;
  for (let at = start; at < end; at++) sum = (sum + bytes[at]) | 0;
  return sum >>> 0;
}
