// Pre-shared dictionaries: word lists that writer and reader both know by name, so that the words are never written.
import { crc32 } from 'node:zlib';
import { Image, Word } from './wire.js';

export interface Dictionary {
  /** A checksum that distinguishes different word lists with the same name. */
  readonly fingerprint: number;
  /** The lookup tables that the kernel uses. `Image` describes their layout. */
  readonly image: Buffer;
}

/** Caches the results of `compile`, so that a small message does not pay for compiling a large dictionary. */
const compiled = new WeakMap<readonly string[], Dictionary>();

function fingerprintOf(encoded: readonly Buffer[]): number {
  const length = Buffer.alloc(4);
  let sum = 0;
  for (const bytes of encoded) {
    length.writeUInt32LE(bytes.length);
    sum = crc32(length, sum);
    if (bytes.length > 0) sum = crc32(bytes, sum);
  }
  return sum;
}

function compile(words: readonly string[]): Dictionary {
  const encoded = words.map((word) => Buffer.from(word));
  const tables = Buffer.alloc(Image.ENTRIES + 2 * words.length * Word.BYTES);
  tables.writeUInt32LE(words.length, Image.COUNT);
  let end = tables.length;
  const entries = encoded.map((bytes, number) => {
    end += bytes.length;
    return { bytes, number, offset: end - bytes.length };
  });
  const sorted = entries.toSorted((a, b) => a.bytes.length - b.bytes.length || a.bytes.compare(b.bytes));
  [...entries, ...sorted].forEach(({ bytes, number, offset }, position) => {
    const at = Image.ENTRIES + position * Word.BYTES;
    tables.writeUInt32LE(offset, at + Word.OFFSET);
    tables.writeUInt32LE(bytes.length, at + Word.LENGTH);
    tables.writeUInt32LE(number, at + Word.NUMBER);
  });
  return { fingerprint: fingerprintOf(encoded), image: Buffer.concat([tables, ...encoded]) };
}

export function dictionaryOf(words: readonly string[]): Dictionary {
  const dictionary = compiled.get(words) ?? compile(words);
  compiled.set(words, dictionary);
  return dictionary;
}
