// Decodes text by Ruby's or IANA's name for its encoding.
import { isAscii, isUtf8 } from 'node:buffer';
import { asBuffer } from './bytes.js';
import { CODE_PAGES, CORRECTIONS, type Corrections, WINDOWS_1252 } from './code-pages.js';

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

/** WHATWG reads these as Windows code pages, which have letters where ISO has the controls 80 to 9f. */
const ISO_AS_WINDOWS = /^(iso-?8859-(1|9|11)|latin-?[15])$/;
/** Node takes this label, but lacks the Hong Kong characters and gives others for them. */
const MISREAD = 'big5-hkscs';
/** In any other encoding, known or not, bytes below 80 are ASCII. */
const UNLIKE_ASCII = /^(utf-?(7|16|32)|ucs|unicode|csunicode|iso-10646|(cs)?iso-?2022|hz|cp5022|ibm0?37$|ebcdic)/;
/** Node reads Shift_JIS and IBM866 as IBM does, with these three controls in one another's places. */
const SWAPPED_CONTROLS = '\x1a\x1c\x7f';

/** Throws on invalid bytes. `more` says that a character may go on in the next call. */
type Decoder = (bytes: Uint8Array, more?: boolean) => string;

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

/** `high` has the characters from the byte 80 on. Any beyond it are as in Latin-1. */
function codePage(high: string): Decoder {
  return (bytes) => latin1(bytes).replace(/[\x80-\xff]/g, (c) => high[c.charCodeAt(0) - 0x80] ?? c);
}

/** UTF-16 or UTF-32 in the order that its byte-order mark gives. */
function marked(name: string): Decoder {
  return (bytes) => {
    if (bytes.length === 0) return '';
    const text = decodeText(bytes, `${name}${bytes[0] === 0xff ? 'le' : 'be'}`);
    if (!text?.startsWith('\ufeff')) throw new RangeError('No byte-order mark, or not valid');
    return text.slice(1);
  };
}

function corrected(decode: Decoder, [given, meant]: Corrections): Decoder {
  if (given === meant) return decode;
  const wrong = new RegExp(`[${given}]`, 'g');
  return (bytes, more) => decode(bytes, more).replace(wrong, (c) => meant[given.indexOf(c)]);
}

function standardDecoder(name: string): InstanceType<typeof TextDecoder> | undefined {
  try {
    return name === MISREAD ? undefined : new TextDecoder(LABELS.get(name) ?? name, { fatal: true, ignoreBOM: true });
  } catch {
    return undefined;
  }
}

function mendedDecoder(name: string): Decoder | undefined {
  const decoder = standardDecoder(name);
  if (decoder === undefined) return undefined;
  const iso = ISO_AS_WINDOWS.test(name);
  if (decoder.encoding === 'windows-1252') return iso ? latin1 : codePage(WINDOWS_1252);
  if (iso)
    return (bytes) => latin1(bytes).replace(/[\xa0-\xff]+/g, (run) => decoder.decode(Buffer.from(run, 'latin1')));

  let decode: Decoder = (bytes, more) => decoder.decode(bytes, { stream: more });
  if (decoder.encoding === 'euc-kr') {
    // Node lacks the syllables that CP949 adds, and gives a control for the first byte of each.
    return (bytes, more) => {
      const text = decode(bytes, more);
      if (/[\x80-\x9f]/.test(text)) throw new RangeError('Not EUC-KR');
      return text;
    };
  }
  if (decoder.encoding === 'shift_jis' || decoder.encoding === 'ibm866') {
    decode = corrected(decode, [decode(Buffer.from(SWAPPED_CONTROLS)), SWAPPED_CONTROLS]);
  }
  return corrected(decode, CORRECTIONS.get(name) ?? ['', '']);
}

/** For the encodings whose text can be cut anywhere between two calls. */
function streamingDecoder(name: string): Decoder | undefined {
  if (name === 'us-ascii') return ascii;
  const high = CODE_PAGES.get(name);
  return high === undefined ? mendedDecoder(name) : codePage(high);
}

function newDecoder(name: string): Decoder | undefined {
  if (name === 'utf-16' || name === 'utf-32') return marked(name);
  if (name === 'utf-32le' || name === 'utf-32be') return (bytes) => utf32(bytes, name === 'utf-32le');
  return streamingDecoder(name);
}

/** Making a decoder, or failing to, costs far more than a short string does. These keep no state between calls. */
const decoders = new Map<string, Decoder | undefined>();
const MOST_DECODERS = 256;

function decoderFor(name: string): Decoder | undefined {
  if (!decoders.has(name)) {
    if (decoders.size === MOST_DECODERS) decoders.clear();
    decoders.set(name, newDecoder(name));
  }
  return decoders.get(name);
}

export function isKnownEncoding(encoding: string): boolean {
  return decoderFor(encoding.toLowerCase()) !== undefined;
}

/** Undefined if the bytes are not valid in the encoding, or if it is unknown and they are not plain ASCII. */
export function decodeText(bytes: Uint8Array, encoding: string): string | undefined {
  const name = encoding.toLowerCase();
  if (isAscii(bytes) && !UNLIKE_ASCII.test(name)) return latin1(bytes);
  // The usual faults, without the cost of an exception.
  if (name === 'us-ascii' || (name === 'utf-8' && !isUtf8(bytes))) return undefined;
  // A stack trace would be most of the cost of each invalid string.
  const { stackTraceLimit } = Error;
  Reflect.set(Error, 'stackTraceLimit', 0);
  try {
    return decoderFor(name)?.(bytes);
  } catch {
    return undefined;
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}

/** A decoder for text that comes in chunks, which throws on invalid bytes. Undefined if there is none. */
export function chunkDecoderFor(encoding: string): ((chunk: Uint8Array, last: boolean) => string) | undefined {
  const decode = streamingDecoder(encoding.toLowerCase());
  return decode && ((chunk, last) => decode(chunk, !last));
}
