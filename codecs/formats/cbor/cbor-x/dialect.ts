import type { Dialect } from '../../../core/format/format.js';
import { Feature, Kind } from '../../../core/tape/layout.js';
import type { Tape } from '../../../core/tape/tape.js';
import { hasUsualFields } from '../../../core/values/error-fields.js';
import { fitsJavaScript, structuredCloneHolds } from '../../../core/values/fits.js';
import { accepts as cborAccepts } from '../holds.js';
import { Info, Major } from '../wire.js';
import { read } from './reader.js';
import { CborXTag, isOwnTag, REGEXP_NAME } from './wire.js';
import { write } from './writer.js';

const BUNDLE_HEAD = Buffer.of(Major.TAG | Info.TWO_BYTES, CborXTag.BUNDLE >> 8, CborXTag.BUNDLE & 0xff);

function accepts(tape: Tape, slot: number): boolean {
  const kind = tape.kind(slot);
  if (kind === Kind.ERROR) return hasUsualFields(tape, slot, []) && !tape.textIs(slot + 1, REGEXP_NAME);
  if (kind === Kind.TAG) return cborAccepts(tape, slot) && !isOwnTag(Number(tape.integer(slot + 1)));
  return fitsJavaScript(tape, slot) && (kind === Kind.REGEXP || cborAccepts(tape, slot));
}

/** Of all that cbor-x writes, only bundled strings are not valid CBOR. They follow the value. */
export function hasBundle(bytes: Buffer, failedAt: number): boolean {
  const head = bytes.subarray(0, failedAt).lastIndexOf(BUNDLE_HEAD);
  // The head of an array and that of a u32 come next.
  const distance = head + BUNDLE_HEAD.length + 1;
  return head >= 0 && distance + 5 <= failedAt && distance + bytes.readUInt32BE(distance + 1) === failedAt;
}

export const cborX: Dialect = {
  // cbor-x has no simple values or dates, and it rounds a decimal to a float.
  holds: structuredCloneHolds(Feature.TAG, accepts),
  read,
  write,
};
