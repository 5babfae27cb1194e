import type { Compression } from './compression.js';
import { gzip, zlib } from './deflate.js';
import { zstd } from './zstd/compression.js';

const COMPRESSIONS: readonly Compression[] = [gzip, zlib, zstd];

/** Every conversion asks for its input's compression, and nearly all are answered by this table of first bytes. */
const MAY_START = Array.from({ length: 256 }, (_, byte) => mayBeCompressed(Uint8Array.of(byte)));

/** Whether a signature matches as far as the bytes go. */
export function mayBeCompressed(head: Uint8Array): boolean {
  return COMPRESSIONS.some((compression) => compression.hasSignature(head) !== false);
}

/** The compression whose signature the bytes start with. */
export function compressionOf(bytes: Uint8Array): Compression | undefined {
  if (bytes.length === 0 || !MAY_START[bytes[0]]) return undefined;
  for (const compression of COMPRESSIONS) if (compression.hasSignature(bytes)) return compression;
  return undefined;
}

/** Splits `a.json.gz` into `a.json` and its compression. */
export function splitFileName(fileName: string): { name: string; compression?: Compression } {
  for (const compression of COMPRESSIONS) {
    const extension = compression.extensions.find((ending) => fileName.toLowerCase().endsWith(ending));
    if (extension !== undefined) return { name: fileName.slice(0, -extension.length), compression };
  }
  return { name: fileName };
}
