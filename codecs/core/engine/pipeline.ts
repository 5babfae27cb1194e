// The steps of a conversion: read, transform (check classes, select, apply a schema), lower and write.

import { asBuffer } from '../base/bytes.js';
import { bomLength, toUtf8 } from '../base/charsets.js';
import { CodecError, categoryOf, relocated } from '../base/errors.js';
import { checkLimit } from '../base/limits.js';
import { asSequenceSource, type Format, inDialect } from '../format/format.js';
import type { Document } from '../tape/document.js';
import type { Input } from '../tape/input.js';
import { Feature } from '../tape/layout.js';
import type { Output } from '../tape/output.js';
import type { Tape } from '../tape/tape.js';
import { checkClasses } from '../transform/class-check.js';
import { lower, lowerRecords } from '../transform/lowering/lower.js';
import { restoreTypes } from '../transform/schema/restore.js';
import { select } from '../transform/select.js';
import { wholeFloatsToIntegers } from '../transform/whole-floats.js';
import type { Job } from './job.js';
import { hasSeparateRecords, isSequence, readSequence, rejectTrailingBytes, writeSequence } from './sequence.js';

/** The document that a reader of this format has put on the tape. */
export function documentOn(tape: Tape, { holds }: Format, isSequence = false): Document {
  const mayRepeatKeys = (holds.features & Feature.REPEATED_KEYS) !== 0;
  return { tape, root: 0, mayRepeatKeys, keyEquality: holds.keyEquality, isSequence };
}

export function readDocument(job: Job, from: Format, bytes: Uint8Array): Document {
  return readAs(job, inDialect(from, job.options), bytes);
}

/** Where the input is evidently in a dialect, that advice replaces any other. */
function withDialectAdvice(error: unknown, format: Format, input: Input, { options }: Job): unknown {
  if (!(error instanceof CodecError) || categoryOf(error) !== 'input' || options.dialect !== undefined) return error;
  const advice = format.dialectAdvice?.(asBuffer(input.bytes), error.offset ?? 0);
  return advice === undefined ? error : relocated(error, {}, [advice]);
}

function readAs(job: Job, format: Format, bytes: Uint8Array): Document {
  const { options, limits } = job;
  checkLimit(format.sizeLimit, limits, bytes.length);
  const input = job.newInput(format.text ? toUtf8(bytes, options.charset, job.budget) : bytes, format);
  if (format.text) input.position = bomLength(input.bytes);
  const tape = job.newTape();
  tape.readingFrom(input);
  const mayBeSequence = options.sequence === true && format.sourceSequence !== undefined;
  try {
    if (hasSeparateRecords(format, options)) readSequence(format, input, tape, job);
    else format.read(input, tape, job);
    if (!mayBeSequence) rejectTrailingBytes(format, input);
  } catch (error) {
    throw withDialectAdvice(error, format, input, job);
  }
  if (input.remaining > 0) {
    // The first value is read again as a record, and its losses are counted then.
    job.losses = {};
    job.lossCount = 0;
    return readAs(job, asSequenceSource(format), bytes);
  }
  tape.readingFrom(undefined);
  tape.trim();
  return documentOn(tape, format, isSequence(format, options));
}

/** Applies the options that act on a document between reading and lowering. */
export function applyTransforms(job: Job, document: Document, formatAppliesSchema: boolean): Document {
  const { options } = job;
  if (options.safe || options.allowClass !== undefined) checkClasses(document.tape, job);
  const selected = options.select === undefined ? document : select(job, document, options.select);
  const read = options.wholeFloats === undefined ? selected : wholeFloatsToIntegers(job, selected);
  return options.schema === undefined || formatAppliesSchema ? read : restoreTypes(read, job);
}

export function writeDocument(job: Job, document: Document, to: Format, expectedBytes: number): Output {
  const format = inDialect(to, job.options);
  if (hasSeparateRecords(format, job.options)) return writeSequence(format, document, job, expectedBytes);
  const { tape, root } = (isSequence(format, job.options) ? lowerRecords : lower)(job, document, format.holds);
  // Allocated last, the output can grow in place.
  const output = job.newOutput(expectedBytes + 256);
  try {
    format.write(tape, root, output, job);
  } catch (error) {
    // A pointer into a lowered copy starts at the selected value, but the user expects it to start at the document.
    const isInCopy = error instanceof CodecError && error.pointer !== undefined && root === 0;
    throw isInCopy ? relocated(error, { pointer: (job.options.select ?? '') + error.pointer }) : error;
  }
  return output;
}
