// A client masks each WebSocket frame: https://www.rfc-editor.org/rfc/rfc6455#section-5.2
// `ws` unmasks a frame only when all of it has arrived, and a large one then holds the event loop for a long time.

const MASKED = 0x80;
const LENGTH_BITS = 0x7f;
const LENGTH_IN_2_BYTES = 126;
const LENGTH_IN_8_BYTES = 127;
const FIXED_HEADER_BYTES = 2;
const MASK_BYTES = 4;

/** Unmasks each chunk of a connection in place, and sets each frame's mask to zero. `ws` skips a mask of zero. */
export class FrameUnmasker {
  private readonly mask = new Uint8Array(MASK_BYTES);
  /** The position in the current header, and where its mask begins and its payload does. */
  private headerPosition = 0;
  private maskStart = FIXED_HEADER_BYTES;
  private headerLength = FIXED_HEADER_BYTES;
  private payloadLength = 0;
  private payloadPosition = 0;

  unmask(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length; ) {
      at = this.headerPosition < this.headerLength ? this.readHeaderByte(chunk, at) : this.unmaskPayload(chunk, at);
      if (this.headerPosition < this.headerLength || this.payloadPosition < this.payloadLength) continue;
      this.headerPosition = 0;
      this.payloadPosition = 0;
    }
  }

  // opcode (1), mask bit and length (1), [longer length (2 or 8)], [mask (4)]
  private readHeaderByte(chunk: Uint8Array, at: number): number {
    const byte = chunk[at];
    const position = this.headerPosition++;
    if (position === 1) {
      const length = byte & LENGTH_BITS;
      const lengthBytes = length === LENGTH_IN_8_BYTES ? 8 : length === LENGTH_IN_2_BYTES ? 2 : 0;
      this.payloadLength = lengthBytes === 0 ? length : 0;
      this.maskStart = FIXED_HEADER_BYTES + lengthBytes;
      this.headerLength = this.maskStart + (byte & MASKED ? MASK_BYTES : 0);
      this.mask.fill(0);
    } else if (position >= this.maskStart) {
      this.mask[position - this.maskStart] = byte;
      chunk[at] = 0;
    } else if (position > 1) {
      this.payloadLength = this.payloadLength * 256 + byte;
    }
    return at + 1;
  }

  private unmaskPayload(chunk: Uint8Array, start: number): number {
    const { mask } = this;
    const end = Math.min(chunk.length, start + this.payloadLength - this.payloadPosition);
    const phase = (this.payloadPosition % MASK_BYTES) - start;
    for (let at = start; at < end; at++) chunk[at] ^= mask[(at + phase) & (MASK_BYTES - 1)];
    this.payloadPosition += end - start;
    return end;
  }
}
