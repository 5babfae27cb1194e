// A payload's size and losses in every format.
import type { Engine } from '../engine.js';
import { PolywireError, type Problem } from '../errors.js';
import type { Format } from '../format.js';
import type { Limits } from '../limits.js';
import type { Losses, LossName } from '../losses.js';
import type { ResolvedOptions } from '../options.js';
import type { Alternative } from './types.js';

/** A few bytes of links or repeats can stand for millions of values, and here these are written once for each format. */
const BOUNDS = {
  maxValues: { code: 'too-many-values', least: 250_000, perByte: 8 },
  maxOutput: { code: 'output-too-large', least: 8 * 1024 * 1024, perByte: 64 },
} as const;
const BOUNDED = Object.keys(BOUNDS) as (keyof typeof BOUNDS)[];

interface Source {
  readonly bytes: Uint8Array;
  readonly format: Format;
  /** Those of getting the payload into this format. */
  readonly losses: Losses;
}

function boundedBy(size: number, limits: Limits): Limits {
  const bounded = { ...limits };
  for (const name of BOUNDED) bounded[name] = Math.min(limits[name], BOUNDS[name].least + BOUNDS[name].perByte * size);
  return bounded;
}

function problemOf(error: unknown, bounded: Limits, limits: Limits): Problem {
  if (!(error instanceof PolywireError)) throw error;
  const isBound = BOUNDED.some((name) => BOUNDS[name].code === error.code && bounded[name] < limits[name]);
  const reason = 'The payload expands too far to be measured here; convert it to learn its size';
  return (isBound ? new PolywireError(error.code, reason) : error).toProblem();
}

/** A format that has a size limit of its own is slow, so it is read only once, into one that loses nothing. */
function sourceFor(engine: Engine, bytes: Uint8Array, from: Format, options: ResolvedOptions): Source {
  if (from.sizeLimit === undefined) return { bytes, format: from, losses: {} };
  const format = engine.registry.get('tagged');
  const whole = { ...options, select: undefined, schema: undefined, keys: undefined, dictionary: undefined };
  return { format, ...engine.transcode(bytes, from, format, whole) };
}

function sumOf(first: Losses, second: Losses): Losses {
  const sum = { ...first };
  for (const name of Object.keys(second) as LossName[]) sum[name] = (first[name] ?? 0) + (second[name] ?? 0);
  return sum;
}

export function alternatives(engine: Engine, bytes: Uint8Array, from: Format, given: ResolvedOptions): Alternative[] {
  const options = { ...given, limits: boundedBy(bytes.length, given.limits) };
  const targets = engine.registry.formats.filter((to) => !to.schemaBound || options.schema !== undefined);
  const failed = (to: Format, error: unknown): Alternative => ({
    format: to.name,
    error: problemOf(error, options.limits, given.limits),
  });
  let source: Source;
  try {
    source = sourceFor(engine, bytes, from, options);
  } catch (error) {
    return targets.map((to) => failed(to, error));
  }
  return targets.map((to) => {
    try {
      const result = engine.transcode(source.bytes, source.format, to, options);
      return { format: to.name, size: result.bytes.length, losses: sumOf(source.losses, result.losses) };
    } catch (error) {
      return failed(to, error);
    }
  });
}
