import { type Limits, limitExceeded } from '../../../base/limits.js';
import { damaged } from './bits.js';

export const MAX_BLOCK_BYTES = 128 * 1024;
/** Below this length a loop is faster than a call into the runtime. */
const SHORT_COPY = 32;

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
    this.blockLimit = this.length + Math.min(MAX_BLOCK_BYTES, this.declaredSize);
    if (this.blockLimit <= this.bytes.length) return;
    const grown = Buffer.allocUnsafeSlow(Math.max(this.blockLimit, this.length * 2));
    this.bytes.copy(grown, 0, 0, this.length);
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

  /** For streams: drops the output that no match may refer to, once there is enough of it to be worth a move. */
  slide(): void {
    const kept = Math.max(MAX_BLOCK_BYTES, Math.min(this.declaredSize, this.limits.maxBody));
    const dropped = this.length - kept;
    if (dropped < kept / 2) return;
    this.bytes.copyWithin(0, dropped, this.length);
    this.length = kept;
    this.frameStart -= dropped;
  }

  /** Returns where the added bytes start. */
  private extend(count: number): number {
    if (this.length + count > this.blockLimit) throw damaged('the size of a block');
    this.length += count;
    return this.length - count;
  }
}
