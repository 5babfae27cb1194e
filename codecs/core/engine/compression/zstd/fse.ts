// Finite State Entropy: https://www.rfc-editor.org/rfc/rfc8878#section-4.1

import { type BackwardBits, bitsAt, damaged, highestBit } from './bits.js';

const MIN_ACCURACY = 5;
/** The count of a symbol whose probability is "less than 1". It gets one state, at the end of the table. */
const RARE = -1;

/** A decoding table. Each state has a symbol, and the bits and baseline that lead to the next state. */
export class FseTable {
  readonly symbols: number[];
  private readonly bitCounts: number[];
  private readonly baselines: number[];

  /** `counts` are the states of each symbol, which add up to two to the power of `accuracy`. */
  constructor(
    readonly accuracy: number,
    counts: readonly number[],
  ) {
    const size = 1 << accuracy;
    this.symbols = spreadSymbols(size, counts);
    this.bitCounts = new Array(size);
    this.baselines = new Array(size);
    const nextRank = counts.map(Math.abs);
    for (let state = 0; state < size; state++) {
      const rank = nextRank[this.symbols[state]]++;
      this.bitCounts[state] = accuracy - highestBit(rank);
      this.baselines[state] = (rank << this.bitCounts[state]) - size;
    }
  }

  static ofOneSymbol(symbol: number): FseTable {
    return new FseTable(0, [...new Array(symbol).fill(0), 1]);
  }

  nextState(state: number, bits: BackwardBits): number {
    return this.baselines[state] + bits.read(this.bitCounts[state]);
  }
}

function spreadSymbols(size: number, counts: readonly number[]): number[] {
  const symbols: number[] = new Array(size);
  let firstRare = size;
  counts.forEach((count, symbol) => {
    if (count === RARE) symbols[--firstRare] = symbol;
  });
  const step = (size >> 1) + (size >> 3) + 3;
  let state = 0;
  counts.forEach((count, symbol) => {
    for (let placed = 0; placed < count; placed++) {
      symbols[state] = symbol;
      do state = (state + step) & (size - 1);
      while (state >= firstRare);
    }
  });
  return symbols;
}

/** Reads the description of a table, which starts at `start` and must not pass `end`. */
export function readFseTable(
  block: DataView,
  start: number,
  end: number,
  { maxAccuracy, maxSymbol }: { readonly maxAccuracy: number; readonly maxSymbol: number },
): { table: FseTable; end: number } {
  let position = start * 8;
  const take = (count: number): number => {
    if (position + count > end * 8) throw damaged('an FSE table');
    position += count;
    return bitsAt(block, position - count, count);
  };
  const accuracy = take(4) + MIN_ACCURACY;
  if (accuracy > maxAccuracy) throw damaged('an FSE table');
  const counts: number[] = [];
  for (let states = 1 << accuracy; states > 0; ) {
    // A value runs from 0 to `states + 1`. The smallest ones are written with one bit less than the others.
    const width = highestBit(states + 1);
    const shortValues = (2 << width) - (states + 2);
    let value = take(width);
    if (value >= shortValues && take(1) === 1) value += (1 << width) - shortValues;
    counts.push(value - 1);
    states -= Math.abs(value - 1);
    // After a count of zero, two bits say how many more zeros follow. The value 3 is followed by two further bits.
    for (let zeros = value === 1 ? 3 : 0; zeros === 3 && counts.length <= maxSymbol; ) {
      zeros = take(2);
      for (let added = 0; added < zeros; added++) counts.push(0);
    }
    if (counts.length > maxSymbol + 1) throw damaged('an FSE table');
  }
  return { table: new FseTable(accuracy, counts), end: (position + 7) >> 3 };
}
