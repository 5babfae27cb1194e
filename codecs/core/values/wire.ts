// What the value kernels and their callers agree on. This file is both TypeScript and AssemblyScript.

/** Byte offsets in the kernels' static block of memory. Each area ends in padding, so that vectors may overrun. */
export const enum Area {
  /** Words through which a kernel returns further results. */
  LATIN_LENGTH = 0,
  UNITS_LENGTH = 4,
  REPAIRED_COUNT = 8,
  FIRST_REPAIRED = 12,
  /** The slots, as 32-bit indexes, whose text waits in UNITS. */
  WAITING_SLOTS = 64,
  /** ASCII text on its way to JavaScript. */
  LATIN = 4160,
  /** UTF-16 text on its way to or from JavaScript. */
  UNITS = 13440,
  /** The UTF-8 of the keys that `encode` has cached. */
  KEY_BYTES = 54464,
  END = 87296,
}

export const MAX_WAITING_SLOTS = 1024;
export const KEY_AREA_BYTES = 32768;
/** A batch of text is closed once it has this many characters; the last string may add MAX_BATCHED_LENGTH more. */
export const BATCH_UNITS = 4096;
export const MAX_BATCHED_LENGTH = 16384;

export const MAX_KEYS = 2048;
export const MAX_KEY_BYTES = 48;
/** A map with more keys than this is an index rather than a record, and its keys are unlikely to recur. */
export const MAX_KEYS_IN_RECORD = 96;
/** The most keys that one document may add to the cache, so that a document of unique keys wastes little time. */
export const MAX_NEW_KEYS = 192;

/** The variant that `prepareSlots` sets on a STRING or SYMBOL. */
export const enum TextForm {
  /** word 3: start << 16 | end, in the batch of ASCII. */
  LATIN = 2,
  /** word 3: start << 16 | end, in the batch of UTF-16. */
  WIDE = 3,
  /** word 3: the key's number. */
  KEY = 4,
  LONG_ASCII = 5,
  LONG_UTF_8 = 6,
}

/** The complete word 0 of a prepared STRING: its kind, with the TextForm as its variant. */
export const enum Head {
  LATIN = 0x200c,
  WIDE = 0x300c,
  KEY = 0x400c,
}

/** What `prepareSlots` puts in word 3 of an ARRAY or MAP. */
export const enum Content {
  MIXED = 0,
  /** Plain integers of 32 bits. */
  INTEGERS = 1,
  /** Floats, possibly mixed with plain 32-bit integers. */
  NUMBERS = 2,
  /** Every key is a STRING that nothing refers to. */
  STRING_KEYS = 3,
}
