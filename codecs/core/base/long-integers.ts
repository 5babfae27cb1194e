// Caches long integers. Parsing 100,000 digits takes milliseconds, and a two-byte link, alias or repeat in the input
// can request the same digits again.
import { createHash } from 'node:crypto';

/** Up to this many digits, parsing costs about as much as copying. */
const MAX_UNCACHED_DIGITS = 256;

/** The cache is keyed by digest, because V8 computes the same hash for all long strings of equal length. */
const parsed = new WeakMap<object, Map<string, bigint>>();

/** Parses decimal digits. A long integer is parsed only once for each `owner`, such as the tape that it is on. */
export function parseInteger(digits: string, owner: object): bigint {
  if (digits.length <= MAX_UNCACHED_DIGITS) return BigInt(digits);
  const known = parsed.get(owner) ?? new Map<string, bigint>();
  const digest = createHash('sha256').update(digits, 'latin1').digest('binary');
  const value = known.get(digest) ?? BigInt(digits);
  parsed.set(owner, known.set(digest, value));
  return value;
}
