// Reads the bit streams of a compressed block: https://www.rfc-editor.org/rfc/rfc8878#section-4.1

import type { CodecError } from '../../../base/errors.js';
import { corrupt } from '../faults.js';

/** A read loads four bytes, so a block is copied to memory that has this much room after it. */
export const BLOCK_PADDING = 8;

export function damaged(what: string): CodecError {
  return corrupt('zstd', `${what} is damaged`);
}

export function highestBit(value: number): number {
  return 31 - Math.clz32(value);
}

/** Returns up to 24 bits. The lowest one is at `position`, which counts bits. */
export function bitsAt(block: DataView, position: number, count: number): number {
  return (block.getInt32(position >> 3, true) >> (position & 7)) & ((1 << count) - 1);
}

/** A stream that is read from its last byte to its first. Its highest set bit marks where it begins. */
export class BackwardBits {
  /** The unread bits. It is negative once the stream was overdrawn, and such reads return zeros. */
  left: number;
  private readonly base: number;

  constructor(
    private readonly block: DataView,
    start: number,
    end: number,
  ) {
    if (end <= start || block.getUint8(end - 1) === 0) throw damaged('a bit stream');
    this.base = start * 8;
    this.left = (end - 1 - start) * 8 + highestBit(block.getUint8(end - 1));
  }

  /** The next bits, at most 24. */
  peek(count: number): number {
    const { left } = this;
    if (left >= count) return bitsAt(this.block, this.base + left - count, count);
    return left <= 0 ? 0 : bitsAt(this.block, this.base, left) << (count - left);
  }

  read(count: number): number {
    const value = this.peek(count);
    this.left -= count;
    return value;
  }
}
