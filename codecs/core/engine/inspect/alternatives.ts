// A payload's size and losses in every format.

import type { Budget } from '../../base/budget.js';
import { CodecError } from '../../base/errors.js';
import { addLosses, type Losses } from '../../base/losses.js';
import type { Format } from '../../format/format.js';
import type { ResolvedOptions } from '../../format/options.js';
import { Feature } from '../../tape/layout.js';
import type { Engine } from '../engine.js';
import { InspectionLimits } from './limits.js';
import type { Alternative } from './types.js';

interface Source {
  readonly bytes: Uint8Array;
  readonly format: Format;
  /** The losses of converting the payload to this format. */
  readonly losses: Losses;
}

/** A slow format is read only once, into a binary format that holds everything. */
function sourceFor(engine: Engine, bytes: Uint8Array, from: Format, options: ResolvedOptions, budget?: Budget): Source {
  const { registry } = engine;
  const format = registry.formats.find(({ holds, text }) => holds.features === Feature.ALL && !text);
  if (!from.slow || format === undefined) return { bytes, format: from, losses: {} };
  // These options are for the conversions that follow, and must not be applied twice.
  const deferred = registry.options.where(
    ({ side, inStreams, owners }) => side === 'write' || inStreams === 'per-record' || owners.includes(format.name),
  );
  return { format, ...engine.transcode(bytes, from, format, deferred.omit(options), budget) };
}

export function alternatives(
  engine: Engine,
  bytes: Uint8Array,
  from: Format,
  given: ResolvedOptions,
  budget?: Budget,
): Alternative[] {
  const lowered = new InspectionLimits(given.limits, bytes.length);
  const options = { ...given, limits: lowered.limits };
  const targets = engine.registry.formats.filter((to) => !to.schemaBound || options.schema !== undefined);
  const failed = (to: Format, error: unknown): Alternative => {
    if (!(error instanceof CodecError)) throw error;
    return { format: to.name, error: lowered.reword(error) };
  };
  let source: Source;
  try {
    source = sourceFor(engine, bytes, from, options, budget);
  } catch (error) {
    return targets.map((to) => failed(to, error));
  }
  return targets.map((to) => {
    try {
      const result = engine.transcode(source.bytes, source.format, to, options, budget);
      return { format: to.name, size: result.bytes.length, losses: addLosses(source.losses, result.losses) };
    } catch (error) {
      return failed(to, error);
    }
  });
}
