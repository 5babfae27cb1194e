// Decodes text by Ruby's or IANA's name for its encoding.

import { isAscii, isUtf8 } from 'node:buffer';
import { type Budget, Cost } from './budget.js';
import { asBuffer } from './bytes.js';
import { CODE_PAGES, CORRECTIONS, type Corrections, WINDOWS_1252 } from './code-pages.js';
import { withoutStackTraces } from './errors.js';

/** Ruby's names that the WHATWG Encoding Standard lacks. */
const LABELS = new Map([
  ['cp932', 'shift_jis'],
  ['cp51932', 'euc-jp'],
  ['cp949', 'euc-kr'],
  ['cp950', 'big5'],
  ['macroman', 'macintosh'],
  ['maccyrillic', 'x-mac-cyrillic'],
  ['utf8-mac', 'utf-8'],
]);

/** WHATWG treats these as Windows code pages, which have letters where ISO has the control characters 0x80 to 0x9f. */
const ISO_AS_WINDOWS = /^(iso-?8859-(1|9|11)|latin-?[15])$/;
/** Node accepts this label, but lacks the Hong Kong characters and decodes them to the wrong ones. */
const UNSUPPORTED_LABEL = 'big5-hkscs';
/** The encodings that are not ASCII-compatible. In any other, known or not, bytes below 0x80 are ASCII. */
const NOT_ASCII_COMPATIBLE =
  /^(utf-?(7|16|32)|ucs|unicode|csunicode|iso-10646|(cs)?iso-?2022|hz|cp5022|ibm0?37$|ebcdic)/;
/** Node decodes Shift_JIS and IBM866 as IBM does, which swaps these three control characters. */
const SWAPPED_CONTROLS = '\x1a\x1c\x7f';

/** A decoder throws on invalid bytes. `more` is true if a character may continue in the next call. */
type Decoder = (bytes: Uint8Array, more?: boolean) => string;

/** `replace` keeps every match on the heap until it returns, at some 30 bytes each. So it gets the text in pieces. */
const REPLACED_PIECE_LENGTH = 64 * 1024;

/** As `text.replace`, for a global pattern whose matches may be cut anywhere, and a text of any length. */
export function replaceCharacters(text: string, pattern: RegExp, replacement: (match: string) => string): string {
  let replaced = '';
  for (let at = 0; at < text.length; at += REPLACED_PIECE_LENGTH) {
    replaced += text.slice(at, at + REPLACED_PIECE_LENGTH).replace(pattern, replacement);
  }
  return replaced;
}

function latin1(bytes: Uint8Array): string {
  return asBuffer(bytes).toString('latin1');
}

function utf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const units = Buffer.allocUnsafe(bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length; at += 4) {
    const point = view.getUint32(at, littleEndian);
    if (point > 0x10ffff || (point >= 0xd800 && point <= 0xdfff)) throw new RangeError('Not a character');
    if (point > 0xffff) length = units.writeUInt16LE(0xd7c0 + (point >> 10), length);
    length = units.writeUInt16LE(point > 0xffff ? 0xdc00 | (point & 0x3ff) : point, length);
  }
  return units.toString('utf16le', 0, length);
}

function ascii(bytes: Uint8Array): string {
  if (!isAscii(bytes)) throw new RangeError('Not ASCII');
  return latin1(bytes);
}

/** `high` lists the characters for bytes 0x80 and up. Bytes beyond its end decode as Latin-1. */
function codePage(high: string): Decoder {
  return (bytes) => replaceCharacters(latin1(bytes), /[\x80-\xff]/g, (c) => high[c.charCodeAt(0) - 0x80] ?? c);
}

/** Decodes UTF-16 or UTF-32 in the byte order that its byte order mark specifies. */
function bomDecoder(name: string): Decoder {
  return (bytes) => {
    if (bytes.length === 0) return '';
    const text = decodeText(bytes, `${name}${bytes[0] === 0xff ? 'le' : 'be'}`);
    if (!text?.startsWith('\ufeff')) throw new RangeError('No byte-order mark, or not valid');
    return text.slice(1);
  };
}

function withCorrections(decode: Decoder, [actual, expected]: Corrections): Decoder {
  if (actual === expected) return decode;
  const wrong = new RegExp(`[${actual}]`, 'g');
  return (bytes, more) => replaceCharacters(decode(bytes, more), wrong, (c) => expected[actual.indexOf(c)]);
}

