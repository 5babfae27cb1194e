// Zstandard frames and their blocks: https://www.rfc-editor.org/rfc/rfc8878#section-3.1

import { CodecError } from '../../../base/errors.js';
import type { Limits } from '../../../base/limits.js';
import { trailingBytes, wrongChecksum } from '../faults.js';
import { BLOCK_PADDING, damaged } from './bits.js';
import { Checksum } from './checksum.js';
import { LiteralsReader } from './literals.js';
import { SequencesReader } from './sequences.js';
import { MAX_BLOCK_BYTES, Window } from './window.js';

const FRAME_MAGIC = 0xfd2fb528;
/** The low four bits may have any value. */
const SKIPPABLE_MAGIC = 0x184d2a50;
const BLOCK_HEADER_BYTES = 3;
const DICTIONARY_ID_BYTES = [0, 1, 2, 4];

/** The descriptor of a frame is ssSurCdd: the width of the content size, these flags, and that of the dictionary id. */
const enum Flag {
  SINGLE_SEGMENT = 0x20,
  RESERVED = 0x08,
  CHECKSUM = 0x04,
}

const enum BlockType {
  RAW,
  RLE,
  COMPRESSED,
}

interface Frame {
  readonly contentSize: number | undefined;
  readonly checksum: Checksum | undefined;
  hasBlocksLeft: boolean;
}

function littleEndian(bytes: Buffer, start: number, count: number): number {
  return bytes.subarray(start, start + count).reduceRight((value, byte) => value * 256 + byte, 0);
}

/** Decodes frames into its window, one header or block at a time, so that the caller can bound the work. */
export class FrameDecoder {
  readonly window: Window;
  private frame: Frame | undefined = undefined;
  private bytesToSkip = 0;
  private readonly block = Buffer.alloc(MAX_BLOCK_BYTES + BLOCK_PADDING);
  private readonly literals: LiteralsReader;
  private readonly sequences: SequencesReader;

  constructor(limits: Limits) {
    const view = new DataView(this.block.buffer);
    this.window = new Window(limits);
    this.literals = new LiteralsReader(view, Buffer.allocUnsafeSlow(MAX_BLOCK_BYTES));
    this.sequences = new SequencesReader(view);
  }

  get isBetweenFrames(): boolean {
    return this.frame === undefined && this.bytesToSkip === 0;
  }

  /** Decodes the part at the start of `input`. Returns its size, or 0 if it is not all there. */
  step(input: Buffer): number {
    const { frame } = this;
    if (frame !== undefined)
      return frame.hasBlocksLeft ? this.readBlock(input, frame) : this.readChecksum(input, frame);
    if (this.bytesToSkip === 0) return this.readHeader(input);
    const skipped = Math.min(this.bytesToSkip, input.length);
    this.bytesToSkip -= skipped;
    return skipped;
  }

  private readHeader(input: Buffer): number {
    // No frame has fewer bytes than this.
    if (input.length < 8) return 0;
    const magic = input.readUInt32LE(0);
    if ((magic & ~0xf) === SKIPPABLE_MAGIC) {
      this.bytesToSkip = input.readUInt32LE(4);
      return 8;
    }
    if (magic !== FRAME_MAGIC) throw trailingBytes('zstd');
    const descriptor = input[4];
    if (descriptor & Flag.RESERVED) throw damaged('a frame header');
    const isSingleSegment = (descriptor & Flag.SINGLE_SEGMENT) !== 0;
    const dictionaryAt = isSingleSegment ? 5 : 6;
    const sizeAt = dictionaryAt + DICTIONARY_ID_BYTES[descriptor & 3];
    const sizeBytes = descriptor >> 6 === 0 ? Number(isSingleSegment) : 1 << (descriptor >> 6);
    if (input.length < sizeAt + sizeBytes) return 0;
    if (littleEndian(input, dictionaryAt, sizeAt - dictionaryAt) !== 0)
      throw new CodecError(
        'dictionary-mismatch',
        'This zstd data needs a dictionary. Decompress it with zstd -D first',
      );

    const size = littleEndian(input, sizeAt, sizeBytes) + (sizeBytes === 2 ? 256 : 0);
    // The window descriptor is eeeeemmm: a power of two from 1 KiB on, plus some eighths of it.
    this.window.startFrame(isSingleSegment ? size : 2 ** (7 + (input[5] >> 3)) * (8 + (input[5] & 7)));
    this.literals.startFrame();
    this.sequences.startFrame();
    const checksum = descriptor & Flag.CHECKSUM ? new Checksum() : undefined;
    this.frame = { contentSize: sizeBytes === 0 ? undefined : size, checksum, hasBlocksLeft: true };
    return sizeAt + sizeBytes;
  }

  /** The header has 21 bits of size, 2 of type, and 1 that marks the last block. */
  private readBlock(input: Buffer, frame: Frame): number {
    const { window } = this;
    if (input.length < BLOCK_HEADER_BYTES) return 0;
    const header = input.readUIntLE(0, BLOCK_HEADER_BYTES);
    const type: BlockType = (header >> 1) & 3;
    const size = header >> 3;
    if (type > BlockType.COMPRESSED || size > MAX_BLOCK_BYTES) throw damaged('a block header');
    const end = BLOCK_HEADER_BYTES + (type === BlockType.RLE ? 1 : size);
    if (input.length < end) return 0;

    window.startBlock();
    if (type === BlockType.RAW) window.append(input, BLOCK_HEADER_BYTES, size);
    else if (type === BlockType.RLE) window.fill(input[BLOCK_HEADER_BYTES], size);
    else {
      input.copy(this.block, 0, BLOCK_HEADER_BYTES, end);
      this.sequences.run(this.literals.read(size), size, this.literals, window);
    }
    frame.checksum?.update(window.bytes, window.length, window.frameBytes);
    if (header & 1) this.endBlocks(frame);
    return end;
  }

  private endBlocks(frame: Frame): void {
    const { contentSize = this.window.frameBytes } = frame;
    if (contentSize !== this.window.frameBytes) throw damaged('the size of a frame');
    frame.hasBlocksLeft = false;
    if (frame.checksum === undefined) this.frame = undefined;
  }

  private readChecksum(input: Buffer, { checksum }: Frame): number {
    const { bytes, length, frameBytes } = this.window;
    if (input.length < 4) return 0;
    if (input.readUInt32LE(0) !== checksum?.digest(bytes, length, frameBytes)) throw wrongChecksum('zstd');
    this.frame = undefined;
    return 4;
  }
}
