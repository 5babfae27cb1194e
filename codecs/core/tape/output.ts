import { Cost } from '../base/budget.js';
import { type Limits, limitExceeded } from '../base/limits.js';
import { PADDING, Register } from './layout.js';
import type { Workspace } from './workspace.js';

/**
 * A kernel reserves more bytes than it writes. So a looser limit applies while it runs, and the exact one at its end.
 */
const KERNEL_SLACK = 8;
const SMALLEST_SLACK = 4096;
/** A writer in TypeScript pays for this many bytes at a time, as if they were all small values. */
const PREPAID_BYTES = 1024;

/** Output bytes in the workspace. They may move as they grow, so remember offsets rather than addresses. */
export class Output {
  /** Address of the first byte. */
  base: number;
  /** Bytes written. */
  length = 0;
  private capacity: number;
  /** `claim` needs no check up to this length. It is never above the capacity. */
  private prepaid: number;

  constructor(
    readonly workspace: Workspace,
    private readonly limits: Limits,
    capacity: number,
  ) {
    this.capacity = Math.min(capacity, limits.maxOutput);
    this.prepaid = Math.min(this.capacity, PREPAID_BYTES);
    this.base = workspace.allocate(this.capacity + PADDING);
  }

  /** Appends `length` bytes for the caller to fill, and returns their address. Fetch a view only after this call. */
  claim(length: number): number {
    const start = this.length;
    if (start + length > this.prepaid) this.prepay(length);
    this.length = start + length;
    return this.base + start;
  }

  u8(value: number): void {
    const at = this.claim(1);
    this.workspace.bytes[at] = value;
  }

  /** Signed values wrap as they should, here and in the wider forms. */
  u16(value: number, littleEndian = false): void {
    const at = this.claim(2);
    this.workspace.view.setUint16(at, value, littleEndian);
  }

  u32(value: number, littleEndian = false): void {
    const at = this.claim(4);
    this.workspace.view.setUint32(at, value, littleEndian);
  }

  u64(value: bigint, littleEndian = false): void {
    const at = this.claim(8);
    this.workspace.view.setBigUint64(at, value, littleEndian);
  }

  f32(value: number, littleEndian = false): void {
    const at = this.claim(4);
    this.workspace.view.setFloat32(at, value, littleEndian);
  }

  f64(value: number, littleEndian = false): void {
    const at = this.claim(8);
    this.workspace.view.setFloat64(at, value, littleEndian);
  }

  /** Unsigned LEB128. */
  varint(value: number | bigint): void {
    let rest = value;
    for (; typeof rest === 'bigint' && rest > 0xffffffffn; rest >>= 7n) this.u8(Number(rest & 0x7fn) | 0x80);
    for (rest = Number(rest); rest >= 0x80; rest = Math.floor(rest / 0x80)) this.u8((rest & 0x7f) | 0x80);
    this.u8(rest);
  }

  /** Bytes from elsewhere in the workspace, such as a leaf's. */
  copy(address: number, length: number): void {
    const at = this.claim(length);
    if (length > PADDING) {
      this.workspace.bytes.copyWithin(at, address, address + length);
      return;
    }
    // Copy whole words. The last one may overrun into the padding.
    const { view } = this.workspace;
    for (let done = 0; done < length; done += 4) view.setInt32(at + done, view.getInt32(address + done, true), true);
  }

  /** Bytes from outside the workspace. */
  data(bytes: Uint8Array): void {
    const at = this.claim(bytes.length);
    this.workspace.bytes.set(bytes, at);
  }

  /** Text as UTF-8. */
  text(text: string): void {
    if (text.length === 1 && text < '\x80') {
      this.u8(text.charCodeAt(0));
      return;
    }
    const length = Buffer.byteLength(text);
    const at = this.claim(length);
    this.workspace.bytes.write(text, at, length);
  }

  /** A view of what was written from this offset on, valid until the next allocation. */
  written(start = 0): Buffer {
    return this.workspace.bytes.subarray(this.base + start, this.base + this.length);
  }

  /** A copy of everything, for the caller to keep. */
  finish(): Buffer {
    return this.workspace.copyOut(this.base, this.length);
  }

  /**
   * Sets OUTPUT_POSITION and OUTPUT_END for a writer kernel, which must advance OUTPUT_POSITION past what it writes.
   */
  beginKernel(): void {
    this.workspace.kernelOutput = this;
    this.workspace.setRegister(Register.OUTPUT_POSITION, this.base + this.length);
    this.workspace.setRegister(Register.OUTPUT_END, this.base + this.capacity);
  }

  endKernel(): void {
    this.length = this.workspace.register(Register.OUTPUT_POSITION) - this.base;
    if (this.length > this.limits.maxOutput) throw limitExceeded('maxOutput', this.limits);
  }

  growForKernel(position: number, needed: number): number {
    const { maxOutput } = this.limits;
    this.length = position - this.base;
    if (this.length > maxOutput || needed > maxOutput * KERNEL_SLACK + SMALLEST_SLACK) {
      throw limitExceeded('maxOutput', this.limits);
    }
    this.grow(needed);
    this.beginKernel();
    return this.base + this.length;
  }

  private prepay(needed: number): void {
    const end = this.length + needed;
    if (end > this.limits.maxOutput) throw limitExceeded('maxOutput', this.limits);
    this.workspace.budget.charge(PREPAID_BYTES * Cost.PARSED_BYTE + needed * Cost.BYTE);
    if (end > this.capacity) this.grow(needed);
    this.prepaid = Math.min(end + PREPAID_BYTES, this.capacity, this.limits.maxOutput);
  }

  private grow(needed: number): void {
    const capacity = Math.max(this.length + needed, Math.min(this.capacity * 2, this.limits.maxOutput), this.capacity);
    this.workspace.budget.charge((capacity - this.capacity) * Cost.WRITTEN_BYTE);
    this.base = this.workspace.resize(this.base, this.capacity + PADDING, capacity + PADDING, this.length);
    this.capacity = capacity;
  }
}
