// Input that cannot be read is often sound, but in another format or form than its user said. This finds out which.

import type { Advice } from '../base/advice.js';
import { Budget } from '../base/budget.js';
import { adviceOf, CodecError, categoryOf } from '../base/errors.js';
import type { Format } from '../format/format.js';
import type { ResolvedOptions } from '../format/options.js';
import { formatHint, type Hint, NOT_RECOGNISED } from './detect.js';
import { pastedReadings, validReadings } from './pasted/auto.js';
import { isMarked, type Reading } from './pasted/forms.js';
import { looksLikeText, preview } from './preview.js';
import { Probe } from './probe.js';
import type { Registry } from './registry.js';
import { asBytes, type Bytes } from './transport.js';

/** A shorter word too often decodes to a valid document by chance. */
const MIN_PASTED_BYTES = 6;

export interface Failure {
  /** The input as the user gave it. */
  readonly given: Bytes;
  /** The input without its text form and compression, unless removing those is what failed. */
  readonly bytes: Uint8Array | undefined;
  /** The format that the user, a header or a file name named. */
  readonly named: Format | undefined;
}

function formatAdvice(formats: readonly Format[]): Advice {
  if (formats.length === 1) return { action: 'use-format', format: formats[0].name };
  return { action: 'name-format', formats: formats.map(({ name }) => name) };
}

function readingHint({ name, input }: Reading, further: readonly Advice[] = []): Hint {
  return {
    text: `It looks like ${name}`,
    advice: [{ action: 'set-option', option: 'input', value: input }, ...further],
  };
}

/** The readings that the option `input` did not choose, or the fault of a form that is plain to see. */
function otherReadings(given: Uint8Array, probe: Probe, budget: Budget): Reading[] | CodecError {
  const { input } = probe.options;
  if (input === 'auto' || given.length < MIN_PASTED_BYTES) return [];
  try {
    return pastedReadings(given, probe, budget).filter((reading) => reading.input !== input);
  } catch (error) {
    if (!(error instanceof CodecError) || error.code !== 'malformed') throw error;
    return isMarked(preview(given)) ? error : [];
  }
}

function otherFormatHint(bytes: Uint8Array, named: Format, probe: Probe): Hint | undefined {
  const isText = looksLikeText(bytes);
  const formats = probe.validFormats(bytes, undefined).filter((format) => format !== named && (format.text || !isText));
  if (formats.length === 0) return undefined;
  return {
    text: `The input is valid ${formats.map(({ name }) => name).join(' and ')}`,
    advice: [formatAdvice(formats)],
  };
}

function findHint({ given, bytes, named }: Failure, probe: Probe, budget: Budget): Hint | undefined {
  const raw = asBytes(given);
  const readings = otherReadings(raw, probe, budget);
  if (readings instanceof CodecError) return { text: `It looks like pasted bytes. ${readings.reason}`, advice: [] };
  const [inNamedFormat] = validReadings(readings, named, probe);
  if (inNamedFormat !== undefined) return readingHint(inNamedFormat);
  if (probe.options.input !== undefined && probe.validFormats(raw, named).length > 0)
    return { text: 'The input is valid as it is', advice: [{ action: 'unset-option', option: 'input' }] };
  const otherFormat = bytes && named && otherFormatHint(bytes, named, probe);
  if (otherFormat !== undefined) return otherFormat;
  const [inOtherFormat] = named === undefined ? [] : validReadings(readings, undefined, probe);
  const formats = inOtherFormat === undefined ? [] : probe.validFormats(inOtherFormat.bytes, undefined);
  if (formats.length > 0) return readingHint(inOtherFormat, [formatAdvice(formats)]);
  const marked = readings.find(({ input }) => input === 'auto');
  return marked === undefined ? bytes && named && formatHint(bytes, probe.registry, named) : readingHint(marked);
}

/**
 * Returns the error to throw for a failed reading: the same error, with what the input turns out to be and the step
 * that reads it. All trials share one budget, and the error stays as it is if that runs out.
 */
export function diagnose<Thrown>(
  error: Thrown,
  failure: Failure,
  registry: Registry,
  options: ResolvedOptions,
  budget = Budget.of(options.limits, failure.bytes?.length ?? 0),
): Thrown | CodecError {
  if (!(error instanceof CodecError) || categoryOf(error) !== 'input' || error.code === 'ambiguous-format')
    return error;
  const { bytes, named } = failure;
  const probe = new Probe(registry, options, budget);
  try {
    const hint = findHint(failure, probe, budget);
    if (hint === undefined) return error;
    const working = bytes && named ? adviceOf(error).filter((step) => probe.works(step, named, bytes)) : [];
    // Most short binary input is a valid sequence, so that advice must not hide a format which reads it as one value.
    const isWeak = !named?.text && working.every((step) => step.action === 'set-option' && step.option === 'sequence');
    if (working.length > 0 && !isWeak) return error;
    // Short binary input is often a valid sequence by chance, which is no reason to drop a reader's own advice.
    if (options.sequence && bytes && named && !looksLikeText(bytes) && adviceOf(error).length > 0) return error;
    // Detection has only guessed at what is now known.
    const cause = error.code === 'undetected-format' ? NOT_RECOGNISED : error.reason;
    const details = { advice: [...hint.advice, ...working], ...('cause' in error && { cause: error.cause }) };
    return new CodecError(error.code, `${cause}. ${hint.text}`, error, details);
  } catch (fault) {
    if (fault instanceof CodecError) return error;
    throw fault;
  }
}
