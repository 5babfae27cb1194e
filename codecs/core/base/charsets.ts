// Detects the character set of text input (from a byte order mark, UTF-16 or UTF-32 patterns, or the `charset` option)
// and converts the input to UTF-8.

import type { Advice } from './advice.js';
import type { Budget } from './budget.js';
import { chargeDecoding, decodeText, isKnownEncoding } from './encodings.js';
import { CodecError, quote } from './errors.js';

/** The advice for text that is not valid UTF-8. Windows-1252 is the likeliest other encoding. */
export const SET_CHARSET_ADVICE: Advice = {
  action: 'set-option',
  option: 'charset',
  value: 'windows-1252',
  goal: 'if it is Windows-1252',
};

export function bomLength(bytes: Uint8Array): number {
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
}

/**
 * Detects UTF-16 or UTF-32 from a byte order mark, or from the zero bytes of an ASCII first character (RFC 4627,
 * section 3).
 */
export function detectUtf16Or32(bytes: Uint8Array): string | undefined {
  if (bytes.length < 2 || (bytes[0] !== 0 && bytes[0] < 0xfe && bytes[1] !== 0)) return undefined;
  const [first, second, third, fourth] = bytes;
  if (first === 0 && second === 0) return bytes.length >= 4 ? 'UTF-32BE' : undefined;
  if (first === 0 || (first === 0xfe && second === 0xff)) return 'UTF-16BE';
  if (second !== 0 && !(first === 0xff && second === 0xfe)) return undefined;
  return third === 0 && fourth === 0 ? 'UTF-32LE' : 'UTF-16LE';
}

/** Whether text with this `charset` is read as UTF-8. */
export function isUtf8Name(charset: string): boolean {
  return /^(utf-?8|(us-)?ascii)$/i.test(charset);
}

/** Returns the input's encoding, or undefined for UTF-8. An encoding detected from the bytes overrides `charset`. */
export function encodingOf(bytes: Uint8Array, charset: string | undefined): string | undefined {
  const encoding = detectUtf16Or32(bytes) ?? (charset === undefined || bomLength(bytes) > 0 ? undefined : charset);
  return encoding === undefined || isUtf8Name(encoding) ? undefined : encoding;
}

export function unknownCharset(name: string): CodecError {
  return new CodecError('unsupported-media-type', `The charset ${quote(name)} cannot be read here. Send UTF-8`);
}

/** Returns the input as UTF-8. Input that is taken to be UTF-8 already is not validated here. */
export function toUtf8(bytes: Uint8Array, charset: string | undefined, budget?: Budget): Uint8Array {
  const encoding = encodingOf(bytes, charset);
  if (encoding === undefined) return bytes;
  if (!isKnownEncoding(encoding)) throw unknownCharset(encoding);
  if (budget !== undefined) chargeDecoding(budget, bytes.length);
  const text = decodeText(bytes, encoding);
  if (text !== undefined) return Buffer.from(text);
  const source = encoding === charset ? 'its charset says' : 'its first bytes suggest';
  throw new CodecError('malformed', `The input is not valid ${quote(encoding)}, which ${source} it is`, {
    offset: 0,
  });
}
