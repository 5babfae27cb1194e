// The option `input=auto`. Many texts are both hex and base64, so what they decode to settles which they are.

import type { Advice } from '../../base/advice.js';
import type { Budget } from '../../base/budget.js';
import { CodecError } from '../../base/errors.js';
import type { Format } from '../../format/format.js';
import { compressionOf } from '../compression/index.js';
import { looksLikeText, preview } from '../preview.js';
import type { Probe } from '../probe.js';
import { apparentEncoding, decodeAs, mayBePasted, pastedText, type Reading, readingsOf } from './forms.js';

/** Every reading of the input as pasted text. There is none for binary input, or for most JSON. */
export function pastedReadings(bytes: Uint8Array, { options }: Probe, budget: Budget): Reading[] {
  if (!looksLikeText(bytes) || !mayBePasted(preview(bytes))) return [];
  return readingsOf(pastedText(bytes, budget), options.limits, budget);
}

/** How strongly the bytes of a reading speak for it. */
const Evidence = { NONE: 0, CHANCE: 1, VALID: 2, SIGNED: 3 } as const;

type Weighed = Reading & { readonly evidence: number };

/** Digits are also numbers, and a number or a keyword in quotes is also a JSON string. */
const NUMBERS = /^\s*-?\d[\d\se+-]*$/i;
const QUOTED_SCALAR = /^\s*"(?:-?\d[\d.eE+-]*|true|false|null)"\s*$/;

function evidenceFor({ bytes }: Reading, from: Format | undefined, probe: Probe): number {
  if (compressionOf(bytes) !== undefined) return Evidence.SIGNED;
  const formats = probe.validFormats(bytes, from);
  if (formats.length === 0) return Evidence.NONE;
  if (formats.some(({ hasSignature }) => hasSignature?.(bytes))) return Evidence.SIGNED;
  // Short text is often valid in a binary format by chance: a letter is the head of a CBOR string.
  return formats.some(({ text }) => text) || !looksLikeText(bytes) ? Evidence.VALID : Evidence.CHANCE;
}

/** Of the readings that give compressed data or a valid document, those with the strongest evidence. */
export function validReadings(readings: readonly Reading[], from: Format | undefined, probe: Probe): Weighed[] {
  const weighed = readings.map((reading) => ({ ...reading, evidence: evidenceFor(reading, from, probe) }));
  const strongest = Math.max(Evidence.CHANCE, ...weighed.map(({ evidence }) => evidence));
  return weighed.filter(({ evidence }) => evidence === strongest);
}

function ambiguous(readings: readonly Reading[], isValidAsItIs: boolean): CodecError {
  const names = [...readings.map(({ name }) => name), ...(isValidAsItIs ? ['the document itself'] : [])];
  const advice = readings.map(
    ({ name, input }): Advice => ({ action: 'set-option', option: 'input', value: input, goal: `for ${name}` }),
  );
  if (isValidAsItIs) advice.push({ action: 'unset-option', option: 'input' });
  return new CodecError('ambiguous-format', `The input could be ${names.join(' or ')}`, {}, { advice });
}

/** Input that is in no pasted form is returned as it is. */
export function decodeAuto(bytes: Uint8Array, from: Format | undefined, probe: Probe, budget: Budget): Uint8Array {
  const isValidAsItIs = (): boolean => probe.validFormats(bytes, from).some(({ text }) => text);
  const readings = pastedReadings(bytes, probe, budget);
  const [narrowest] = readings;
  if (narrowest?.input === 'auto') return narrowest.bytes;
  const valid = validReadings(readings, from, probe);
  if (valid.length === 0) {
    // The error should be about the likeliest reading.
    const encoding = looksLikeText(bytes) ? apparentEncoding(preview(bytes)) : undefined;
    if ((encoding ?? narrowest) === undefined || isValidAsItIs()) return bytes;
    return encoding === undefined ? narrowest.bytes : decodeAs(encoding, pastedText(bytes, budget), budget);
  }
  const start = preview(bytes);
  // Any word is YAML and anything in quotes is JSON, so being valid as it is counts only against a weak reading.
  const isWeak =
    NUMBERS.test(start) ||
    (valid[0].input === 'escaped' && QUOTED_SCALAR.test(start)) ||
    (valid[0].evidence === Evidence.CHANCE && from === undefined);
  const isRivalled = isWeak && isValidAsItIs();
  if (valid.length > 1 || isRivalled) throw ambiguous(valid, isRivalled);
  return valid[0].bytes;
}
