// The escapes of a string, in both directions. The tables are filled when an instance starts.
import { LOWER_CASE } from '../../../core/tape/kernel/numbers/characters';
import { Char } from '../wire';

/** Indexed by the letter after a backslash: the byte that it stands for, or 0. */
const UNESCAPED = memory.data(256);
/** Indexed by a byte that needs escaping: its escape, with the escape's length minus one in the top 8 bits. */
const ESCAPES = memory.data((Char.BACKSLASH + 1) * 8, 8);
/** Indexed by character: its value as a hexadecimal digit, or -1. */
const HEX_VALUES = memory.data(256);
/** `0123456789abcdef` */
const HEX_DIGITS = memory.data<u64>([0x3736353433323130, 0x6665646362613938]);
/** `\u00` */
const CONTROL_ESCAPE: u64 = 0x3030755c;

// @inline
export function unescaped(letter: u32): u32 {
  return <u32>load<u8>(letter, UNESCAPED);
}

/** Stores the escape for `byte`, and returns its length minus one. */
// @inline
export function storeEscape(out: usize, byte: u32): u32 {
  const entry = load<u64>(byte << 3, ESCAPES);
  store<u64>(out, entry);
  return <u32>(entry >> 56);
}

// @inline
export function hexValue(address: usize): i32 {
  return <i32>load<i8>(load<u8>(address), HEX_VALUES);
}

function hexDigit(value: u32): u32 {
  return <u32>load<u8>(value, HEX_DIGITS);
}

function addEscape(letter: u32, byte: u32): void {
  store<u8>(UNESCAPED + letter, byte);
  store<u64>(ESCAPES + byte * 8, ((<u64>1) << 56) | (letter << 8) | Char.BACKSLASH);
}

function fillTables(): void {
  for (let byte: u32 = 0; byte < <u32>Char.SPACE; byte++) {
    const digits = <u64>(hexDigit(byte >> 4) | (hexDigit(byte & 15) << 8));
    store<u64>(ESCAPES + byte * 8, ((<u64>5) << 56) | (digits << 32) | CONTROL_ESCAPE);
  }
  addEscape(Char.QUOTE, Char.QUOTE);
  addEscape(Char.BACKSLASH, Char.BACKSLASH);
  addEscape(Char.LOWER_B, Char.BACKSPACE);
  addEscape(Char.LOWER_F, Char.FORM_FEED);
  addEscape(Char.LOWER_N, Char.LINE_FEED);
  addEscape(Char.LOWER_R, Char.CARRIAGE_RETURN);
  addEscape(Char.LOWER_T, Char.TAB);
  addEscape(Char.SLASH, Char.SLASH);
  memory.fill(HEX_VALUES, 0xff, 256);
  for (let value: u32 = 0; value < 16; value++) {
    store<u8>(HEX_VALUES + hexDigit(value), value);
    if (value >= 10) store<u8>(HEX_VALUES + (hexDigit(value) ^ LOWER_CASE), value);
  }
}

fillTables();
