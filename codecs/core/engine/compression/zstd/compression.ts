// Zstandard: https://www.rfc-editor.org/rfc/rfc8878
// Node has a decoder only from 22.15 on. This one works everywhere, and can stop after any block.

import { setImmediate } from 'node:timers/promises';
import { type Budget, Cost } from '../../../base/budget.js';
import { asBuffer } from '../../../base/bytes.js';
import { type Limits, limitExceeded } from '../../../base/limits.js';
import { type ChunkDecoder, type Compression, startsWith } from '../compression.js';
import { cutShort } from '../faults.js';
import { FrameDecoder } from './frames.js';

const SIGNATURE = [0x28, 0xb5, 0x2f, 0xfd];
/** pzstd starts a file with a skippable frame of four bytes. */
const PZSTD_SIGNATURE = [0x50, 0x2a, 0x4d, 0x18];
/** A block of a few bytes can describe four tables. */
const STEP_COST = 40 * Cost.RARE_VALUE;
const OUTPUT_BYTE_COST = 2 * Cost.PARSED_BYTE;
/** A stream lets other work run after about this many steps of the budget. */
const TURN_COST = 128 * 1024;

function decompress(bytes: Uint8Array, limits: Limits, budget: Budget): Buffer {
  const decoder = new FrameDecoder(limits);
  const { window } = decoder;
  for (let input = asBuffer(bytes); input.length > 0; ) {
    budget.charge(STEP_COST);
    const before = window.length;
    const used = decoder.step(input);
    if (used === 0) throw cutShort('zstd');
    if (window.length > limits.maxBody) throw limitExceeded('maxBody', limits);
    budget.charge((window.length - before) * OUTPUT_BYTE_COST);
    input = input.subarray(used);
  }
  if (!decoder.isBetweenFrames) throw cutShort('zstd');
  return window.bytes.subarray(0, window.length);
}

class ZstdChunks implements ChunkDecoder {
  private readonly decoder: FrameDecoder;
  /** The unfinished header or block is at the start of this buffer, which grows by doubling. */
  private pending = Buffer.alloc(0);
  private pendingBytes = 0;

  constructor(limits: Limits) {
    this.decoder = new FrameDecoder(limits);
  }

  get windowBytes(): number {
    return this.decoder.window.bytes.length;
  }

  async *decode(chunk: Buffer | undefined): AsyncIterable<Buffer> {
    const { decoder } = this;
    const { window } = decoder;
    if (chunk === undefined) {
      if (this.pendingBytes > 0 || !decoder.isBetweenFrames) throw cutShort('zstd');
      return;
    }
    let input = this.withPending(chunk);
    for (let cost = 0; ; ) {
      for (const _piece of window.makeRoom()) await setImmediate();
      const before = window.length;
      const used = decoder.step(input);
      if (used === 0) break;
      input = input.subarray(used);
      if (window.length > before) yield Buffer.from(window.bytes.subarray(before, window.length));
      cost += STEP_COST + (window.length - before) * OUTPUT_BYTE_COST;
      if (cost >= TURN_COST) cost = await setImmediate(0);
    }
    if (input.length < this.pendingBytes) this.pendingBytes = input.copy(this.pending);
  }

  private withPending(chunk: Buffer): Buffer {
    const length = this.pendingBytes + chunk.length;
    if (length > this.pending.length) this.pending = Buffer.concat([this.pending], length * 2);
    this.pendingBytes += chunk.copy(this.pending, this.pendingBytes);
    return this.pending.subarray(0, length);
  }
}

export const zstd: Compression = {
  name: 'zstd',
  extensions: ['.zst', '.zstd'],
  isDistinctive: true,
  hasSignature: (bytes) => startsWith(bytes, bytes[0] === PZSTD_SIGNATURE[0] ? PZSTD_SIGNATURE : SIGNATURE),
  decompress,
  chunkDecoder: (limits) => new ZstdChunks(limits),
};
