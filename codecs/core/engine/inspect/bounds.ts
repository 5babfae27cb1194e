// A few bytes of links or repeats can stand for millions of values, and inspecting one costs far more than converting it.
import { CodecError } from '../../base/errors.js';
import type { Limits } from '../../base/limits.js';

const BOUNDS = {
  maxValues: { code: 'too-many-values', least: 250_000, perByte: 8 },
  maxOutput: { code: 'output-too-large', least: 8 * 1024 * 1024, perByte: 64 },
} as const;
const NAMES = Object.keys(BOUNDS) as (keyof typeof BOUNDS)[];

/** The limits, lowered in proportion to a payload's size. */
export class Bounds {
  readonly limits: Limits;

  constructor(
    private readonly given: Limits,
    size: number,
    /** Work that is done once can afford more than work that is done for each format. */
    allowance = 1,
  ) {
    this.limits = { ...given };
    for (const name of NAMES) {
      this.limits[name] = Math.min(given[name], (BOUNDS[name].least + BOUNDS[name].perByte * size) * allowance);
    }
  }

  /** An error that names one of these bounds would send the user to a limit that was not passed. */
  reword(error: CodecError): CodecError {
    const isBound = NAMES.some((name) => BOUNDS[name].code === error.code && this.limits[name] < this.given[name]);
    const reason = 'The payload expands too far to be inspected in full; it may still convert';
    return isBound ? new CodecError(error.code, reason, error) : error;
  }
}
