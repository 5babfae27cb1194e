// Finds where strings and comments end, for the passes that look at JSON text without reading its values.
import { Char } from './wire.js';

export function isWhitespace(byte: number): boolean {
  return byte === Char.SPACE || byte === Char.LINE_FEED || byte === Char.CARRIAGE_RETURN || byte === Char.TAB;
}

export function isOpener(byte: number): boolean {
  return byte === Char.OPEN_ARRAY || byte === Char.OPEN_OBJECT;
}

export function isCloser(byte: number): boolean {
  return byte === Char.CLOSE_ARRAY || byte === Char.CLOSE_OBJECT;
}

/** Whether a key or a value may come next after this byte. */
export function precedesValue(byte: number): boolean {
  return isOpener(byte) || byte === Char.COMMA || byte === Char.COLON;
}

/**
 * Returns the offset after the string whose quote is at `start`, or -1 if it does not end before `end`. A line feed
 * ends it too, so that one missing quote does not hide the rest of the text.
 */
export function stringEnd(bytes: Uint8Array, start: number, end: number): number {
  for (let at = start + 1; at < end; at++) {
    const byte = bytes[at];
    if (byte === Char.QUOTE || byte === Char.LINE_FEED) return at + 1;
    if (byte === Char.BACKSLASH) at++;
  }
  return -1;
}

export function startsComment(bytes: Uint8Array, at: number, end: number): boolean {
  return bytes[at] === Char.SLASH && at + 1 < end && (bytes[at + 1] === Char.SLASH || bytes[at + 1] === Char.ASTERISK);
}

/** Returns the offset after the comment at `start`. For a block comment that does not end before `end`, returns -1. */
export function commentEnd(bytes: Uint8Array, start: number, end: number): number {
  let at = start + 2;
  if (bytes[start + 1] === Char.SLASH) {
    while (at < end && bytes[at] !== Char.LINE_FEED && bytes[at] !== Char.CARRIAGE_RETURN) at++;
    return at;
  }
  for (; at + 1 < end; at++) if (bytes[at] === Char.ASTERISK && bytes[at + 1] === Char.SLASH) return at + 2;
  return -1;
}
