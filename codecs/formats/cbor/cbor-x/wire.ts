// What cbor-x adds to CBOR: https://github.com/kriszyp/cbor-x and https://github.com/kriszyp/cbor-records

export const enum CborXTag {
  /** An integer n for a packed string: the index 16 + 2n, or 15 − 2n if n is negative. */
  PACKED_REFERENCE = 6,
  /** The length of a string in the bundle. */
  BUNDLED_TEXT = 14,
  BUNDLED_ASCII = 15,
  /** `[name, message]` for an error, or `["RegExp", source, flags]`. */
  CONSTRUCTED = 27,
  /** `[strings, prefixes, suffixes, value]`. The simple values below SIMPLE_REFERENCES stand for the first strings. */
  PACKED_TABLE = 51,
  /** As INLINE_RECORD, from older versions. */
  OLD_INLINE_RECORD = 105,
  /** `[distance, …strings of the previous bundle, value]`. The distance to the next bundle counts from its own head. */
  BUNDLE = 0xdff9,
  /** `[first tag, …keys of each shape, value]`. */
  RECORD_DEFINITIONS = 0xdffe,
  /** `[tag, keys, …values]`. */
  INLINE_RECORD = 0xdfff,
  /** From here to LAST_RECORD: an array of values. It may be shorter than the keys. */
  FIRST_RECORD = 0xe000,
  LAST_RECORD = 0xffff,
}

export const SIMPLE_REFERENCES = 16;
export const REGEXP_NAME = 'RegExp';

const LOW_TAGS: readonly number[] = [
  CborXTag.PACKED_REFERENCE,
  CborXTag.BUNDLED_TEXT,
  CborXTag.BUNDLED_ASCII,
  CborXTag.CONSTRUCTED,
  CborXTag.PACKED_TABLE,
  CborXTag.OLD_INLINE_RECORD,
];

export function isOwnTag(tag: number): boolean {
  return LOW_TAGS.includes(tag) || (tag >= CborXTag.BUNDLE && tag <= CborXTag.LAST_RECORD);
}
