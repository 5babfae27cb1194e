// JSON (https://www.rfc-editor.org/rfc/rfc8259). This file is both TypeScript and AssemblyScript.
import { FIRST_FORMAT_STATUS } from '../../core/tape/layout.js';

export const enum Char {
  BACKSPACE = 0x08,
  TAB = 0x09,
  LINE_FEED = 0x0a,
  FORM_FEED = 0x0c,
  CARRIAGE_RETURN = 0x0d,
  SPACE = 0x20,
  QUOTE = 0x22,
  ASTERISK = 0x2a,
  COMMA = 0x2c,
  SLASH = 0x2f,
  COLON = 0x3a,
  OPEN_ARRAY = 0x5b,
  BACKSLASH = 0x5c,
  CLOSE_ARRAY = 0x5d,
  LOWER_B = 0x62,
  LOWER_F = 0x66,
  LOWER_N = 0x6e,
  LOWER_R = 0x72,
  LOWER_T = 0x74,
  LOWER_U = 0x75,
  OPEN_OBJECT = 0x7b,
  CLOSE_OBJECT = 0x7d,
}

/** The reader's own statuses, from FIRST_FORMAT_STATUS. INPUT_POSITION is at the unexpected byte. */
export const enum Fault {
  EXPECTED_VALUE = FIRST_FORMAT_STATUS,
  EXPECTED_KEY,
  EXPECTED_COLON,
  EXPECTED_ARRAY_END,
  EXPECTED_OBJECT_END,
  EXPECTED_DIGIT,
  LEADING_ZERO,
  CONTROL_CHARACTER,
  BAD_ESCAPE,
  /** INPUT_POSITION is at the start of the string. */
  NOT_UTF8,
  /** Not a syntax error: the text was read, and DETAIL has the address of its remarks. */
  REMARKS,
}

/** A remark is a warning about valid JSON that the tape cannot represent exactly. */
export const enum Remark {
  OVERFLOW = 0,
  UNDERFLOW = 1,
  ROUNDING = 2,
  LONE_SURROGATE = 3,
}

/** Each Remark has a record: its number of occurrences, then the slot index and input address of the first. */
export const enum RemarkField {
  COUNT = 0,
  SLOT = 4,
  ADDRESS = 8,
}

export const REMARK_BYTES = 16;
