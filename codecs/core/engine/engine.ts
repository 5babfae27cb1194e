import type { Budget } from '../base/budget.js';
import { CodecError } from '../base/errors.js';
import type { Losses } from '../base/losses.js';
import { type Format, inDialect } from '../format/format.js';
import type { CoreOptions, ResolvedOptions } from '../format/options.js';
import { Feature } from '../tape/layout.js';
import { lower } from '../transform/lowering/lower.js';
import { chargeRepeatedText } from '../values/decode/repeated-text.js';
import { valueHolds } from '../values/holds.js';
import type { ResolvedValueOptions, ValueOptions } from '../values/option-types.js';
import { keepsSharing } from '../values/options.js';
import { readValue } from '../values/reader.js';
import { writeValue } from '../values/writer.js';
import { detectFormat } from './detect.js';
import { diagnose } from './diagnose.js';
import { Job } from './job.js';
import { applyTransforms, readDocument, writeDocument } from './pipeline.js';
import { Probe } from './probe.js';
import type { Registry } from './registry.js';
import { asBytes, type Bytes, budgetOfOpened, decodeInput, decompressInput, encodeOutput } from './transport.js';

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
    const from = options.from === undefined ? undefined : registry.get(options.from, 'from');
    return this.openAndConvert(bytes, from, to, resolved);
  }

  /**
   * Converts input that a user has brought. Unlike `transcode`, this opens compressed input, detects a format that is
   * not named, and says what unreadable input turns out to be. A given budget overrides the limit `maxWork`.
   */
  openAndConvert(
    given: Bytes,
    named: Format | undefined,
    to: Format,
    options: ResolvedOptions,
    givenBudget?: Budget,
    onOpened?: (from: Format, bytes: Uint8Array) => void,
  ): Conversion {
    let bytes: Uint8Array | undefined;
    let budget = givenBudget;
    try {
      bytes = this.open(given, named, options, budget);
      budget ??= budgetOfOpened(given, bytes, options);
      const from = named ?? this.detect(bytes, options, budget);
      onOpened?.(from, bytes);
      return this.convertBytes(bytes, from, to, options, budget);
    } catch (error) {
      throw diagnose(error, { given, bytes, named }, this.registry, options, budget);
    }
  }

  /** As `openAndConvert`, to a JavaScript value. */
  openAndDecode(named: Format, given: Bytes, options: ResolvedValueOptions): unknown {
    let bytes: Uint8Array | undefined;
    let budget: Budget | undefined;
    try {
      bytes = this.open(given, named, options);
      budget = budgetOfOpened(given, bytes, options);
      return this.decodeBytes(named, bytes, options, budget);
    } catch (error) {
      throw diagnose(error, { given, bytes, named }, this.registry, options, budget);
    }
  }

  /** Adds to the error of a stream's first record what the input so far turns out to be. */
  explain(error: unknown, given: Uint8Array, named: Format, options: ResolvedOptions): unknown {
    let bytes: Uint8Array | undefined;
    try {
      bytes = this.open(given, named, options);
    } catch (fault) {
      if (!(fault instanceof CodecError)) throw fault;
    }
    return diagnose(error, { given, bytes, named }, this.registry, options);
  }

  /** Returns the document's own bytes, without the text form and the compression that surround them. */
  open(given: Bytes, named: Format | undefined, options: ResolvedOptions, budget?: Budget): Uint8Array {
    const bytes = decodeInput(given, named, this.registry, options, budget);
    return decompressInput(bytes, named, this.registry, options, budget);
  }

  /** Returns the one format that a document's own bytes are in, or throws. */
  detect(bytes: Bytes, options: ResolvedOptions, budget?: Budget): Format {
    return detectFormat(asBytes(bytes), new Probe(this.registry, options, budget)).format;
  }

  /** Converts a message that is what its headers say, so nothing is opened or detected unasked. */
  transcode(bytes: Bytes, from: Format, to: Format, options: ResolvedOptions, budget?: Budget): Conversion {
    return this.convertBytes(decodeInput(bytes, from, this.registry, options, budget), from, to, options, budget);
  }

  /** As `transcode`, to a JavaScript value. */
  decode(from: Format, bytes: Bytes, options: ResolvedValueOptions, budget?: Budget): unknown {
    return this.decodeBytes(from, decodeInput(bytes, from, this.registry, options, budget), options, budget);
  }

  private convertBytes(
    input: Uint8Array,
    from: Format,
    to: Format,
    options: ResolvedOptions,
    budget?: Budget,
  ): Conversion {
    if (options !== this.defaultsForAnySource) this.registry.checkSource(from, options);
    return new Job(this.registry.json, options, input.length, budget).run((job) => {
      job.target = inDialect(to, options).holds;
      const formatAppliesSchema = from.schemaBound === true || to.schemaBound === true;
      const document = applyTransforms(job, readDocument(job, from, input), formatAppliesSchema);
      return finish(job, writeDocument(job, document, to, input.length).finish());
    });
  }

  private decodeBytes(from: Format, input: Uint8Array, options: ResolvedValueOptions, budget?: Budget): unknown {
    if (options !== this.defaultsForAnySource) this.registry.checkSource(from, options);
    return new Job(this.registry.json, options, input.length, budget).run((job) => {
      const holds = valueHolds(options);
      job.target = holds;
      const document = applyTransforms(job, readDocument(job, from, input), from.schemaBound === true);
      // A JavaScript object keeps the last of repeated keys anyway, so look for them only if losses are reported.
      if (!options.strict && options.onLosses === undefined)
        document.mayRepeatKeys = (holds.features & Feature.REPEATED_KEYS) !== 0;
      const { tape, root } = lower(job, document, holds);
      if (options.inert) chargeRepeatedText(job, tape, root, input.length);
      const value = writeValue(tape, root, job);
      if (job.lossCount > 0) options.onLosses?.(job.losses);
      return value;
    });
  }

  encode(to: Format, value: unknown, options: ResolvedValueOptions, budget?: Budget): Conversion {
    return new Job(this.registry.json, options, undefined, budget).run((job) => {
      job.target = inDialect(to, options).holds;
      const tape = job.newTape();
      readValue(value, tape, job, inDialect(to, options));
      // A value's size is known only once it has been read.
      if (budget === undefined) job.renewBudget(job.workspace.top);
      const document = applyTransforms(job, { tape, root: 0, mayRepeatKeys: false }, to.schemaBound === true);
      if (options.cycles === 'ref') document.copiesShared = !keepsSharing(job.target.features, options);
      return finish(job, writeDocument(job, document, to, tape.length * BYTES_PER_SLOT).finish());
    });
  }
}

function finish(job: Job, written: Buffer): Conversion {
  const bytes = encodeOutput(written, job.options, job.budget);
  if (job.lossCount > 0) job.options.onLosses?.(job.losses);
  return { bytes, losses: job.losses };
}
