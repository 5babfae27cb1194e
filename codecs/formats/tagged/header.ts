// Reads a document's header and checksum.
import { crc32 } from 'node:zlib';
import { hexByte, quote } from '../../core/base/errors.js';
import type { Context } from '../../core/format/context.js';
import { findWords, knownDictionaries } from '../../core/format/dictionaries.js';
import type { Input } from '../../core/tape/input.js';
import { type Dictionary, dictionaryOf } from './dictionary.js';
import { HeaderFlag, MAGIC, VERSION } from './wire.js';

export const CHECKSUM_BYTES = 4;
const MAX_QUOTED_NAME_LENGTH = 256;

export function hasSignature(bytes: Uint8Array): boolean {
  return bytes[0] === MAGIC >> 8 && bytes[1] === (MAGIC & 0xff);
}

/** Checks the magic number and the version, and returns the flags. */
export function readFlags(input: Input): number {
  if (input.u8() !== MAGIC >> 8 || input.u8() !== (MAGIC & 0xff)) {
    throw input.malformed(`the document does not start with the bytes ${hexByte(MAGIC >> 8)} ${hexByte(MAGIC & 0xff)}`);
  }
  const byte = input.u8();
  if (byte >> 4 === VERSION && (byte & HeaderFlag.RESERVED) === 0) return byte;
  const what =
    byte >> 4 === VERSION ? `has the reserved flags ${byte & HeaderFlag.RESERVED}` : `is of version ${byte >> 4}`;
  const cause = `the document ${what}, and this release reads version ${VERSION} without such additions`;
  throw input.malformed(cause, input.position - 1, 'unsupported-version');
}

/**
 * Verifies the checksum of the document that began at `start`, and returns the checksum's offset. The header has the
 * length so that this can happen before parsing. Corruption is then reported as such, not as a misleading parse error.
 */
export function verifyChecksum(input: Input, start: number): number {
  const length = input.u32(true);
  if (length + CHECKSUM_BYTES > input.remaining) {
    throw input.truncated(`the header announces ${length} bytes and a checksum, ${input.remaining} bytes remain`);
  }
  const end = input.position + length;
  const stored = input.workspace.view.getUint32(input.base + end, true);
  const actual = crc32(input.bytes.subarray(start, end));
  if (stored === actual) return end;
  const [was, is] = [stored, actual].map((sum) => sum.toString(16).padStart(8, '0'));
  const cause = `the checksum does not match, so the document is damaged: its CRC-32 was ${was} and now is ${is}`;
  throw input.malformed(cause, end, 'checksum-mismatch');
}

export function readDictionary(input: Input, { options }: Context): Dictionary {
  const start = input.position;
  const length = Number(input.varint());
  const address = input.takeUtf8(length);
  const name = input.workspace.bytes.toString('utf8', address, address + length);
  const fingerprint = input.u32(true);
  const words = findWords(options, name);
  const dictionary = words && dictionaryOf(words);
  if (dictionary?.fingerprint === fingerprint) return dictionary;
  const shown = quote(name, MAX_QUOTED_NAME_LENGTH);
  const cause =
    dictionary === undefined
      ? `the document needs the dictionary ${shown}. ${knownDictionaries(options)}`
      : `the dictionary ${shown} has other words than the one that the document was written with`;
  throw input.malformed(cause, start, 'dictionary-mismatch');
}