function standardDecoder(name: string): InstanceType<typeof TextDecoder> | undefined {
  try {
    return name === UNSUPPORTED_LABEL
      ? undefined
      : new TextDecoder(LABELS.get(name) ?? name, { fatal: true, ignoreBOM: true });
  } catch {
    return undefined;
  }
}

function correctedDecoder(name: string): Decoder | undefined {
  const decoder = standardDecoder(name);
  if (decoder === undefined) return undefined;
  const iso = ISO_AS_WINDOWS.test(name);
  if (decoder.encoding === 'windows-1252') return iso ? latin1 : codePage(WINDOWS_1252);
  if (iso)
    return (bytes) =>
      replaceCharacters(latin1(bytes), /[\xa0-\xff]+/g, (run) => decoder.decode(Buffer.from(run, 'latin1')));

  let decode: Decoder = (bytes, more) => decoder.decode(bytes, { stream: more });
  if (decoder.encoding === 'euc-kr') {
    // Node lacks the syllables that CP949 adds, and decodes the first byte of each as a control character.
    return (bytes, more) => {
      const text = decode(bytes, more);
      if (/[\x80-\x9f]/.test(text)) throw new RangeError('Not EUC-KR');
      return text;
    };
  }
  if (decoder.encoding === 'shift_jis' || decoder.encoding === 'ibm866') {
    decode = withCorrections(decode, [decode(Buffer.from(SWAPPED_CONTROLS)), SWAPPED_CONTROLS]);
  }
  return withCorrections(decode, CORRECTIONS.get(name) ?? ['', '']);
}

/** Returns a decoder that accepts text split at any byte, or undefined if the encoding has none. */
function streamingDecoder(name: string): Decoder | undefined {
  if (name === 'us-ascii') return ascii;
  const high = CODE_PAGES.get(name);
  return high === undefined ? correctedDecoder(name) : codePage(high);
}

function newDecoder(name: string): Decoder | undefined {
  if (name === 'utf-16' || name === 'utf-32') return bomDecoder(name);
  if (name === 'utf-32le' || name === 'utf-32be') return (bytes) => utf32(bytes, name === 'utf-32le');
  return streamingDecoder(name);
}

/**
 * A cache, because creating a decoder (or failing to) costs far more than decoding a short string. The cached decoders
 * keep no state between calls.
 */
const decoders = new Map<string, Decoder | undefined>();
const MAX_CACHED_DECODERS = 256;
const DECODER_STEPS = 2 * Cost.RARE_VALUE;
const HEAP_BYTES_PER_DECODED_BYTE = 4;

function decoderFor(name: string): Decoder | undefined {
  if (!decoders.has(name)) {
    if (decoders.size === MAX_CACHED_DECODERS) decoders.clear();
    decoders.set(name, newDecoder(name));
  }
  return decoders.get(name);
}

export function isKnownEncoding(encoding: string): boolean {
  return decoderFor(encoding.toLowerCase()) !== undefined;
}

/** Charges for `decodeText`. Some encodings call a function for each character, and failing takes an exception. */
export function chargeDecoding(budget: Budget, bytes: number): void {
  budget.charge(DECODER_STEPS + bytes * Cost.VALUE);
  budget.reserveHeap(bytes * HEAP_BYTES_PER_DECODED_BYTE);
}

/** Returns undefined if the bytes are invalid in the encoding, or if the encoding is unknown and they are not ASCII. */
export function decodeText(bytes: Uint8Array, encoding: string): string | undefined {
  const name = encoding.toLowerCase();
  if (isAscii(bytes) && !NOT_ASCII_COMPATIBLE.test(name)) return latin1(bytes);
  // Detect the common kinds of invalid text without the cost of an exception.
  if (name === 'us-ascii' || (name === 'utf-8' && !isUtf8(bytes))) return undefined;
  try {
    return withoutStackTraces(() => decoderFor(name)?.(bytes));
  } catch {
    return undefined;
  }
}

/** Returns a decoder for chunked text, or undefined if the encoding has none. The decoder throws on invalid bytes. */
export function chunkDecoderFor(encoding: string): ((chunk: Uint8Array, last: boolean) => string) | undefined {
  const decode = streamingDecoder(encoding.toLowerCase());
  return decode && ((chunk, last) => decode(chunk, !last));
}
