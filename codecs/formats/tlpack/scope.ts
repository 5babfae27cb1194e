// A scope is a document, or the inflated content of a compressed value. Each has its own repeats and checksums.
import { inflateRawSync } from 'node:zlib';
import type { CodecError, CodecErrorCode } from '../../core/base/errors.js';
import { Input } from '../../core/tape/input.js';
import { Code, LONG_LENGTH, sumOf } from './wire.js';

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
  /** The slot of the value whose code was read last, or -1. */
  previous = -1;
  /** How many copies of that value a Repeat has yet to supply. */
  pendingCopies = 0;
  private summedFrom: number;

  constructor(readonly input: Input) {
    this.summedFrom = input.position;
  }

  length(): number {
    const first = this.input.u8();
    return first === LONG_LENGTH ? this.input.u16(true) | (this.input.u8() << 16) : first;
  }

  /** Reads a checksum, and compares it with the sum of the bytes from the previous checksum up to `end`. */
  verifyChecksum(end = this.input.position): void {
    const { input } = this;
    const actual = sumOf(input.bytes, this.summedFrom, end);
    const stated = input.u32(true);
    if (stated !== actual) {
      throw input.malformed(`the checksum is ${stated}, but the bytes add up to ${actual}`, end, 'checksum-mismatch');
    }
    this.summedFrom = input.position;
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
    try {
      const compressed = input.bytes.subarray(input.position - length, input.position);
      return inflateRawSync(compressed, { maxOutputLength: maxBytes, chunkSize: Math.max(SMALL_CHUNK, length * 4) });
    } catch (error) {
      if (error instanceof RangeError) return undefined;
      throw input.malformed(`a compressed value is damaged: ${(error as Error).message}`);
    }
  }
}
