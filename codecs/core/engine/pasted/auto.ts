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

/** The readings that give compressed data, or a valid document. */
export function validReadings(readings: readonly Reading[], from: Format | undefined, probe: Probe): Reading[] {
  const ranks = readings.map(({ bytes }) => {
    if (compressionOf(bytes) !== undefined) return 2;
    const formats = probe.validFormats(bytes, from);
    if (formats.length === 0) return 0;
    // Short text is often valid in a binary format by chance: a letter is the head of a CBOR string.
    return formats.some(({ text }) => text) || !looksLikeText(bytes) ? 2 : 1;
  });
  return readings.filter((_reading, index) => ranks[index] === Math.max(1, ...ranks));
}

function ambiguous(readings: readonly Reading[], isValidAsItIs: boolean): CodecError {
  const names = [...readings.map(({ name }) => name), ...(isValidAsItIs ? ['the document itself'] : [])];
  const advice = readings.map(
    ({ name, input }): Advice => ({ action: 'set-option', option: 'input', value: input, goal: `for ${name}` }),
  );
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
  // Digits may be a number. Quotes also make a JSON string and any word is YAML, but not one that decodes to a document.
  const isRivalled = /^\s*-?\d[\de+-]*\s*$/i.test(preview(bytes)) && isValidAsItIs();
  if (valid.length > 1 || isRivalled) throw ambiguous(valid, isRivalled);
  return valid[0].bytes;
}
