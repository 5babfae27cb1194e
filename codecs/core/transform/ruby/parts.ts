// Looks into the parts of a dumped object. Any part may be a reference, and many objects may share one, so each of
// these takes constant time.
import { Kind } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';

/** The denominator is positive. */
export interface Fraction {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

/** No regular object has more fields. */
const MOST_FIELDS = 32;
/** Enough for a time made from any float. */
const MOST_DIGITS = 400;

/** The node behind a reference and a spelling. */
export function partAt(tape: Tape, slot: number): number {
  const part = tape.resolve(slot);
  return tape.kind(part) === Kind.SPELLED ? part + 1 : part;
}

export function isSymbol(tape: Tape, slot: number, name: string): boolean {
  return tape.kind(slot) === Kind.SYMBOL && tape.textIs(slot, name);
}

/** Whether the node is of this kind and names this Ruby class. The variant 0 means Ruby, without a style. */
export function isInstance(tape: Tape, slot: number, kind: Kind, className: string): boolean {
  return tape.kind(slot) === kind && tape.variant(slot) === 0 && isSymbol(tape, slot + 1, className);
}

export function isString(tape: Tape, slot: number): boolean {
  return tape.kind(slot) === Kind.STRING || tape.kind(slot) === Kind.BYTES || tape.kind(slot) === Kind.FOREIGN_STRING;
}

/** The parts in the array that a `marshal_dump` gave, if there are no more than `most`. */
export function dumpedItems(tape: Tape, dump: number, most: number): number[] | undefined {
  const array = tape.resolve(dump + 2);
  if (tape.kind(array) !== Kind.ARRAY || tape.count(array) > most) return undefined;
  return tape.children(array).map((item) => partAt(tape, item));
}

export interface Fields {
  /** The slot of each wanted field's value, or undefined. */
  readonly values: readonly (number | undefined)[];
  readonly hasOthers: boolean;
}

/** Picks fields from an OBJECT or VARIABLES by name. Undefined if one is repeated, or there are too many. */
export function pickFields(tape: Tape, slot: number, names: readonly string[]): Fields | undefined {
  if (tape.count(slot) >> 1 > MOST_FIELDS) return undefined;
  const values = new Array<number | undefined>(names.length).fill(undefined);
  let hasOthers = false;
  for (let name = tape.after(slot + 1), end = tape.after(slot); name < end; name = tape.after(name + 1)) {
    const index = names.findIndex((wanted) => isSymbol(tape, name, wanted));
    if (index < 0) hasOthers = true;
    else if (values[index] === undefined) values[index] = name + 1;
    else return undefined;
  }
  return { values, hasOthers };
}

/** The slots of a regular Rational's numerator and denominator. */
export function rationalParts(tape: Tape, slot: number): readonly [number, number] | undefined {
  let parts: readonly (number | undefined)[] | undefined;
  if (isInstance(tape, slot, Kind.DUMPED_VALUE, 'Rational')) {
    parts = dumpedItems(tape, slot, 2);
  } else if (isInstance(tape, slot, Kind.OBJECT, 'Rational')) {
    const fields = pickFields(tape, slot, ['@numerator', '@denominator']);
    parts = fields?.hasOthers ? undefined : fields?.values;
  }
  if (parts?.[0] === undefined || parts[1] === undefined) return undefined;
  const numerator = partAt(tape, parts[0]);
  const denominator = partAt(tape, parts[1]);
  if (!tape.isInteger(numerator) || !tape.isInteger(denominator)) return undefined;
  return tape.kind(denominator) === Kind.INT && tape.integer(denominator) === 0 ? undefined : [numerator, denominator];
}

/** A safe integer. */
export function numberAt(tape: Tape, slot: number): number | undefined {
  const part = partAt(tape, slot);
  const value = tape.kind(part) === Kind.INT ? tape.integer(part) : undefined;
  return typeof value === 'number' ? value : undefined;
}

export function bigintAt(tape: Tape, slot: number): bigint | undefined {
  const part = partAt(tape, slot);
  const isHuge = tape.kind(part) === Kind.BIG_INTEGER && tape.byteLength(part) > MOST_DIGITS;
  return tape.isInteger(part) && !isHuge ? BigInt(tape.integer(part)) : undefined;
}

export function fractionOf(numerator: bigint | undefined, denominator: bigint | undefined): Fraction | undefined {
  if (numerator === undefined || denominator === undefined || denominator <= 0n) return undefined;
  return { numerator, denominator };
}

/** An Integer or a Rational. */
export function fractionAt(tape: Tape, slot: number): Fraction | undefined {
  const parts = rationalParts(tape, partAt(tape, slot));
  if (parts === undefined) return fractionOf(bigintAt(tape, slot), 1n);
  return fractionOf(bigintAt(tape, parts[0]), bigintAt(tape, parts[1]));
}

export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return (dividend - (dividend % divisor < 0n ? divisor : 0n) - (dividend % divisor)) / divisor;
}
