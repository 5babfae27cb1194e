// JSON (https://www.rfc-editor.org/rfc/rfc8259). This file is both TypeScript and AssemblyScript.

export const enum Char {
  TAB = 0x09,
  LINE_FEED = 0x0a,
  CARRIAGE_RETURN = 0x0d,
  SPACE = 0x20,
  QUOTE = 0x22,
  COMMA = 0x2c,
  COLON = 0x3a,
  OPEN_ARRAY = 0x5b,
  BACKSLASH = 0x5c,
  CLOSE_ARRAY = 0x5d,
  LOWER_U = 0x75,
  OPEN_OBJECT = 0x7b,
  CLOSE_OBJECT = 0x7d,
}

/** The reader's own statuses, from FIRST_FORMAT_STATUS. INPUT_POSITION is at the byte that does not fit. */
export const enum Fault {
  EXPECTED_VALUE = 16,
  EXPECTED_KEY = 17,
  EXPECTED_COLON = 18,
  EXPECTED_ARRAY_END = 19,
  EXPECTED_OBJECT_END = 20,
  EXPECTED_DIGIT = 21,
  LEADING_ZERO = 22,
  CONTROL_CHARACTER = 23,
  BAD_ESCAPE = 24,
  /** INPUT_POSITION is at the start of the string. */
  NOT_UTF8 = 25,
  /** No fault of syntax: the text is read, and DETAIL has the address of its remarks. */
  REMARKS = 26,
}

/** Valid JSON that the tape cannot hold as it is written. */
export const enum Remark {
  OVERFLOW = 0,
  UNDERFLOW = 1,
  LONE_SURROGATE = 2,
}

/** Each Remark has a record: how often it applies, then the slot index and input address of the first time. */
export const enum RemarkField {
  COUNT = 0,
  SLOT = 4,
  ADDRESS = 8,
}

export const REMARK_BYTES = 16;
