// The steps of a conversion: read, transform (check classes, select, apply a schema), lower and write.

import { bomLength, toUtf8 } from '../base/charsets.js';
import { CodecError, relocated } from '../base/errors.js';
import { checkLimit } from '../base/limits.js';
import { type Format, inDialect } from '../format/format.js';
import type { Document } from '../tape/document.js';
import { Feature } from '../tape/layout.js';
import type { Output } from '../tape/output.js';
import type { Tape } from '../tape/tape.js';
import { checkClasses } from '../transform/class-check.js';
import { lower } from '../transform/lowering/lower.js';
import { restoreTypes } from '../transform/schema/restore.js';
import { select } from '../transform/select.js';
import { wholeFloatsToIntegers } from '../transform/whole-floats.js';
import type { Job } from './job.js';
import { isSequence, readSequence, rejectTrailingBytes, writeSequence } from './sequence.js';

/** The document that a reader of this format has put on the tape. */
export function documentOn(tape: Tape, { holds }: Format, isSequence = false): Document {
  const mayRepeatKeys = (holds.features & Feature.REPEATED_KEYS) !== 0;
  return { tape, root: 0, mayRepeatKeys, keyEquality: holds.keyEquality, isSequence };
}

export function readDocument(job: Job, from: Format, bytes: Uint8Array): Document {
  const { options, limits } = job;
  const format = inDialect(from, options);
  checkLimit(format.sizeLimit, limits, bytes.length);
  const input = job.newInput(format.text ? toUtf8(bytes, options.charset, job.budget) : bytes, format);
  if (format.text) input.position = bomLength(input.bytes);
  const tape = job.newTape();
  tape.readingFrom(input);
  if (isSequence(format, options)) {
    readSequence(format, input, tape, job);
  } else {
    format.read(input, tape, job);
    rejectTrailingBytes(format, input);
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
  if (isSequence(format, job.options)) return writeSequence(format, document, job, expectedBytes);
  const { tape, root } = lower(job, document, format.holds);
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
