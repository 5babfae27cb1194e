// Accessors for the parts of a dumped object. Any part may be a reference, and many objects may share one part, so each
// accessor must take constant time.
import { Kind } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';

/** The denominator is positive. */
export interface Fraction {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

export const INDIFFERENT_HASH = 'ActiveSupport::HashWithIndifferentAccess';
export const SAFE_BUFFER = 'ActiveSupport::SafeBuffer';

/** No valid instance of a value class has more fields than this. */
const MAX_FIELDS = 32;
/** This many digits are enough for a time made from any float. */
const MAX_DIGITS = 400;

/** Returns the slot of the value itself: follows a REFERENCE, and unwraps a SPELLED node. */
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

/** Returns the items of the array that a `marshal_dump` produced, or undefined if there are more than `maxItems`. */
export function dumpedItems(tape: Tape, dump: number, maxItems: number): number[] | undefined {
  const array = tape.resolve(dump + 2);
  if (tape.kind(array) !== Kind.ARRAY || tape.count(array) > maxItems) return undefined;
  return tape.children(array).map((item) => partAt(tape, item));
}

export interface Fields {
  /** The slot of each wanted field's value, or undefined. */
  readonly values: readonly (number | undefined)[];
  readonly hasOthers: boolean;
}

/** Picks fields from an OBJECT or VARIABLES by name. Returns undefined if one is repeated, or there are too many. */
export function pickFields(tape: Tape, slot: number, names: readonly string[]): Fields | undefined {
  if (tape.count(slot) >> 1 > MAX_FIELDS) return undefined;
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

/** Returns the slots of a Rational's numerator and denominator, or undefined if it is not a valid Rational. */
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

/** Returns the value if it is a safe integer. */
export function numberAt(tape: Tape, slot: number): number | undefined {
  const part = partAt(tape, slot);
  const value = tape.kind(part) === Kind.INT ? tape.integer(part) : undefined;
  return typeof value === 'number' ? value : undefined;
}

export function bigintAt(tape: Tape, slot: number): bigint | undefined {
  const part = partAt(tape, slot);
  const isHuge = tape.kind(part) === Kind.BIG_INTEGER && tape.byteLength(part) > MAX_DIGITS;
  return tape.isInteger(part) && !isHuge ? BigInt(tape.integer(part)) : undefined;
}

export function fractionOf(numerator: bigint | undefined, denominator: bigint | undefined): Fraction | undefined {
  if (numerator === undefined || denominator === undefined || denominator <= 0n) return undefined;
  return { numerator, denominator };
}

/** Returns the value of an Integer or a Rational. */
export function fractionAt(tape: Tape, slot: number): Fraction | undefined {
  const parts = rationalParts(tape, partAt(tape, slot));
  if (parts === undefined) return fractionOf(bigintAt(tape, slot), 1n);
  return fractionOf(bigintAt(tape, parts[0]), bigintAt(tape, parts[1]));
}

export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return (dividend - (dividend % divisor < 0n ? divisor : 0n) - (dividend % divisor)) / divisor;
}
