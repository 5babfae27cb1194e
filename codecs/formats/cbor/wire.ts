// https://www.rfc-editor.org/rfc/rfc8949 and https://www.iana.org/assignments/cbor-tags
//
// An item begins with a head: 3 bits of major type, 5 of additional information, then 0, 1, 2, 4 or 8 bytes of
// argument.

/** The first byte of a head, with its additional information set to zero. */
export const enum Major {
  UNSIGNED = 0x00,
  NEGATIVE = 0x20,
  BYTES = 0x40,
  TEXT = 0x60,
  ARRAY = 0x80,
  MAP = 0xa0,
  TAG = 0xc0,
  SIMPLE = 0xe0,
}

export const MAJOR_MASK = 0xe0;
export const INFO_MASK = 0x1f;

/** Additional information below ONE_BYTE is the argument itself. */
export const enum Info {
  ONE_BYTE = 24,
  TWO_BYTES = 25,
  FOUR_BYTES = 26,
  EIGHT_BYTES = 27,
  INDEFINITE = 31,
}

/** Complete initial bytes of major type 7. */
export const enum Special {
  FALSE = 0xf4,
  TRUE = 0xf5,
  NULL = 0xf6,
  UNDEFINED = 0xf7,
  SIMPLE_BYTE = 0xf8,
  HALF = 0xf9,
  SINGLE = 0xfa,
  DOUBLE = 0xfb,
  BREAK = 0xff,
}

export const FIRST_TWO_BYTE_SIMPLE = 32;

export const enum Tag {
  TIME_TEXT = 0,
  TIME_SECONDS = 1,
  BIGNUM = 2,
  NEGATIVE_BIGNUM = 3,
  DECIMAL = 4,
  STRING_REFERENCE = 25,
  SHAREABLE = 28,
  SHARED_REFERENCE = 29,
  RATIONAL = 30,
  UINT8_ARRAY = 64,
  DATE_DAYS = 100,
  STRING_NAMESPACE = 256,
  SET = 258,
  KEYED_MAP = 259,
  DATE_TEXT = 1004,
  SELF_DESCRIBED = 55799,
}

/** RFC 8746's little-endian tags, indexed by ElementType. */
export const TYPED_ARRAY_TAGS: readonly number[] = [72, 68, 77, 69, 78, 70, 85, 86, 79, 71];

export const MAX_ARGUMENT = 2n ** 64n - 1n;
