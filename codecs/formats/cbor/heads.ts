import { type Budget, Cost } from '../../core/base/budget.js';
import { TWO_TO_32 } from '../../core/base/integers.js';
import type { Output } from '../../core/tape/output.js';
import type { StringTable } from './string-table.js';
import { INFO_MASK, Info, MAJOR_MASK, Major, Special, Tag } from './wire.js';

/** Each chunk allocates an object. A time or a bignum in more chunks than this is read as a plain tag. */
const MAX_CHUNKS = 1024;

/** Writes the shortest head for this argument. */
export function writeHead(output: Output, major: Major, argument: number | bigint): void {
  if (argument < Info.ONE_BYTE) {
    output.u8(major | Number(argument));
  } else if (argument <= 0xff) {
    output.u16(((major | Info.ONE_BYTE) << 8) | Number(argument));
  } else if (argument <= 0xffff) {
    output.u8(major | Info.TWO_BYTES);
    output.u16(Number(argument));
  } else if (argument < TWO_TO_32) {
    output.u8(major | Info.FOUR_BYTES);
    output.u32(Number(argument));
  } else {
    output.u8(major | Info.EIGHT_BYTES);
    output.u64(BigInt(argument));
  }
}

/**
 * Looks ahead to check that a tag has the expected content. On any other content, methods return undefined and do not
 * throw.
 */
export class Lookahead {
  /** Set within a namespace of string references. Each string that is read is added to it. */
  strings: StringTable | undefined = undefined;

  constructor(
    readonly bytes: Buffer,
    public position: number,
    readonly end: number,
    private readonly budget: Budget,
  ) {}

  /** Skips the next byte and returns true if it equals `byte`. */
  skip(byte: number): boolean {
    const found = this.position < this.end && this.bytes[this.position] === byte;
    if (found) this.position++;
    return found;
  }

  /** If a head of this major type comes next, consumes it and returns its argument. */
  head(major: Major): bigint | undefined {
    const { bytes, position } = this;
    if (position >= this.end || (bytes[position] & MAJOR_MASK) !== major) return undefined;
    const info = bytes[position] & INFO_MASK;
    const size = info < Info.ONE_BYTE ? 0 : 1 << (info - Info.ONE_BYTE);
    if (info > Info.EIGHT_BYTES || position + size >= this.end) return undefined;
    this.position += 1 + size;
    if (size === 8) return bytes.readBigUInt64BE(position + 1);
    return BigInt(size === 0 ? info : bytes.readUIntBE(position + 1, size));
  }

  /** Reads an integer of major type 0 or 1. */
  integer(): bigint | undefined {
    const complement = this.head(Major.NEGATIVE);
    return complement === undefined ? this.head(Major.UNSIGNED) : ~complement;
  }

  /** Reads the bytes of a string of definite or indefinite length. */
  string(major: Major): Buffer | undefined {
    if (!this.skip(major | Info.INDEFINITE)) return this.definite(major);
    const chunks: Buffer[] = [];
    while (!this.skip(Special.BREAK)) {
      this.budget.charge(3 * Cost.VALUE);
      const chunk = this.chunk(major);
      if (chunk === undefined || chunks.length === MAX_CHUNKS) return undefined;
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }

  /** Reads a string of definite length, or a reference to one, and returns a view of its bytes. */
  definite(major: Major): Buffer | undefined {
    const { strings } = this;
    const tag = strings === undefined ? undefined : this.head(Major.TAG);
    if (tag === undefined) {
      const bytes = this.chunk(major);
      if (bytes !== undefined) strings?.add(major, this.position - bytes.length, bytes.length);
      return bytes;
    }
    const listed = tag === BigInt(Tag.STRING_REFERENCE) ? strings?.get(Number(this.head(Major.UNSIGNED))) : undefined;
    if (listed?.major !== major) return undefined;
    this.budget.charge(listed.length * Cost.PARSED_BYTE);
    return this.bytes.subarray(listed.offset, listed.offset + listed.length);
  }

  /** Consumes the next bytes and returns a view of them. */
  take(length: number): Buffer | undefined {
    if (length > this.end - this.position) return undefined;
    this.position += length;
    return this.bytes.subarray(this.position - length, this.position);
  }

  private chunk(major: Major): Buffer | undefined {
    const length = this.head(major);
    return length === undefined ? undefined : this.take(Number(length));
  }
}
