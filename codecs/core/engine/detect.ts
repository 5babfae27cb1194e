// Finds the format of bytes that came without one. It never guesses between two readings.

import type { Advice } from '../base/advice.js';
import type { Budget } from '../base/budget.js';
import { bomLength, detectUtf16Or32 } from '../base/charsets.js';
import { adviceOf, CodecError, categoryOf } from '../base/errors.js';
import type { Format } from '../format/format.js';
import type { ResolvedOptions } from '../format/options.js';
import { Job } from './job.js';
import { readDocument } from './pipeline.js';
import type { Registry } from './registry.js';

export interface Detection {
  format: Format;
  /** Why, as a clause: "it starts with the marshal signature". */
  reason: string;
}

type Faults = ReadonlyMap<Format, CodecError | undefined>;

/** A guess at what undetected input is, and the step that would read it. */
interface Hint {
  readonly text: string;
  readonly advice: readonly Advice[];
}

const PREVIEW_BYTES = 256;

/** The first characters. Dropping the zeros turns ASCII in UTF-16 or UTF-32 into plain ASCII. */
function preview(bytes: Uint8Array): string {
  const text = Buffer.from(bytes.subarray(bomLength(bytes), PREVIEW_BYTES)).toString('latin1');
  return detectUtf16Or32(bytes) === undefined ? text : text.replaceAll('\0', '').replace(/^(\xff\xfe|\xfe\xff)/, '');
}

/** Returns undefined if the whole input is valid in this format, and otherwise the error. */
function faultIn(
  format: Format,
  bytes: Uint8Array,
  registry: Registry,
  options: ResolvedOptions,
  budget: Budget | undefined,
): CodecError | undefined {
  try {
    new Job(registry.json, { ...options, strict: false }, bytes.length, budget).run((job) =>
      readDocument(job, format, bytes),
    );
    return undefined;
  } catch (error) {
    // A reading that the budget cut short may have been valid, so choosing another would be a guess.
    if (error instanceof CodecError && error.code !== 'too-much-work') return error;
    throw error;
  }
}

function encodedAs(value: 'hex' | 'base64', text: string): Hint {
  return { text, advice: [{ action: 'set-option', option: 'input', value }] };
}

function hintFor(bytes: Uint8Array, faults: Faults, registry: Registry, options: ResolvedOptions): Hint | undefined {
  const start = preview(bytes).trim();
  const mayBeEncoded = options.input === undefined;
  if (mayBeEncoded && /^([0\\]x)?[\da-f\s]{6,}$/i.test(start))
    return encodedAs('hex', 'It looks like hexadecimal text');
  for (const format of registry.formats) {
    const text = format.detectionHint?.(start);
    if (text !== undefined) return { text, advice: [{ action: 'use-format', format: format.name }] };
  }
  if (mayBeEncoded && /^[\w+/=%\r\n-]{6,}$/.test(start)) return encodedAs('base64', 'It looks like base64 text');
  // The faults that binary readers find in text would only mislead.
  if (/^[\t\n\r -~]/.test(start)) return undefined;
  const binaryFaults = [...faults].flatMap(([format, fault]) => (format.text || fault === undefined ? [] : fault));
  // Advice is printed after the text, so the fault that it belongs to comes last.
  const advised = binaryFaults.find((fault) => adviceOf(fault).some(({ action }) => action === 'set-option'));
  const ordered = [...binaryFaults.filter((fault) => fault !== advised), ...(advised === undefined ? [] : [advised])];
  return {
    text: ordered.map(({ message }) => message).join('. '),
    advice: advised === undefined ? [] : adviceOf(advised),
  };
}

function undetected(bytes: Uint8Array, faults: Faults, registry: Registry, options: ResolvedOptions): CodecError {
  if (bytes.length === 0) return new CodecError('truncated', 'The input is empty', { offset: 0 });
  const hint = hintFor(bytes, faults, registry, options);
  const reason = `The format of the input was not recognised${hint === undefined ? '' : `. ${hint.text}`}`;
  const formats = registry.formats.map(({ name }) => name);
  const advice = [...(hint?.advice ?? [])];
  if (!advice.some(({ action }) => action === 'use-format')) advice.push({ action: 'name-format', formats });
  return new CodecError('undetected-format', reason, {}, { advice });
}

function ambiguous(candidates: readonly Format[]): CodecError {
  const formats = candidates.map(({ name }) => name);
  const advice: Advice[] = [{ action: 'name-format', formats }];
  return new CodecError('ambiguous-format', `The input could be ${formats.join(' or ')}`, {}, { advice });
}

function isLimit(fault: CodecError | undefined): boolean {
  return fault !== undefined && (categoryOf(fault) === 'size' || categoryOf(fault) === 'depth');
}

export function detectFormat(
  bytes: Uint8Array,
  registry: Registry,
  options: ResolvedOptions,
  budget?: Budget,
): Detection {
  const implied = registry.impliedSource(options);
  if (implied !== undefined) return { format: implied.format, reason: `the option ${implied.option} asks for it` };
  const signed = registry.formats.find((format) => format.hasSignature?.(bytes));
  if (signed !== undefined) return { format: signed, reason: `it starts with the signature of ${signed.name}` };

  const faults = new Map<Format, CodecError | undefined>();
  for (const round of ['candidate', 'fallback']) {
    const tried = registry.formats.filter((format) => format.detectByReading === round);
    for (const format of tried) faults.set(format, faultIn(format, bytes, registry, options, budget));
    const valid = tried.filter((format) => faults.get(format) === undefined);
    if (valid.length > 1) throw ambiguous(valid);
    if (valid.length === 1 && bytes.length > 0) {
      const [format] = valid;
      return { format, reason: `it is valid ${format.name} to the last byte, and in no other detectable format` };
    }
  }
  if (/^\s*[[{"]/.test(preview(bytes))) {
    return { format: registry.json, reason: 'it starts as JSON does, and is valid in no detectable format' };
  }
  // A reader that stopped at a limit had found nothing wrong up to there, so its error is the most useful one.
  throw [...faults.values()].find(isLimit) ?? undetected(bytes, faults, registry, options);
}
