// Long integers. Converting 100,000 digits to or from binary takes milliseconds, and a two-byte link, alias or repeat in
// the input can request the same digits again.
import { type Budget, Cost } from './budget.js';
import { hashKeyOf } from './hash-keys.js';

export const DIGITS_PER_BYTE = Math.log10(256);
/** Up to this many digits, parsing costs about as much as copying. */
const MAX_UNCACHED_DIGITS = 256;

/** A part of a conversion, such as a tape or an output. */
interface Owner {
  readonly workspace: { readonly budget: Budget };
}

const parsed = new WeakMap<Owner, Map<string, bigint>>();

/** The steps to convert an integer between decimal and binary. V8's time grows with about the power 1.5 of the length. */
export function radixCost(digits: number): number {
  return Cost.VALUE + digits * (2 + Math.sqrt(digits) / 20);
}

/** Parses decimal digits. A long integer is parsed only once for each `owner`, such as the tape that it is on. */
export function parseInteger(digits: string, owner: Owner): bigint {
  const parse = (): bigint => {
    owner.workspace.budget.charge(radixCost(digits.length));
    return BigInt(digits);
  };
  if (digits.length <= MAX_UNCACHED_DIGITS) return parse();
  const known = parsed.get(owner) ?? new Map<string, bigint>();
  const key = hashKeyOf(digits);
  const value = known.get(key) ?? parse();
  parsed.set(owner, known.set(key, value));
  return value;
}

/** The big-endian bytes of an integer that is not negative, filled up with leading zeros to a multiple of `unit`. */
export function integerBytes(value: bigint, unit = 1): Buffer {
  const hex = value.toString(16);
  return Buffer.from(hex.padStart(Math.ceil(hex.length / (2 * unit)) * 2 * unit, '0'), 'hex');
}
