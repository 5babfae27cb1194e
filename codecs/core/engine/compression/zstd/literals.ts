// The literals section of a compressed block: https://www.rfc-editor.org/rfc/rfc8878#section-3.1.1.3.1

import { BackwardBits, bitsAt, damaged, highestBit } from './bits.js';
import { readFseTable } from './fse.js';

const enum LiteralsType {
  RAW,
  RLE,
  COMPRESSED,
  /** Compressed with the Huffman table of an earlier block. */
  TREELESS,
}

const MAX_CODE_BITS = 11;
const MAX_WEIGHTS = 255;
const WEIGHT_TABLE = { maxAccuracy: 6, maxSymbol: MAX_CODE_BITS };
/** A header byte from here on counts weights of four bits each. A lower one is the size of FSE-coded weights. */
const DIRECT_WEIGHTS = 128;
const JUMP_TABLE_BYTES = 6;
/** For each size format of compressed literals, the bits in each of the two sizes. */
const SIZE_BITS = [10, 10, 14, 18];

/** Two FSE states take turns, until the stream is overdrawn. */
function readCodedWeights(block: DataView, start: number, end: number): number[] {
  const { table, end: streamStart } = readFseTable(block, start, end, WEIGHT_TABLE);
  const bits = new BackwardBits(block, streamStart, end);
  let state = bits.read(table.accuracy);
  let other = bits.read(table.accuracy);
  const weights: number[] = [];
  do {
    weights.push(table.symbols[state]);
    [state, other] = [other, table.nextState(state, bits)];
  } while (bits.left >= 0 && weights.length < MAX_WEIGHTS);
  return [...weights, table.symbols[state]];
}

/** Reads the literals of each block of a frame. */
export class LiteralsReader {
  /** The literals of the current block. */
  count = 0;
  /** Indexed by the next `codeBits` bits: the length of the code in the high byte, and its symbol in the low byte. */
  private readonly codes = new Uint16Array(1 << MAX_CODE_BITS);
  /** Zero while there is no Huffman table. */
  private codeBits = 0;

  constructor(
    private readonly block: DataView,
    readonly literals: Uint8Array,
  ) {}

  startFrame(): void {
    this.codeBits = 0;
  }

  /** Reads the section at the start of a block that has `end` bytes. Returns where the section ends. */
  read(end: number): number {
    const type: LiteralsType = bitsAt(this.block, 0, 2);
    const sizeFormat = bitsAt(this.block, 2, 2);
    return type <= LiteralsType.RLE ? this.readPlain(type, sizeFormat, end) : this.readCoded(type, sizeFormat, end);
  }

  private readPlain(type: LiteralsType, sizeFormat: number, blockEnd: number): number {
    const { block, literals } = this;
    const start = sizeFormat === 1 ? 2 : sizeFormat === 3 ? 3 : 1;
    const count = start === 1 ? bitsAt(block, 3, 5) : bitsAt(block, 4, start * 8 - 4);
    const end = start + (type === LiteralsType.RAW ? count : 1);
    if (end > blockEnd || count > literals.length) throw damaged('a literals section');
    if (type === LiteralsType.RAW) literals.set(new Uint8Array(block.buffer, block.byteOffset + start, count));
    else literals.fill(block.getUint8(start), 0, count);
    this.count = count;
    return end;
  }

  private readCoded(type: LiteralsType, sizeFormat: number, blockEnd: number): number {
    const { block } = this;
    const width = SIZE_BITS[sizeFormat];
    const count = bitsAt(block, 4, width);
    const headerEnd = (4 + 2 * width) / 8;
    const end = headerEnd + bitsAt(block, 4 + width, width);
    if (end > blockEnd || count > this.literals.length) throw damaged('a literals section');
    const start = type === LiteralsType.COMPRESSED ? this.readTable(headerEnd, end) : headerEnd;
    if (this.codeBits === 0) throw damaged('a literals section');
    this.count = count;
    if (sizeFormat === 0) {
      this.decodeStream(start, end, 0, count);
      return end;
    }
    // Four streams follow the sizes of the first three. Each holds a quarter of the literals, rounded up.
    const quarter = (count + 3) >> 2;
    if (start + JUMP_TABLE_BYTES > end || 3 * quarter > count) throw damaged('a literals section');
    for (let stream = 0, at = start + JUMP_TABLE_BYTES; stream < 4; stream++) {
      const next = stream === 3 ? end : at + block.getUint16(start + 2 * stream, true);
      if (next > end) throw damaged('a literals section');
      this.decodeStream(at, next, stream * quarter, Math.min(count, (stream + 1) * quarter));
      at = next;
    }
    return end;
  }

  /** Returns where the description ends: https://www.rfc-editor.org/rfc/rfc8878#section-4.2.1 */
  private readTable(start: number, sectionEnd: number): number {
    const { block } = this;
    const header = block.getUint8(start);
    const directCount = header - DIRECT_WEIGHTS + 1;
    const end = start + 1 + (directCount > 0 ? (directCount + 1) >> 1 : header);
    if (end > sectionEnd) throw damaged('a Huffman table');
    // The first weight of each byte is in its high half.
    const direct = (_: unknown, index: number): number => bitsAt(block, (start + 1) * 8 + (index ^ 1) * 4, 4);
    this.assignCodes(
      directCount > 0 ? Array.from({ length: directCount }, direct) : readCodedWeights(block, start + 1, end),
    );
    return end;
  }

  /** The weight of the last symbol is left out. It is the one that fills the table up to a power of two. */
  private assignCodes(weights: number[]): void {
    const used = weights.reduce((sum, weight) => sum + ((1 << weight) >> 1), 0);
    const codeBits = highestBit(used) + 1;
    const rest = (1 << codeBits) - used;
    if (used === 0 || codeBits > MAX_CODE_BITS || (rest & (rest - 1)) !== 0 || weights.length > MAX_WEIGHTS)
      throw damaged('a Huffman table');
    weights.push(highestBit(rest) + 1);
    this.codeBits = codeBits;
    for (let weight = 1, at = 0; weight <= codeBits; weight++) {
      for (let symbol = weights.indexOf(weight); symbol >= 0; symbol = weights.indexOf(weight, symbol + 1)) {
        const next = at + (1 << (weight - 1));
        this.codes.fill(((codeBits + 1 - weight) << 8) | symbol, at, next);
        at = next;
      }
    }
  }

  private decodeStream(start: number, end: number, from: number, to: number): void {
    const { codes, codeBits, literals } = this;
    const bits = new BackwardBits(this.block, start, end);
    for (let at = from; at < to; at++) {
      const code = codes[bits.peek(codeBits)];
      literals[at] = code;
      bits.left -= code >> 8;
    }
    if (bits.left !== 0) throw damaged('a Huffman stream');
  }
}
