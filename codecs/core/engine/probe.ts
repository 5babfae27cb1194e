// Trial readings, whose only result is whether the bytes are valid.

import type { Advice } from '../base/advice.js';
import type { Budget } from '../base/budget.js';
import { CodecError, withoutStackTraces } from '../base/errors.js';
import type { Format } from '../format/format.js';
import type { ResolvedOptions } from '../format/options.js';
import { Job } from './job.js';
import { readDocument } from './pipeline.js';
import { looksLikeText } from './preview.js';
import type { Registry } from './registry.js';
import { isSequence } from './sequence.js';

export type Faults = Map<Format, CodecError | undefined>;

const ROUNDS = ['candidate', 'fallback'] as const;

export class Probe {
  constructor(
    readonly registry: Registry,
    readonly options: ResolvedOptions,
    /** Without a budget, each reading has the limit `maxWork` to itself. */
    readonly budget: Budget | undefined,
  ) {}

  /** Returns undefined if the whole input is valid in this format, and otherwise the error. */
  faultIn(format: Format, bytes: Uint8Array, changes?: object): CodecError | undefined {
    try {
      const job = new Job(
        this.registry.json,
        { ...this.options, ...changes, strict: false },
        bytes.length,
        this.budget,
      );
      withoutStackTraces(() => job.run(() => readDocument(job, format, bytes)));
      return undefined;
    } catch (error) {
      // A reading that the budget cut short may have been valid, so choosing another would be a guess.
      if (error instanceof CodecError && error.code !== 'too-much-work') return error;
      throw error;
    }
  }

  /** The formats that are detected by reading, and that the bytes are valid in. Each trial is added to `faults`. */
  validByReading(bytes: Uint8Array, faults: Faults = new Map()): Format[] {
    const isText = this.options.sequence === true && looksLikeText(bytes);
    for (const round of ROUNDS) {
      const tried = this.registry.formats.filter(
        (format) => format.detectByReading === round && (format.text || !isText || !isSequence(format, this.options)),
      );
      for (const format of tried) faults.set(format, this.faultIn(format, bytes));
      const valid = tried.filter((format) => faults.get(format) === undefined);
      if (valid.length > 0) return valid;
    }
    return [];
  }

  /** The formats that the bytes are valid in: the named one, or else any that can be detected. */
  validFormats(bytes: Uint8Array, named: Format | undefined): Format[] {
    if (bytes.length === 0) return [];
    const known = named ?? this.registry.formats.find((format) => format.hasSignature?.(bytes));
    if (known === undefined) return this.validByReading(bytes);
    return this.faultIn(known, bytes) === undefined ? [known] : [];
  }

  /** Whether following this advice makes the bytes readable. Advice that leaves a choice to the user cannot be tried. */
  works(advice: Advice, format: Format, bytes: Uint8Array): boolean {
    if (advice.action === 'use-format') return this.faultIn(this.registry.get(advice.format), bytes) === undefined;
    if (advice.action !== 'unset-option' && (advice.action !== 'set-option' || advice.value === undefined))
      return false;
    const value = advice.action === 'set-option' ? advice.value : undefined;
    return this.faultIn(format, bytes, { [advice.option]: value }) === undefined;
  }
}
