import type { Advice } from '../base/advice.js';
import { Cost } from '../base/budget.js';
import { CodecError, type CodecErrorCode, type Place, relocated } from '../base/errors.js';
import { PADDING } from './layout.js';
import type { Workspace } from './workspace.js';

const NEWLINE = 0x0a;
const MAX_VARINT_BYTES = 10;
const MAX_NAME_BYTES = 64;

/** What errors and the budget need to know about the input's format. */
export interface InputSyntax {
  readonly name: string;
  readonly text?: boolean;
  readonly slow?: boolean;
}

/** Bytes in the workspace. */
export interface Span {
  readonly address: number;
  readonly length: number;
}

/** Input bytes, copied into the workspace, and a bounds-checked cursor. Positions are offsets from the first byte. */
export class Input {
  /** Address of the first byte. Zeros follow the last. */
  readonly base: number;
  position = 0;
  /** Where reading stops: the end of the bytes, or of the current record. */
  end: number;
  /** Where the current value began. A reader sets it with `beginValue`; errors and the inspector use it. */
  valueStart = 0;

  constructor(
    readonly workspace: Workspace,
    /** The caller's bytes, which are never written to. A kernel may change the copy. */
    readonly bytes: Uint8Array,
    /** The format's name, for messages. */
    readonly formatName: string,
    /** Errors also report a line and a column. */
    readonly isText: boolean,
  ) {
    workspace.budget.charge(bytes.length * Cost.PARSED_BYTE);
    this.end = bytes.length;
    this.base = workspace.allocate(bytes.length + PADDING);
    workspace.bytes.set(bytes, this.base);
    const { view } = workspace;
    for (let at = this.base + this.end, stop = at + PADDING; at < stop; at += 8) view.setFloat64(at, 0, true);
  }

  get remaining(): number {
    return this.end - this.position;
  }

  beginValue(): void {
    this.valueStart = this.position;
  }

  /** Skips `length` bytes and returns their address in the workspace. */
  take(length: number): number {
    const { position } = this;
    if (length > this.end - position) throw this.truncated(`${length} more bytes are needed, ${this.remaining} remain`);
    this.position = position + length;
    return this.base + position;
  }

  /** As `take`, for bytes that must be UTF-8. */
  takeUtf8(length: number): number {
    const start = this.position;
    const address = this.take(length);
    if (!this.workspace.isUtf8(address, length)) throw this.malformed('a string is not valid UTF-8', start);
    return address;
  }

  /** The start of a text that is only compared with short names, such as flags. */
  shortText({ address, length }: Span): string {
    this.workspace.budget.charge(Cost.VALUE);
    return this.workspace.bytes.toString('utf8', address, address + Math.min(length, MAX_NAME_BYTES));
  }

  /** Checks a declared count of items, each of at least `bytesEach` bytes, against what remains. */
  checkCount(count: number, bytesEach = 1): number {
    if (count * bytesEach > this.remaining)
      throw this.truncated(`${count} items are declared, ${this.remaining} bytes remain`);
    return count;
  }

  /** The next byte without consuming it, or -1 at the end. */
  peek(): number {
    return this.position < this.end ? this.bytes[this.position] : -1;
  }

  u8(): number {
    if (this.position >= this.end) throw this.truncated();
    return this.bytes[this.position++];
  }

  i8(): number {
    return (this.u8() << 24) >> 24;
  }

  u16(littleEndian = false): number {
    return this.workspace.view.getUint16(this.take(2), littleEndian);
  }

  i16(littleEndian = false): number {
    return this.workspace.view.getInt16(this.take(2), littleEndian);
  }

  u32(littleEndian = false): number {
    return this.workspace.view.getUint32(this.take(4), littleEndian);
  }

  i32(littleEndian = false): number {
    return this.workspace.view.getInt32(this.take(4), littleEndian);
  }

  u64(littleEndian = false): bigint {
    return this.workspace.view.getBigUint64(this.take(8), littleEndian);
  }

  i64(littleEndian = false): bigint {
    return this.workspace.view.getBigInt64(this.take(8), littleEndian);
  }

  f32(littleEndian = false): number {
    return this.workspace.view.getFloat32(this.take(4), littleEndian);
  }

  f64(littleEndian = false): number {
    return this.workspace.view.getFloat64(this.take(8), littleEndian);
  }

  /** An unsigned LEB128 number of up to 64 bits: a number if it is a safe integer, else a bigint. */
  varint(): number | bigint {
    const start = this.position;
    let value = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 0x80) {
      if (this.position - start === MAX_VARINT_BYTES) throw this.malformed('a varint is longer than 10 bytes', start);
      byte = this.u8();
      value += (byte & 0x7f) * scale;
    }
    if (value <= Number.MAX_SAFE_INTEGER) return value;
    let exact = 0n;
    for (let at = this.position - 1; at >= start; at--) exact = (exact << 7n) | BigInt(this.bytes[at] & 0x7f);
    if (exact >> 64n) throw this.malformed('a varint has more than 64 bits', start);
    return exact;
  }

  placeOf(offset: number): Place {
    if (!this.isText) return { offset };
    const { bytes } = this;
    let line = 1;
    let column = 1;
    const afterBom = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
    for (let at = afterBom; at < offset; at++) {
      if (bytes[at] === NEWLINE) {
        line++;
        column = 1;
      } else if ((bytes[at] & 0xc0) !== 0x80) {
        column++;
      }
    }
    return { offset, line, column };
  }

  /** `cause` is a clause in lower case: "a string is not valid UTF-8". */
  malformed(cause: string, offset = this.valueStart, code: CodecErrorCode = 'malformed'): CodecError {
    return new CodecError(code, `Invalid ${this.formatName}: ${cause}`, this.placeOf(offset));
  }

  /** As `malformed`, for a fault that another option or format may mend. */
  malformedWithAdvice(
    cause: string,
    advice: Advice,
    offset = this.valueStart,
    code: CodecErrorCode = 'malformed',
  ): CodecError {
    return relocated(this.malformed(cause, offset, code), {}, [advice]);
  }

  truncated(detail?: string, offset = this.position): CodecError {
    if (this.bytes.length === 0) return this.malformed('the input is empty', 0, 'truncated');
    return this.malformed(`the input ends too early${detail === undefined ? '' : `; ${detail}`}`, offset, 'truncated');
  }
}
