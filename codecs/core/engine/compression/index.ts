import type { Compression } from './compression.js';
import { gzip, zlib } from './deflate.js';
import { zstd } from './zstd/compression.js';

export const COMPRESSIONS: readonly Compression[] = [gzip, zlib, zstd];

/** The compression whose signature the bytes start with. */
export function compressionOf(bytes: Uint8Array): Compression | undefined {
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
