import { type Budget, Cost } from './budget.js';

/** What zlib's functions return under the option `info`. */
export interface Inflated {
  readonly buffer: Buffer;
  readonly engine: { readonly bytesWritten: number };
}

/** Input that is nothing but Huffman tables takes this long for each byte, and produces no output to charge for. */
export const STEPS_PER_COMPRESSED_BYTE = 8 * Cost.PARSED_BYTE;

/**
 * zlib cannot be interrupted, so this lets `inflate` produce no more than the budget covers. Returns undefined if the
 * content has more than `maxBytes`. Other errors of zlib pass, and the caller charges for content that it gets.
 */
export function inflateWithin<Result>(
  maxBytes: number,
  budget: Budget,
  inflate: (maxOutputLength: number) => Result,
): Result | undefined {
  const maxOutputLength = Math.min(maxBytes, budget.affordable(Cost.PARSED_BYTE) + 1);
  try {
    return inflate(maxOutputLength);
  } catch (error) {
    if ((error as { code?: string }).code !== 'ERR_BUFFER_TOO_LARGE') throw error;
    // This throws if the budget was the lower bound.
    budget.charge(maxOutputLength * Cost.PARSED_BYTE);
    return undefined;
  }
}
