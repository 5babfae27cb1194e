// A scope is a document, or the inflated content of a compressed value. Each has its own repeats and checksums.

import { inflateRawSync } from 'node:zlib';
import { CodecError, type CodecErrorCode } from '../../core/base/errors.js';
import { inflateWithin, STEPS_PER_COMPRESSED_BYTE } from '../../core/base/inflate.js';
import { Input } from '../../core/tape/input.js';
import { NOTHING_CARRIED, type SavedValue } from './carry.js';
import { Code, LONG_LENGTH, sumOf, ZLIB_CALL_STEPS } from './wire.js';

const SMALL_CHUNK = 1024;

/**
 * An error in inflated bytes is reported at the compressed value, and never as truncation: more input cannot fix it.
 */
export class InflatedInput extends Input {
  constructor(
    private readonly outer: Input,
    bytes: Uint8Array,
  ) {
    super(outer.workspace, bytes, outer.formatName, false);
  }

  override malformed(cause: string, _offset?: number, code: CodecErrorCode = 'malformed'): CodecError {
    return this.outer.malformed(`in a compressed value, ${cause}`, undefined, code === 'truncated' ? undefined : code);
  }
}

export class Scope {
  /** The slot of the value whose code was read last. It is -1 if that was in an earlier record, or there is none. */
  previous = -1;
  readonly carried: SavedValue | undefined;
  /** How many copies of that value a Repeat has yet to supply. */
  pendingCopies: number;
  private summedFrom: number;
  private carriedSum: number;

  constructor(
    readonly input: Input,
    carry = NOTHING_CARRIED,
  ) {
    this.carried = carry.previous;
    this.pendingCopies = carry.pendingCopies;
    this.summedFrom = input.position;
    this.carriedSum = carry.sum;
  }

  /** The sum of the bytes from the previous checksum up to `end`. */
  sum(end = this.input.position): number {
    return (this.carriedSum + sumOf(this.input.bytes, this.summedFrom, end)) >>> 0;
  }

  length(): number {
    const first = this.input.u8();
    return first === LONG_LENGTH ? this.input.u16(true) | (this.input.u8() << 16) : first;
  }

  /** Reads a checksum, and compares it with the sum of the bytes from the previous checksum up to `end`. */
  verifyChecksum(end = this.input.position): void {
    const { input } = this;
    const actual = this.sum(end);
    const stated = input.u32(true);
    if (stated !== actual) {
      throw input.malformed(`the checksum is ${stated}, but the bytes add up to ${actual}`, end, 'checksum-mismatch');
    }
    this.summedFrom = input.position;
    this.carriedSum = 0;
  }

  /** Verifies and skips any CHECKSUM entries that come next. */
  verifyChecksums(): void {
    while (this.input.peek() === Code.CHECKSUM) this.verifyChecksum(this.input.position++);
  }

  /** Skips an END and returns true, if one comes next. */
  skipEnd(): boolean {
    this.verifyChecksums();
    const found = this.input.peek() === Code.END;
    if (found) this.input.position++;
    return found;
  }

  refusePendingCopies(due: string): void {
    if (this.pendingCopies > 0)
      throw this.input.malformed(`a repeat has ${this.pendingCopies} copies left where ${due} is due`);
  }

  /** Returns the content of a compressed value, or undefined if it has more than `maxBytes` bytes. */
  inflate(maxBytes: number): Buffer | undefined {
    const { input } = this;
    const length = this.length();
    input.take(length);
    const { budget } = input.workspace;
    budget.charge(ZLIB_CALL_STEPS + length * STEPS_PER_COMPRESSED_BYTE);
    const compressed = input.bytes.subarray(input.position - length, input.position);
    const chunkSize = Math.max(SMALL_CHUNK, length * 4);
    try {
      return inflateWithin(maxBytes, budget, (maxOutputLength) =>
        inflateRawSync(compressed, { maxOutputLength, chunkSize }),
      );
    } catch (error) {
      if (error instanceof CodecError) throw error;
      throw input.malformed(`a compressed value is damaged: ${(error as Error).message}`);
    }
  }
}
