// Parsing 100,000 digits takes milliseconds, and a link, alias or repeat can ask for them again with two bytes.
import { createHash } from 'node:crypto';

/** Up to here, parsing costs about as much as copying. */
const LONGEST_CHEAP = 256;

/** By digest, as V8 gives all long strings of one length the same hash. */
const parsed = new WeakMap<object, Map<string, bigint>>();

/** The value of decimal digits. Long ones are parsed once for each `owner`, such as the tape that they are on. */
export function parseInteger(digits: string, owner: object): bigint {
  if (digits.length <= LONGEST_CHEAP) return BigInt(digits);
  const known = parsed.get(owner) ?? new Map<string, bigint>();
  const digest = createHash('sha256').update(digits, 'latin1').digest('binary');
  const value = known.get(digest) ?? BigInt(digits);
  parsed.set(owner, known.set(digest, value));
  return value;
}
