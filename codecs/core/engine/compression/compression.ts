import type { Budget } from '../../base/budget.js';
import type { Limits } from '../../base/limits.js';

/** Decompresses a stream whose chunks are cut anywhere. */
export interface ChunkDecoder {
  /** Yields the output for a chunk, in pieces of bounded size. Undefined stands for the end of the input. */
  decode(chunk: Buffer | undefined): AsyncIterable<Buffer>;
  /** The memory that it holds for earlier output, if the input decides how much that is. */
  readonly windowBytes?: number;
  close?(): void;
}

/** A container of compressed bytes. */
export interface Compression {
  readonly name: string;
  /** File name endings, with the dot. */
  readonly extensions: readonly string[];
  /** The signature is too long to occur by chance. */
  readonly isDistinctive: boolean;
  /** Whether the bytes start with the signature. Undefined if they are too few to tell. */
  hasSignature(bytes: Uint8Array): boolean | undefined;
  /** Decompresses a whole input, within the limit `maxBody`. */
  decompress(bytes: Uint8Array, limits: Limits, budget: Budget): Buffer;
  chunkDecoder(limits: Limits): ChunkDecoder;
}

/** As `Compression.hasSignature`, for a fixed signature. */
export function startsWith(bytes: Uint8Array, signature: readonly number[]): boolean | undefined {
  for (let at = 0; at < signature.length; at++) {
    if (at === bytes.length) return undefined;
    if (bytes[at] !== signature[at]) return false;
  }
  return true;
}
