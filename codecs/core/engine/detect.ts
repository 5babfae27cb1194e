// Finds the format of bytes that came without one. It never guesses between two readings.

import type { Advice } from '../base/advice.js';
import { adviceOf, CodecError, categoryOf } from '../base/errors.js';
import type { Format } from '../format/format.js';
import { compressionOf } from './compression/index.js';
import { apparentEncoding, NAMES } from './pasted/forms.js';
import { looksLikeText, preview } from './preview.js';
import type { Faults, Probe } from './probe.js';
import type { Registry } from './registry.js';

export interface Detection {
  format: Format;
  /** Why, as a clause: "it starts with the marshal signature". */
  reason: string;
}

/** A sentence on what an input is or may be, and the steps that would read it. */
export interface Hint {
  readonly text: string;
  readonly advice: readonly Advice[];
}

export const NOT_RECOGNISED = 'The format of the input was not recognised';
const JSON_START = /^\s*[[{"]/;
/** The signatures of the archives and compressed files that are not opened. */
const OTHER_CONTAINERS = { zip: 'PK\x03\x04', bzip2: 'BZh91AY', xz: '\xfd7zXZ', LZ4: '\x04\x22\x4d\x18' };
const NAME_FORMAT: Advice = { action: 'name-format' };

/** A format that is never detected, but that the first characters suggest. */
export function formatHint(bytes: Uint8Array, registry: Registry, except?: Format): Hint | undefined {
  const start = preview(bytes).trim();
  if (JSON_START.test(start)) return undefined;
  for (const format of registry.formatsAndFramings) {
    const text = format === except ? undefined : format.detectionHint?.(start);
    if (text !== undefined) return { text, advice: [{ action: 'use-format', format: format.name }] };
  }
  return undefined;
}

function encodingHint(bytes: Uint8Array, { options }: Probe): Hint | undefined {
  const value = options.input === undefined ? apparentEncoding(preview(bytes)) : undefined;
  return value && { text: `It looks like ${NAMES[value]}`, advice: [{ action: 'set-option', option: 'input', value }] };
}

function containerHint(bytes: Uint8Array): Hint | undefined {
  const start = preview(bytes);
  const [other] = Object.entries(OTHER_CONTAINERS).find(([, signature]) => start.startsWith(signature)) ?? [];
  if (other !== undefined) return { text: `It looks like ${other} data; unpack it first`, advice: [] };
  const name = /^[ -~]{2}/.test(start) && looksLikeText(bytes) ? undefined : compressionOf(bytes)?.name;
  return name === undefined
    ? undefined
    : { text: `It starts as ${name} data does, so it may be damaged or compressed twice`, advice: [] };
}

/** The fault that some advice is known to mend, or else what each reader found. */
function faultHint(bytes: Uint8Array, faults: Faults, probe: Probe): Hint {
  // The faults that binary readers find in text would only mislead, and the other way round.
  const isText = looksLikeText(bytes);
  const messages: string[] = [];
  for (const [format, fault] of faults) {
    if (fault === undefined || (format.text === true) !== isText || format.detectByReading !== 'candidate') continue;
    const advice = adviceOf(fault).filter((step) => probe.works(step, format, bytes));
    if (advice.length > 0) return { text: fault.message, advice };
    messages.push(fault.message);
  }
  return { text: messages.join('. '), advice: [NAME_FORMAT] };
}

function undetected(bytes: Uint8Array, faults: Faults, probe: Probe): CodecError {
  const hint = containerHint(bytes) ?? formatHint(bytes, probe.registry) ?? encodingHint(bytes, probe);
  const { text, advice } = hint ?? faultHint(bytes, faults, probe);
  return new CodecError('undetected-format', `${NOT_RECOGNISED}. ${text}`, {}, { advice });
}

function ambiguous(candidates: readonly Format[]): CodecError {
  const formats = candidates.map(({ name }) => name);
  const advice: Advice[] = [{ action: 'name-format', formats }];
  return new CodecError('ambiguous-format', `The input could be ${formats.join(' or ')}`, {}, { advice });
}

function isLimit(fault: CodecError | undefined): boolean {
  return fault !== undefined && (categoryOf(fault) === 'size' || categoryOf(fault) === 'depth');
}

export function detectFormat(bytes: Uint8Array, probe: Probe): Detection {
  const { registry, options } = probe;
  const implied = registry.impliedSource(options);
  if (implied !== undefined) return { format: implied.format, reason: `the option ${implied.option} asks for it` };
  if (bytes.length === 0) throw new CodecError('truncated', 'The input is empty', { offset: 0 });
  const signed = registry.formats.find((format) => format.hasSignature?.(bytes));
  if (signed !== undefined) return { format: signed, reason: `it starts with the signature of ${signed.name}` };

  const faults: Faults = new Map();
  const valid = probe.validByReading(bytes, faults);
  if (valid.length > 1) throw ambiguous(valid);
  const [format] = valid;
  if (format !== undefined)
    return { format, reason: `it is valid ${format.name} to the last byte, and in no other detectable format` };
  if (JSON_START.test(preview(bytes))) {
    const [lines] = [...faults].find(([one, fault]) => one.detectByReading === 'fallback' && fault?.record) ?? [];
    if (lines !== undefined) return { format: lines, reason: `its first records are valid ${lines.name}` };
    return { format: registry.json, reason: 'it starts as JSON does, and is valid in no detectable format' };
  }
  // A reader that stopped at a limit had found nothing wrong up to there, so its error is the most useful one.
  throw [...faults.values()].find(isLimit) ?? undetected(bytes, faults, probe);
}
