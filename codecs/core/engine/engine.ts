import type { Losses } from '../base/losses.js';
import type { Format } from '../format/format.js';
import { DEFAULT_OPTIONS, type Options, type ResolvedOptions, resolveOptions } from '../format/options.js';
import { Feature } from '../tape/layout.js';
import { lower } from '../transform/lowering/lower.js';
import { valueHolds } from '../values/holds.js';
import { readValue } from '../values/reader.js';
import { writeValue } from '../values/writer.js';
import { detectFormat } from './detect.js';
import { Job } from './job.js';
import { readDocument, refine, writeDocument } from './pipeline.js';
import { Registry } from './registry.js';
import { receive, send } from './transport.js';

export interface ConvertOptions extends Options {
  /** Detected when left out. */
  from?: string;
  to: string;
}

export interface Conversion {
  bytes: Buffer;
  losses: Losses;
}

/** A set of formats and default options, and the three things to do with them. */
export class Engine {
  readonly registry: Registry;
  readonly defaults: ResolvedOptions;

  constructor(defaults?: Options, addedFormats?: readonly Format[]) {
    this.registry = new Registry(addedFormats);
    this.defaults = resolveOptions(DEFAULT_OPTIONS, defaults);
  }

  /** Checks options and lays them over the defaults. The result can be kept and used for many calls. */
  resolve(options: Options | undefined): ResolvedOptions {
    return resolveOptions(this.defaults, options);
  }

  convert(bytes: Uint8Array | ArrayBuffer | string, options: ConvertOptions): Conversion {
    const resolved = resolveOptions(this.defaults, options, true);
    const to = this.registry.get(options?.to, 'to');
    const from = options.from === undefined ? this.detect(bytes, resolved) : this.registry.get(options.from, 'from');
    return this.transcode(bytes, from, to, resolved);
  }

  /** The one format that the input is in, or an error. */
  detect(bytes: Uint8Array | ArrayBuffer | string, options: ResolvedOptions): Format {
    return detectFormat(receive(bytes, options), this.registry, options).format;
  }

  transcode(bytes: Uint8Array | ArrayBuffer | string, from: Format, to: Format, options: ResolvedOptions): Conversion {
    const received = receive(bytes, options);
    const job = new Job(this.registry, options, received.length);
    try {
      job.target = to.holds;
      const document = refine(
        job,
        readDocument(job, from, received),
        from.schemaBound === true || to.schemaBound === true,
      );
      const output = writeDocument(job, document, to, received.length);
      return finish(job, send(output.finish(), options));
    } catch (error) {
      throw job.failure(error);
    } finally {
      job.end();
    }
  }

  decode(from: Format, bytes: Uint8Array | ArrayBuffer | string, options: ResolvedOptions): unknown {
    const received = receive(bytes, options);
    const job = new Job(this.registry, options, received.length);
    try {
      const holds = valueHolds(options);
      job.target = holds;
      const read = refine(job, readDocument(job, from, received), from.schemaBound === true);
      // An object takes the last of repeated keys by itself, so they are looked for only if someone wants to know.
      if (!options.strict && options.onLosses === undefined)
        read.mayRepeatKeys = (holds.features & Feature.REPEATED_KEYS) !== 0;
      const { tape, root } = lower(job, read, holds);
      const value = writeValue(tape, root, job);
      if (job.lossCount > 0) options.onLosses?.(job.losses);
      return value;
    } catch (error) {
      throw job.failure(error);
    } finally {
      job.end();
    }
  }

  encode(to: Format, value: unknown, options: ResolvedOptions): Conversion {
    const job = new Job(this.registry, options, undefined);
    try {
      job.target = to.holds;
      const tape = job.newTape();
      readValue(value, tape, job, to);
      const document = refine(job, { tape, root: 0, mayRepeatKeys: false }, to.schemaBound === true);
      return finish(job, send(writeDocument(job, document, to, tape.length * 8).finish(), options));
    } catch (error) {
      throw job.failure(error);
    } finally {
      job.end();
    }
  }
}

function finish(job: Job, bytes: Buffer): Conversion {
  if (job.lossCount > 0) job.options.onLosses?.(job.losses);
  return { bytes, losses: job.losses };
}
