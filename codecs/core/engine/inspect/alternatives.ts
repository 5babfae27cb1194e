// A payload's size and losses in every format.

import { PolywireError } from '../../base/errors.js';
import type { Losses, LossName } from '../../base/losses.js';
import type { Format } from '../../format/format.js';
import type { ResolvedOptions } from '../../format/options.js';
import type { Engine } from '../engine.js';
import { Bounds } from './bounds.js';
import type { Alternative } from './types.js';

interface Source {
  readonly bytes: Uint8Array;
  readonly format: Format;
  /** Those of getting the payload into this format. */
  readonly losses: Losses;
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
  const bounds = new Bounds(given.limits, bytes.length);
  const options = { ...given, limits: bounds.limits };
  const targets = engine.registry.formats.filter((to) => !to.schemaBound || options.schema !== undefined);
  const failed = (to: Format, error: unknown): Alternative => {
    if (!(error instanceof PolywireError)) throw error;
    return { format: to.name, error: bounds.problemOf(error) };
  };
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
