import type { Dialect } from '../../../core/format/format.js';
import { Feature, Kind } from '../../../core/tape/layout.js';
import type { Tape } from '../../../core/tape/tape.js';
import { hasUsualFields } from '../../../core/values/error-fields.js';
import { fitsJavaScript, structuredCloneHolds } from '../../../core/values/fits.js';
import { FIRST_RECORD_TAG, Tag, TIMESTAMP } from '../wire.js';
import { read } from './reader.js';
import { MsgpackrType, OPTIONAL_ERROR_FIELDS, OWN_TYPES } from './wire.js';
import { write } from './writer.js';

function accepts(tape: Tape, slot: number): boolean {
  if (tape.kind(slot) === Kind.ERROR) return hasUsualFields(tape, slot, OPTIONAL_ERROR_FIELDS);
  if (tape.kind(slot) !== Kind.EXTENSION) return fitsJavaScript(tape, slot);
  return tape.variant(slot) !== TIMESTAMP && !OWN_TYPES.has(tape.variant(slot));
}

/** How the extensions start that describe the value after them. Any of them makes standard MessagePack fail. */
const TELLTALES = [
  [Tag.FIXEXT_1, MsgpackrType.RECORD, FIRST_RECORD_TAG],
  [Tag.FIXEXT_1, MsgpackrType.SET, 0],
  [Tag.FIXEXT_1, MsgpackrType.ERROR, 0],
  [Tag.FIXEXT_1, MsgpackrType.REGEXP, 0],
  [Tag.FIXEXT_4, MsgpackrType.ID, 0],
  [Tag.FIXEXT_4, MsgpackrType.BUNDLE, 0],
].map((bytes) => Buffer.from(bytes));

/** In a long run of arbitrary bytes, any three turn up by chance. */
const SEARCHED_BYTES = 64 * 1024;

export function looksLikeMsgpackr(bytes: Buffer, failedAt: number): boolean {
  const before = bytes.subarray(0, Math.min(failedAt, SEARCHED_BYTES));
  return TELLTALES.some((telltale) => before.includes(telltale));
}

export const msgpackr: Dialect = {
  holds: structuredCloneHolds(Feature.EXTENSION, accepts),
  read,
  write,
};
