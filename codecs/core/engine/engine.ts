import { Budget } from '../base/budget.js';
import type { Losses } from '../base/losses.js';
import { type Format, inDialect } from '../format/format.js';
import type { CoreOptions, ResolvedOptions } from '../format/options.js';
import { Feature } from '../tape/layout.js';
import { lower } from '../transform/lowering/lower.js';
import { valueHolds } from '../values/holds.js';
import type { ResolvedValueOptions, ValueOptions } from '../values/option-types.js';
import { keepsSharing } from '../values/options.js';
import { readValue } from '../values/reader.js';
import { writeValue } from '../values/writer.js';
import { detectFormat } from './detect.js';
import { Job } from './job.js';
import { applyTransforms, readDocument, writeDocument } from './pipeline.js';
import type { Registry } from './registry.js';
import { type Bytes, decodeInput, encodeOutput } from './transport.js';

/** The options that the engine knows the types of. Those of the formats pass through it, checked by the catalog. */
export interface EngineOptions extends CoreOptions, ValueOptions {}

export interface Conversion {
  /** The result. It shares no memory with the input or with any later result. */
  bytes: Buffer;
  /** How often each loss occurred. Empty when the conversion is exact. */
  losses: Losses;
}

/** A guess at the size of an encoded value, for the output's first allocation. */
const BYTES_PER_SLOT = 8;

/** Converts, decodes and encodes with one set of formats and default options. */
export class Engine {
  readonly defaults: ResolvedValueOptions;
  /** The limits that the engine's creator set. An entry point may derive the others from its own settings. */
  readonly configuredLimits: NonNullable<EngineOptions['limits']>;
  /** The defaults, unless they imply a source. Skipping that check for them saves a twentieth of a small call. */
  private readonly defaultsForAnySource: ResolvedOptions | undefined;

  constructor(
    readonly registry: Registry,
    defaults?: EngineOptions,
  ) {
    this.defaults = registry.options.resolve(registry.options.defaults, defaults);
    this.configuredLimits = { ...defaults?.limits };
    this.defaultsForAnySource = registry.impliedSource(this.defaults) === undefined ? this.defaults : undefined;
  }

  /** Checks options and combines them with the defaults. The result can be kept and used for many calls. */
  resolve(options: EngineOptions | undefined): ResolvedValueOptions {
    return this.registry.options.resolve(this.defaults, options);
  }

  /** Without `from`, the source format is detected. */
  convert(bytes: Bytes, options: EngineOptions & { from?: string; to: string }): Conversion {
    const { registry } = this;
    const resolved = registry.options.resolve(this.defaults, options, true);
    const to = registry.get(options?.to, 'to');
    const from = options.from === undefined ? this.detect(bytes, resolved) : registry.get(options.from, 'from');
    return this.transcode(bytes, from, to, resolved);
  }

  /** Returns the one format that the input is in, or throws. */
  detect(bytes: Bytes, options: ResolvedOptions, budget?: Budget): Format {
    return detectFormat(decodeInput(bytes, options), this.registry, options, budget).format;
  }

  /** As `convert`, with the formats and options already resolved. A `budget` overrides the limit `maxWork`. */
  transcode(bytes: Bytes, from: Format, to: Format, options: ResolvedOptions, budget?: Budget): Conversion {
    const input = decodeInput(bytes, options);
    if (options !== this.defaultsForAnySource) this.registry.checkSource(from, options);
    return new Job(this.registry.json, options, input.length, budget).run((job) => {
      job.target = inDialect(to, options).holds;
      const formatAppliesSchema = from.schemaBound === true || to.schemaBound === true;
      const document = applyTransforms(job, readDocument(job, from, input), formatAppliesSchema);
      return finish(job, writeDocument(job, document, to, input.length).finish());
    });
  }

  decode(from: Format, bytes: Bytes, options: ResolvedValueOptions, budget?: Budget): unknown {
    const input = decodeInput(bytes, options);
    if (options !== this.defaultsForAnySource) this.registry.checkSource(from, options);
    return new Job(this.registry.json, options, input.length, budget).run((job) => {
      const holds = valueHolds(options);
      job.target = holds;
      const document = applyTransforms(job, readDocument(job, from, input), from.schemaBound === true);
      // A JavaScript object keeps the last of repeated keys anyway, so look for them only if losses are reported.
      if (!options.strict && options.onLosses === undefined)
        document.mayRepeatKeys = (holds.features & Feature.REPEATED_KEYS) !== 0;
      const { tape, root } = lower(job, document, holds);
      const value = writeValue(tape, root, job);
      if (job.lossCount > 0) options.onLosses?.(job.losses);
      return value;
    });
  }

  encode(to: Format, value: unknown, options: ResolvedValueOptions, budget?: Budget): Conversion {
    return new Job(this.registry.json, options, undefined, budget ?? new Budget(Infinity)).run((job) => {
      job.target = inDialect(to, options).holds;
      const tape = job.newTape();
      readValue(value, tape, job, inDialect(to, options));
      // A value's size is known only once it has been read.
      if (budget === undefined) job.budget = Budget.of(job.limits, job.workspace.top);
      const document = applyTransforms(job, { tape, root: 0, mayRepeatKeys: false }, to.schemaBound === true);
      if (options.cycles === 'ref') document.copiesShared = !keepsSharing(job.target.features, options);
      return finish(job, writeDocument(job, document, to, tape.length * BYTES_PER_SLOT).finish());
    });
  }
}

function finish(job: Job, written: Buffer): Conversion {
  const bytes = encodeOutput(written, job.options);
  if (job.lossCount > 0) job.options.onLosses?.(job.losses);
  return { bytes, losses: job.losses };
}
