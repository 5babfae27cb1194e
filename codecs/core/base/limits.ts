import { type Place, PolywireError, quote } from './errors.js';

export interface Limits {
  /** Bytes of input, after decompression. */
  maxBody: number;
  /** Bytes of YAML input or output: YAML is far slower than the other formats. */
  maxYamlBody: number;
  /** Bytes of output. */
  maxOutput: number;
  /** Containers inside one another. */
  maxDepth: number;
  /** Values in a document, keys included. */
  maxValues: number;
  /** Decimal digits in an integer. */
  maxDigits: number;
}

const MIB = 1024 * 1024;

export const DEFAULT_LIMITS: Readonly<Limits> = Object.freeze({
  maxBody: 32 * MIB,
  maxYamlBody: MIB,
  maxOutput: 256 * MIB,
  maxDepth: 1000,
  maxValues: 16_000_000,
  maxDigits: 100_000,
});

/** Registers and addresses have 31 bits, so a higher limit could not be told from this one. */
const HIGHEST_LIMIT = 2 ** 31 - 1;

export function resolveLimits(base: Limits, given: Partial<Limits>): Limits {
  const limits = { ...base };
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(DEFAULT_LIMITS, name)) {
      const valid = Object.keys(DEFAULT_LIMITS).join(', ');
      throw new PolywireError('invalid-option', `Unknown limit ${quote(name)}. Valid limits: ${valid}`);
    }
    if (value === undefined) continue;
    if (!(Number.isInteger(value) || value === Infinity) || value < 1) {
      throw new PolywireError('invalid-option', `The limit ${name} must be a positive integer`);
    }
    limits[name as keyof Limits] = Math.min(value, HIGHEST_LIMIT);
  }
  return limits;
}

const EXCESSES = {
  maxBody: ['body-too-large', 'The input is larger than', 'bytes'],
  maxYamlBody: ['body-too-large', 'The YAML document is larger than', 'bytes'],
  maxOutput: ['output-too-large', 'The result would be larger than', 'bytes'],
  maxDepth: ['too-deep', 'The document is nested deeper than', 'levels'],
  maxValues: ['too-many-values', 'The document would have more than', 'values'],
  maxDigits: ['too-many-digits', 'An integer has more than', 'digits'],
} as const;

export function limitExceeded(name: keyof Limits, limits: Limits, place?: Place): PolywireError {
  const [code, subject, unit] = EXCESSES[name];
  return new PolywireError(code, `${subject} ${limits[name]} ${unit}, the limit ${name}`, place);
}
