// Bytes that travel as base64 or hexadecimal text: the options `input` and `output`.

import { asBuffer } from '../base/bytes.js';
import { bomLength, toUtf8 } from '../base/charsets.js';
import { CodecError, quote } from '../base/errors.js';
import { limitExceeded } from '../base/limits.js';
import type { ResolvedOptions } from '../format/options.js';

/** Bytes; a string stands for its UTF-8. */
export type Bytes = Uint8Array | ArrayBuffer | string;

function asBytes(given: Bytes): Uint8Array {
  if (given instanceof Uint8Array) return given;
  if (typeof given === 'string') {
    if (!given.isWellFormed()) throw new CodecError('malformed', 'The input string has half a surrogate pair');
    return Buffer.from(given);
  }
  if (ArrayBuffer.isView(given))
    return new Uint8Array(given.buffer as ArrayBuffer, given.byteOffset as number, given.byteLength);
  if (given instanceof ArrayBuffer) return new Uint8Array(given);
  throw new CodecError('invalid-option', 'The input must be a Uint8Array, an ArrayBuffer or a string');
}

function invalid(encoding: string, cause: string, offset?: number): CodecError {
  return new CodecError('malformed', `Invalid ${encoding}: ${cause}`, { offset });
}

function rejectStrays(text: string, stray: RegExp, encoding: string): void {
  const offset = text.search(stray);
  if (offset < 0) return;
  throw invalid(encoding, `unexpected character ${quote(text[offset])}`, offset);
}

function fromBase64(text: string): Buffer {
  // Rails appends `--` and a hexadecimal HMAC to a signed cookie; both are base64url too, and would decode as garbage.
  const signature = text.search(/--[0-9a-f]{40,128}\s*$/);
  if (signature >= 0)
    throw invalid('base64', 'this is a signed Rails cookie; verify it and send the part before "--"', signature);
  rejectStrays(text, /[^\w+/=\s%-]|%(?!2[BbFf0]|3[Dd]|0[AaDd])/, 'base64');
  const padded = decodeURIComponent(text).replace(/\s+/g, '');
  const digits = padded.replace(/={1,2}$/, '');
  if (digits.includes('=')) throw invalid('base64', 'there is padding before the end', text.search(/=|%3d/i));
  if (digits.length % 4 === 1)
    throw invalid('base64', 'the last character stands alone; the text may be cut short', text.length);
  // Decoding a form or a query turns `+` into a space. Without that digit, all later bytes would be wrong.
  const space = padded === digits || padded.length % 4 === 0 ? -1 : text.search(/(?<=\S) +\S/);
  if (space >= 0)
    throw invalid('base64', 'the padding does not fit the length; this space may once have been a "+"', space);
  return Buffer.from(digits, 'base64');
}

function fromHex(text: string): Buffer {
  // PostgreSQL prints bytes as `\x0408`.
  const unprefixed = text.replace(/(?<!\S)0[xX]|\\x/g, '  ');
  rejectStrays(unprefixed, /[^\da-fA-F\s]/, 'hex');
  const digits = unprefixed.replace(/\s+/g, '');
  if (digits.length % 2 === 1) throw invalid('hex', 'the number of digits is odd', text.length);
  return Buffer.from(digits, 'hex');
}

/** Checks the input against the limit on the body, and decodes it if the option `input` says that it is text. */
export function decodeInput(given: Bytes, options: ResolvedOptions): Uint8Array {
  const bytes = asBytes(given);
  if (bytes.length > options.limits.maxBody) throw limitExceeded('maxBody', options.limits);
  if (options.input === undefined) return bytes;
  const utf8 = toUtf8(bytes, undefined);
  const text = asBuffer(utf8).toString('utf8', bomLength(utf8));
  return options.input === 'hex' ? fromHex(text) : fromBase64(text);
}

/** The result, as text if the option `output` asks for that. */
export function encodeOutput(bytes: Buffer, { output, limits }: ResolvedOptions): Buffer {
  if (output === undefined) return bytes;
  const length = output === 'hex' ? bytes.length * 2 : Math.ceil(bytes.length / 3) * 4;
  if (length > limits.maxOutput) throw limitExceeded('maxOutput', limits);
  return Buffer.from(bytes.toString(output), 'latin1');
}
