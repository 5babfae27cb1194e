// The sequences section of a compressed block: https://www.rfc-editor.org/rfc/rfc8878#section-3.1.1.3.2
// A sequence appends some literals, and then a copy of earlier output.

import { BackwardBits, damaged } from './bits.js';
import { FseTable, readFseTable } from './fse.js';
import type { LiteralsReader } from './literals.js';
import type { Window } from './window.js';

const enum TableMode {
  PREDEFINED,
  RLE,
  COMPRESSED,
  REPEAT,
}

const repeat = (value: number, times: number): number[] => new Array(times).fill(value);

/** Each code stands for a baseline plus some further bits, and the next code's range follows on. */
function baselinesOf(first: number, extraBits: readonly number[]): number[] {
  const baselines = [first];
  for (const bits of extraBits) baselines.push(baselines[baselines.length - 1] + (1 << bits));
  return baselines;
}

const LITERALS_BITS = [...repeat(0, 16), 1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
const LITERALS_BASELINES = baselinesOf(0, LITERALS_BITS);
const MATCH_BITS = [...repeat(0, 32), 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
const MATCH_BASELINES = baselinesOf(3, MATCH_BITS);

/** Literals lengths, offsets and match lengths, in the order of their tables. */
const FIELDS = [
  {
    maxAccuracy: 9,
    maxSymbol: 35,
    predefined: new FseTable(6, [
      4,
      3,
      ...repeat(2, 11),
      1,
      1,
      1,
      ...repeat(2, 9),
      3,
      2,
      ...repeat(1, 5),
      ...repeat(-1, 4),
    ]),
  },
  {
    maxAccuracy: 8,
    maxSymbol: 31,
    predefined: new FseTable(5, [...repeat(1, 6), 2, 2, 2, ...repeat(1, 15), ...repeat(-1, 5)]),
  },
  {
    maxAccuracy: 9,
    maxSymbol: 52,
    predefined: new FseTable(6, [1, 4, 3, ...repeat(2, 6), ...repeat(1, 37), ...repeat(-1, 7)]),
  },
];

const TWO_BYTE_COUNT = 0x80;
const THREE_BYTE_COUNT = 0xff;
const THREE_BYTE_BASELINE = 0x7f00;
/** The offset values 1 to 3 stand for recent offsets. */
const RECENT_OFFSETS = 3;

/** An offset value has a leading 1 and `code` further bits, which may be more than one read returns. */
function readOffsetValue(bits: BackwardBits, code: number): number {
  if (code <= 16) return (1 << code) + bits.read(code);
  return ((1 << (code - 16)) + bits.read(code - 16)) * 0x10000 + bits.read(16);
}

/** Reads and carries out the sequences of each block of a frame. */
export class SequencesReader {
  private tables: FseTable[] = [];
  private recentOffsets: number[] = [];

  constructor(private readonly block: DataView) {}

  startFrame(): void {
    this.tables = [];
    this.recentOffsets = [1, 4, 8];
  }

  /** Appends the content of the block to the window. */
  run(start: number, end: number, source: LiteralsReader, window: Window): void {
    const { block } = this;
    const first = block.getUint8(start);
    let count = first;
    let at = start + 1;
    if (first === THREE_BYTE_COUNT) {
      count = block.getUint16(at, true) + THREE_BYTE_BASELINE;
      at += 2;
    } else if (first >= TWO_BYTE_COUNT) {
      count = ((first - TWO_BYTE_COUNT) << 8) + block.getUint8(at++);
    }
    if (count === 0 ? at !== end : at >= end) throw damaged('a sequences section');
    const used =
      count === 0 ? 0 : this.execute(count, new BackwardBits(block, this.readTables(at, end), end), source, window);
    window.append(source.literals, used, source.count - used);
  }

  /** Returns where the tables end. Their modes come first, in one byte: lloomm00. */
  private readTables(start: number, end: number): number {
    const { block, tables } = this;
    const modes = block.getUint8(start);
    let at = start + 1;
    FIELDS.forEach((field, index) => {
      const mode: TableMode = (modes >> (6 - 2 * index)) & 3;
      if (mode === TableMode.PREDEFINED) tables[index] = field.predefined;
      else if (mode === TableMode.COMPRESSED) ({ table: tables[index], end: at } = readFseTable(block, at, end, field));
      else if (mode === TableMode.RLE && block.getUint8(at) <= field.maxSymbol)
        tables[index] = FseTable.ofOneSymbol(block.getUint8(at++));
      else if (mode === TableMode.RLE || tables[index] === undefined) throw damaged('a sequences section');
    });
    if ((modes & 3) !== 0) throw damaged('a sequences section');
    return at;
  }

  /** Returns how many literals the sequences used. */
  private execute(count: number, bits: BackwardBits, source: LiteralsReader, window: Window): number {
    const [literalsTable, offsetTable, matchTable] = this.tables;
    let literalsState = bits.read(literalsTable.accuracy);
    let offsetState = bits.read(offsetTable.accuracy);
    let matchState = bits.read(matchTable.accuracy);
    let used = 0;
    for (let left = count; left > 0; left--) {
      const offsetValue = readOffsetValue(bits, offsetTable.symbols[offsetState]);
      const matchCode = matchTable.symbols[matchState];
      const matchLength = MATCH_BASELINES[matchCode] + bits.read(MATCH_BITS[matchCode]);
      const literalsCode = literalsTable.symbols[literalsState];
      const literalsLength = LITERALS_BASELINES[literalsCode] + bits.read(LITERALS_BITS[literalsCode]);
      if (left > 1) {
        literalsState = literalsTable.nextState(literalsState, bits);
        matchState = matchTable.nextState(matchState, bits);
        offsetState = offsetTable.nextState(offsetState, bits);
      }
      if (used + literalsLength > source.count) throw damaged('a sequence');
      window.append(source.literals, used, literalsLength);
      window.repeat(this.resolveOffset(offsetValue, literalsLength), matchLength);
      used += literalsLength;
    }
    if (bits.left !== 0) throw damaged('a sequences section');
    return used;
  }

  /** https://www.rfc-editor.org/rfc/rfc8878#section-3.1.1.5 */
  private resolveOffset(value: number, literalsLength: number): number {
    const recent = this.recentOffsets;
    // Without literals the latest offset would only lengthen the previous match, so the values shift by one.
    const index = value - (literalsLength === 0 ? 0 : 1);
    if (index === 0) return recent[0];
    const isNew = value > RECENT_OFFSETS;
    const offset = isNew ? value - RECENT_OFFSETS : index === RECENT_OFFSETS ? recent[0] - 1 : recent[index];
    if (index > 1) recent[2] = recent[1];
    recent[1] = recent[0];
    recent[0] = offset;
    return offset;
  }
}
