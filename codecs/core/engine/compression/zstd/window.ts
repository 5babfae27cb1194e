import { type Limits, limitExceeded, MIB } from '../../../base/limits.js';
import { damaged } from './bits.js';

export const MAX_BLOCK_BYTES = 128 * 1024;
/** Below this length a loop is faster than a call into the runtime. */
const SHORT_COPY = 32;
/** Moving this much into fresh memory takes about a millisecond. */
const MOVED_BYTES = MIB;

/** The output, which later blocks copy from. It grows with the real output, whatever sizes a header declares. */
export class Window {
  bytes = Buffer.alloc(0);
  length = 0;
  /** Where the current frame began. It is negative once a stream has dropped that part. */
  private frameStart = 0;
  private declaredSize = 0;
  private blockLimit = 0;

  constructor(private readonly limits: Limits) {}

  get frameBytes(): number {
    return this.length - this.frameStart;
  }

  startFrame(declaredSize: number): void {
    this.frameStart = this.length;
    this.declaredSize = declaredSize;
  }

  startBlock(): void {
    this.blockLimit = this.length + this.blockBytes;
    const grown = this.bufferFor(this.length);
    if (grown !== this.bytes) this.bytes.copy(grown, 0, 0, this.length);
    this.bytes = grown;
  }

  append(source: Uint8Array, start: number, count: number): void {
    const { bytes } = this;
    const at = this.extend(count);
    if (count > SHORT_COPY) bytes.set(source.subarray(start, start + count), at);
    else for (let index = 0; index < count; index++) bytes[at + index] = source[start + index];
  }

  fill(byte: number, count: number): void {
    this.bytes.fill(byte, this.extend(count), this.length);
  }

  /** Appends a copy of the output from `offset` bytes back. The copy may overlap itself. */
  repeat(offset: number, count: number): void {
    const { bytes } = this;
    if (offset < 1 || offset > this.frameBytes) throw damaged('a match offset');
    if (offset > this.length)
      throw this.declaredSize > this.limits.maxBody ? limitExceeded('maxBody', this.limits) : damaged('a match offset');
    const at = this.extend(count);
    if (count > SHORT_COPY && offset >= count) bytes.copyWithin(at, at - offset, at - offset + count);
    else for (let index = at; index < at + count; index++) bytes[index] = bytes[index - offset];
  }

  /**
   * For streams: makes room for the next block, and drops the output that no match may refer to once there is enough of
   * it to be worth a move. A window can be large, so this yields between the pieces that it moves.
   */
  *makeRoom(): Generator<void> {
    const { bytes, length } = this;
    const kept = Math.max(MAX_BLOCK_BYTES, Math.min(this.declaredSize, this.limits.maxBody));
    const dropped = length - kept < kept / 2 ? 0 : length - kept;
    const target = this.bufferFor(length - dropped);
    if (dropped === 0 && target === bytes) return;
    for (let at = dropped; at < length; at += MOVED_BYTES) {
      if (at > dropped) yield;
      bytes.copy(target, at - dropped, at, Math.min(length, at + MOVED_BYTES));
    }
    this.bytes = target;
    this.length -= dropped;
    this.frameStart -= dropped;
  }

  private get blockBytes(): number {
    return Math.min(MAX_BLOCK_BYTES, this.declaredSize);
  }

  /** Returns the present buffer if it has room for a block after `length` bytes, and otherwise a new one. */
  private bufferFor(length: number): Buffer<ArrayBuffer> {
    const needed = length + this.blockBytes;
    return needed <= this.bytes.length ? this.bytes : Buffer.allocUnsafeSlow(Math.max(needed, length * 2));
  }

  /** Returns where the added bytes start. */
  private extend(count: number): number {
    if (this.length + count > this.blockLimit) throw damaged('the size of a block');
    this.length += count;
    return this.length - count;
  }
}
