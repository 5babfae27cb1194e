// Values laid one after another, which stand for an array.

import type { Advice } from '../base/advice.js';
import { Cost } from '../base/budget.js';
import { asBuffer } from '../base/bytes.js';
import { CodecError, relocated } from '../base/errors.js';
import { limitExceeded } from '../base/limits.js';
import type { Format } from '../format/format.js';
import type { ResolvedOptions } from '../format/options.js';
import type { TapeBuilder } from '../tape/builder.js';
import type { Document } from '../tape/document.js';
import type { Input } from '../tape/input.js';
import { Feature, Kind } from '../tape/layout.js';
import type { Output } from '../tape/output.js';
import { pointerTo } from '../tape/pointer.js';
import type { Tape } from '../tape/tape.js';
import { lowerRecords, lowerStandaloneRecord } from '../transform/lowering/lower.js';
import type { Job } from './job.js';
import { looksLikeText } from './preview.js';

const NEWLINE = 0x0a;
const SPACE = 0x20;

export function isSequence(format: Format, options: ResolvedOptions): boolean {
  return format.sequence !== undefined && (format.sequence.always === true || options.sequence === true);
}

/** Whether the engine puts a document together from records, or takes it apart. A stateful format does that itself. */
export function hasSeparateRecords(format: Format, options: ResolvedOptions): boolean {
  return isSequence(format, options) && format.sequence?.stateful === undefined;
}

/** Whether the value before `position` has the first line to itself. */
function fillsFirstLine({ bytes, position }: Input): boolean {
  const lineEnd = bytes.indexOf(NEWLINE);
  return lineEnd >= 0 && lineEnd < position && bytes.subarray(lineEnd, position).every((byte) => byte <= SPACE);
}

function sequenceAdvice({ sequence, sequenceFormat, sourceSequence }: Format, input: Input): Advice | undefined {
  if (sequenceFormat !== undefined && (sourceSequence === undefined || fillsFirstLine(input)))
    return { action: 'use-format', format: sequenceFormat, goal: 'for a sequence of values, one a line' };
  if ((sequence ?? sourceSequence) === undefined || sequence?.always) return undefined;
  return { action: 'set-option', option: 'sequence', value: true, goal: 'for a sequence of values' };
}

export function rejectTrailingBytes(format: Format, input: Input): void {
  if (input.remaining === 0) return;
  const count = input.remaining === 1 ? '1 byte follows' : `${input.remaining} bytes follow`;
  const endsInNewline = input.remaining <= 2 && input.bytes[input.end - 1] === NEWLINE;
  const cause = `${count} the value${endsInNewline ? ' (a line end added by a text tool?)' : ''}`;
  // Any text is a sequence of small binary integers, so advising the option would lead to a silent misreading.
  if (!format.text && looksLikeText(input.bytes))
    throw input.malformed(`${cause}, but this is text and not a sequence`, input.position, 'trailing-bytes');
  const advice = sequenceAdvice(format, input);
  if (advice !== undefined) throw input.malformedWithAdvice(cause, advice, input.position, 'trailing-bytes');
  const rule = format.sequence === undefined ? 'this format has no sequences' : 'a sequence has one value a line';
  throw input.malformed(`${cause}; ${rule}`, input.position, 'trailing-bytes');
}

/** Reads one record of a text sequence, which ends at `end`. Returns false if that range is blank. */
export function readDelimited(
  format: Format,
  input: Input,
  text: Buffer,
  end: number,
  tape: TapeBuilder,
  job: Job,
): boolean {
  const wholeEnd = input.end;
  job.budget.charge(Cost.VALUE);
  const blank = format.sequence?.isBlank?.(text, input.position, end) === true;
  if (!blank) {
    input.end = end;
    format.read(input, tape, job);
    rejectTrailingBytes(format, input);
    input.end = wholeEnd;
  }
  input.position = end;
  return !blank;
}

export function readSequence(format: Format, input: Input, tape: TapeBuilder, job: Job): void {
  const text = asBuffer(input.bytes);
  const recordEnd = format.sequence?.recordEnd;
  let record = 0;
  job.keptShapes = new Map();
  input.beginValue();
  tape.open(Kind.ARRAY);
  try {
    while (input.remaining > 0) {
      if (recordEnd === undefined) {
        format.read(input, tape, job);
      } else {
        const end = recordEnd(text, input.position);
        readDelimited(format, input, text, end < 0 ? input.end : end, tape, job);
      }
      record = tape.siblings;
    }
  } catch (error) {
    throw error instanceof CodecError ? relocated(error, { record }) : error;
  }
  tape.close();
  // Each call of the reader checked the keys of its own record only, but the flag describes the whole tape.
  tape.keysScanned = false;
}

export function writeRecord(format: Format, tape: Tape, root: number, output: Output, job: Job): void {
  const { before, after } = format.sequence ?? {};
  if (before !== undefined) output.text(before);
  format.write(tape, root, output, job);
  if (after !== undefined) output.text(after);
}

/** Writes each item of an array as a record, and any other value as the only record. */
export function writeSequence(format: Format, document: Document, job: Job, expectedBytes: number): Output {
  const lowered = lowerRecords(job, document, format.holds);
  const { tape, root } = lowered;
  const scratch = tape.features & Feature.REFERENCE ? job.newTape() : undefined;
  const output = job.newOutput(expectedBytes + 256);
  if (tape.kind(root) !== Kind.ARRAY) {
    writeRecord(format, tape, root, output, job);
    return output;
  }
  let values = 1;
  for (let item = root + 1, end = tape.after(root); item < end; item = tape.after(item)) {
    if (scratch === undefined) {
      writeRecord(format, tape, item, output, job);
      continue;
    }
    // What records share is copied into each, and the copies count towards the limit of the whole sequence.
    values += lowerStandaloneRecord(job, { ...lowered, root: item }, format.holds, scratch).length;
    if (values > job.limits.maxValues) throw limitExceeded('maxValues', job.limits, { pointer: pointerTo(tape, item) });
    writeRecord(format, scratch, 0, output, job);
  }
  return output;
}
