// The characters of a decimal number.

export const ZERO: u32 = 0x30;
export const MINUS: u32 = 0x2d;
export const PLUS: u32 = 0x2b;
export const POINT: u32 = 0x2e;
export const LOWER_E: u32 = 0x65;
/** Set in a lower-case ASCII letter. */
export const LOWER_CASE: u32 = 0x20;

// @inline
export function isDigit(byte: u32): bool {
  return byte - ZERO < 10;
}
