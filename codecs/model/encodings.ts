// Decodes text by Ruby's or IANA's name for its encoding.

/** Ruby's names that the WHATWG Encoding Standard lacks. */
const LABELS = new Map([
  ['cp932', 'shift_jis'],
  ['cp51932', 'euc-jp'],
  ['eucjp-ms', 'euc-jp'],
  ['cp949', 'euc-kr'],
  ['cp950', 'big5'],
  ['macroman', 'macintosh'],
  ['maccyrillic', 'x-mac-cyrillic'],
  ['utf8-mac', 'utf-8'],
]);

/** WHATWG reads these as Windows code pages, which have letters where ISO has the controls 80 to 9f. */
const ISO_AS_WINDOWS = /^(iso-?8859-(1|9|11)|latin-?[15])$/;
/** The code points of 80 to 9f in Windows-1252, which some Node releases decode as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

type Decoder = (bytes: Uint8Array) => string;

function latin1(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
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
  if (bytes.some((byte) => byte >= 0x80)) throw new RangeError('Not ASCII');
  return latin1(bytes);
}

function standardDecoder(name: string): InstanceType<typeof TextDecoder> | undefined {
  try {
    return new TextDecoder(LABELS.get(name) ?? name, { fatal: true, ignoreBOM: true });
  } catch {
    return undefined;
  }
}

function decoderFor(encoding: string): Decoder | undefined {
  const name = encoding.toLowerCase();
  if (name === 'us-ascii') return ascii;
  if (name === 'utf-32le' || name === 'utf-32be') return (bytes) => utf32(bytes, name === 'utf-32le');
  const decoder = standardDecoder(name);
  if (decoder === undefined) return undefined;
  const iso = ISO_AS_WINDOWS.test(name);
  if (decoder.encoding === 'windows-1252') {
    return iso ? latin1 : (bytes) => latin1(bytes).replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252[c.charCodeAt(0) - 0x80]);
  }
  if (!iso) return (bytes) => decoder.decode(bytes);
  return (bytes) => latin1(bytes).replace(/[\xa0-\xff]+/g, (run) => decoder.decode(Buffer.from(run, 'latin1')));
}

export function isKnownEncoding(encoding: string): boolean {
  return decoderFor(encoding) !== undefined;
}

/** Undefined if the encoding is unknown, or the bytes are not valid in it. */
export function decodeText(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return decoderFor(encoding)?.(bytes);
  } catch {
    return undefined;
  }
}

/** A decoder for text that comes in chunks, which throws on invalid bytes. Undefined if there is none. */
export function chunkDecoderFor(encoding: string): ((chunk: Uint8Array, last: boolean) => string) | undefined {
  const name = encoding.toLowerCase();
  const decoder = standardDecoder(name);
  if (decoder === undefined) return undefined;
  if (decoder.encoding === 'windows-1252' || ISO_AS_WINDOWS.test(name)) return decoderFor(name);
  return (chunk, last) => decoder.decode(chunk, { stream: !last });
}
