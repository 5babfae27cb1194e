// A few bytes of links or repeats can stand for millions of values, and inspecting one costs far more than converting
// it.
import { CodecError } from '../../base/errors.js';
import type { Limits } from '../../base/limits.js';

const ALLOWANCES = {
  maxValues: { code: 'too-many-values', base: 250_000, perByte: 8 },
  maxOutput: { code: 'output-too-large', base: 8 * 1024 * 1024, perByte: 64 },
  maxWork: { code: 'too-much-work', base: 25_000_000, perByte: 450 },
} as const;
const NAMES = Object.keys(ALLOWANCES) as (keyof typeof ALLOWANCES)[];

/**
 * The limits for an inspection: a fixed amount plus some for each byte of the payload, and at most the configured ones.
 */
export class InspectionLimits {
  readonly limits: Limits;

  constructor(
    private readonly given: Limits,
    size: number,
    /** Work that is done once can afford more than work that is done for each format. */
    factor = 1,
  ) {
    this.limits = { ...given };
    for (const name of NAMES) {
      this.limits[name] = Math.min(given[name], (ALLOWANCES[name].base + ALLOWANCES[name].perByte * size) * factor);
    }
  }

  /**
   * Replaces an error about a lowered limit, since it would send the user to a configured limit that was not exceeded.
   */
  reword(error: CodecError): CodecError {
    const isLowered = NAMES.some(
      (name) => ALLOWANCES[name].code === error.code && this.limits[name] < this.given[name],
    );
    const reason = 'The payload expands too far to be inspected in full; it may still convert';
    return isLowered ? new CodecError(error.code, reason, error) : error;
  }
}
