import { Budget } from '../../base/budget.js';
import { CodecError } from '../../base/errors.js';
import type { Format } from '../../format/format.js';
import type { ResolvedOptions } from '../../format/options.js';
import { locate } from '../../transform/select.js';
import { compressionOf } from '../compression/index.js';
import { type Detection, detectFormat } from '../detect.js';
import { diagnose } from '../diagnose.js';
import type { Engine } from '../engine.js';
import { Job } from '../job.js';
import { readDocument } from '../pipeline.js';
import { Probe } from '../probe.js';
import { type Bytes, decodeInput, decompressInput } from '../transport.js';
import { alternatives } from './alternatives.js';
import { InspectionLimits } from './limits.js';
import { gatherStatistics } from './statistics.js';
import { TracedTape } from './traced-tape.js';
import { buildTree } from './tree.js';
import type { Inspection } from './types.js';

type Reading = Pick<Inspection, 'tree' | 'statistics' | 'error'>;

const READING_FACTOR = 8;

/** An error in the payload is part of the report. A wrong option, or a bug, is thrown. */
function faultOf(error: unknown): CodecError {
  if (error instanceof CodecError && error.code !== 'invalid-option') return error;
  throw error;
}

function read(engine: Engine, bytes: Uint8Array, format: Format, options: ResolvedOptions, budget?: Budget): Reading {
  const lowered = new InspectionLimits(options.limits, bytes.length, READING_FACTOR);
  return new Job(engine.registry.json, { ...options, limits: lowered.limits }, bytes.length, budget, true).run(
    (job) => {
      let traced: TracedTape;
      let root = 0;
      const reading: Reading = {};
      try {
        const document = readDocument(job, format, bytes);
        traced = new TracedTape(document.tape, undefined);
        if (options.select !== undefined) root = locate(document, options.select).slot;
      } catch (error) {
        reading.error = lowered.reword(faultOf(job.translateTrap(error)));
        const faultOffset = reading.error.code === 'truncated' ? bytes.length : (reading.error.offset ?? bytes.length);
        // A dialect may have failed while it was still reading its base.
        const partial = job.tracedTapes
          ?.map((tape) => new TracedTape(tape, faultOffset))
          .find(({ length }) => length > 0);
        if (partial === undefined) return reading;
        traced = partial;
      }
      // The report has a bounded size, and is due even if reading has used the budget up.
      job.budget = new Budget(Infinity);
      return { tree: buildTree(traced, root), statistics: gatherStatistics(traced, bytes.length), ...reading };
    },
  );
}

/** For input that is valid in no format: the one that gets furthest, if it gets through most of the input. */
function furthestReading(
  engine: Engine,
  bytes: Uint8Array,
  options: ResolvedOptions,
  budget?: Budget,
): Detection | undefined {
  const reaches = engine.registry.formats
    .filter((format) => format.detectByReading === 'candidate')
    .map((format) => {
      const { tree, statistics } = read(engine, bytes, format, options, budget);
      return { format, bytes: tree === undefined ? 0 : tree.offset + tree.length, values: statistics?.values ?? 0 };
    })
    .filter((reach) => reach.bytes * 2 > bytes.length && reach.values > 1)
    .sort((a, b) => b.values - a.values);
  if (reaches.length === 0 || reaches[0].values === reaches[1]?.values) return undefined;
  return {
    format: reaches[0].format,
    reason: 'a guess: it is valid in no detectable format, and reads furthest in this one',
  };
}

function inspectBytes(
  engine: Engine,
  bytes: Uint8Array,
  from: Format | undefined,
  givenOptions: ResolvedOptions,
  reason: string,
  budget: Budget | undefined,
): Inspection {
  const bare = { input: undefined, output: undefined, compress: undefined };
  const options = { ...givenOptions, ...bare, strict: false, onLosses: undefined };
  let detection: Detection | undefined;
  try {
    detection =
      from === undefined
        ? detectFormat(bytes, new Probe(engine.registry, givenOptions, budget))
        : { format: from, reason };
  } catch (error) {
    const fault = faultOf(error);
    if (fault.code === 'undetected-format') detection = furthestReading(engine, bytes, options, budget);
    if (detection === undefined) return { size: bytes.length, formats: [], error: fault };
  }
  engine.registry.checkSource(detection.format, options);
  const reading = read(engine, bytes, detection.format, options, budget);
  const formats = reading.error === undefined ? alternatives(engine, bytes, detection.format, options, budget) : [];
  return { format: detection.format.name, reason: detection.reason, size: bytes.length, ...reading, formats };
}

/**
 * Explains a payload. `from` is the format if the caller knows it, and `reason` says how. A `budget` is for all readings
 * and conversions together.
 */
export function inspect(
  engine: Engine,
  given: Bytes,
  from: Format | undefined,
  options: ResolvedOptions,
  reason = 'it was named',
  budget?: Budget,
): Inspection {
  const { registry } = engine;
  const decoded = decodeInput(given, from, registry, options, budget);
  const compression = compressionOf(decoded)?.name;
  let bytes: Uint8Array;
  try {
    bytes = decompressInput(decoded, from, registry, options, budget);
  } catch (error) {
    return { size: decoded.length, formats: [], error: faultOf(error) };
  }
  const inspection = inspectBytes(engine, bytes, from, options, reason, budget);
  if (bytes !== decoded) inspection.compression = compression;
  if (inspection.error !== undefined)
    inspection.error = diagnose(inspection.error, { given, bytes, named: from }, registry, options, budget);
  return inspection;
}
