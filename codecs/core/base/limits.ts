import { CodecError, type CodecErrorCode, type Place, quote } from './errors.js';

/** The limits that apply in every format. A format may add a limit on its own size. */
export interface Limits {
  /** Bytes of input, after decompression. Default: 32 MiB. */
  maxBody: number;
  /** Bytes of output. Default: 256 MiB. */
  maxOutput: number;
  /** Containers inside one another. Default: 1,000. */
  maxDepth: number;
  /** Values in a document, keys included. Default: 16 million. */
  maxValues: number;
  /** Decimal digits in an integer. Default: 100,000. */
  maxDigits: number;
  /**
   * Steps of work for each MiB of input, and for any smaller input. A step is about what `JSON.parse` spends on a byte.
   * Default: 500 million.
   */
  maxWork: number;
}

export interface LimitSpec<Name extends string = string> {
  readonly name: Name;
  readonly default: number;
  readonly unit: 'bytes' | 'levels' | 'values' | 'digits' | 'steps';
  /** For help texts. */
  readonly description: string;
  /** The error for passing the limit: its code, and the words that precede the number. */
  readonly code: CodecErrorCode;
  readonly message: string;
}

export const MIB = 1024 * 1024;

export const CORE_LIMITS: { readonly [Name in keyof Limits]: LimitSpec<Name> } = {
  maxBody: {
    name: 'maxBody',
    default: 32 * MIB,
    unit: 'bytes',
    description: 'The largest body, record or message, after decompression',
    code: 'body-too-large',
    message: 'The input is larger than',
  },
  maxOutput: {
    name: 'maxOutput',
    default: 256 * MIB,
    unit: 'bytes',
    description: 'The largest result',
    code: 'output-too-large',
    message: 'The result would be larger than',
  },
  maxDepth: {
    name: 'maxDepth',
    default: 1000,
    unit: 'levels',
    description: 'The deepest nesting',
    code: 'too-deep',
    message: 'The document is nested deeper than',
  },
  maxValues: {
    name: 'maxValues',
    default: 16_000_000,
    unit: 'values',
    description: 'The most values in a document',
    code: 'too-many-values',
    message: 'The document would have more than',
  },
  maxDigits: {
    name: 'maxDigits',
    default: 100_000,
    unit: 'digits',
    description: 'The most digits in an integer',
    code: 'too-many-digits',
    message: 'An integer has more than',
  },
  maxWork: {
    name: 'maxWork',
    default: 500_000_000,
    unit: 'steps',
    description: 'The most steps of work for each MiB of input',
    code: 'too-much-work',
    message: 'The conversion would take more than',
  },
};

/** Registers and addresses have 31 bits, so any higher limit behaves as this one does. */
export const HIGHEST_LIMIT = 2 ** 31 - 1;

/** Checks the given limits and returns `base` with those overridden. `base` has every limit that exists. */
export function resolveLimits(base: Limits, given: Partial<Limits>): Limits {
  const limits = { ...base };
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(base, name)) {
      const valid = Object.keys(base).join(', ');
      throw new CodecError('invalid-option', `Unknown limit ${quote(name)}. Valid limits: ${valid}`);
    }
    if (value === undefined) continue;
    if (!(Number.isInteger(value) || value === Infinity) || value < 1) {
      throw new CodecError('invalid-option', `The limit ${name} must be a positive integer`);
    }
    limits[name as keyof Limits] = Math.min(value, HIGHEST_LIMIT);
  }
  return limits;
}

/** The value in force of a limit, which may be a format's own. */
export function limitValue(limit: LimitSpec, limits: Limits): number {
  return limits[limit.name as keyof Limits];
}

export function limitExceeded(limit: keyof Limits | LimitSpec, limits: Limits, place?: Place): CodecError {
  const spec = typeof limit === 'string' ? CORE_LIMITS[limit] : limit;
  const reason = `${spec.message} ${limitValue(spec, limits)} ${spec.unit}`;
  return new CodecError(spec.code, reason, place, { advice: [{ action: 'raise-limit', limit: spec.name }] });
}

/** Throws if `amount` is over the limit. An undefined limit, as most formats have for their size, allows anything. */
export function checkLimit(limit: LimitSpec | undefined, limits: Limits, amount: number): void {
  if (limit !== undefined && amount > limitValue(limit, limits)) throw limitExceeded(limit, limits);
}
