import type { Holds } from '../../core/format/holds.js';
import { Feature, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { fitsJavaScript } from '../../core/values/fits.js';
import { isApplicationType } from './types.js';

/** An error's field count is a u16 that does not include the message. */
const MAX_ERROR_FIELDS = 0xffff + 1;

/** Finds an error's first field with this name and a string value. Returns the slot of the field's name, or -1. */
export function stringField(tape: Tape, error: number, name: string): number {
  for (let field = error + 2, end = tape.after(error); field < end; field = tape.after(field + 1)) {
    if (tape.textIs(field, name) && tape.kind(tape.resolve(field + 1)) === Kind.STRING) return field;
  }
  return -1;
}

/**
 * A time must fit a Date, an extension must have an application's type, a regexp must compile in JavaScript,
 * and an error must have a string message.
 */
function accepts(tape: Tape, slot: number): boolean {
  switch (tape.kind(slot)) {
    case Kind.EXTENSION:
      return isApplicationType(tape.variant(slot));
    case Kind.TIME:
    case Kind.REGEXP:
      return fitsJavaScript(tape, slot);
    default:
      return tape.count(slot) >> 1 <= MAX_ERROR_FIELDS && stringField(tape, slot, 'message') >= 0;
  }
}

const PARTLY_HELD = Feature.TIME | Feature.EXTENSION | Feature.JS_REGEXP | Feature.ERROR;

export const holds: Holds = {
  features:
    PARTLY_HELD |
    Feature.UNDEFINED |
    Feature.NON_FINITE |
    Feature.BIG_INTEGER |
    Feature.BYTES |
    Feature.SET |
    Feature.OTHER_KEYS,
  partly: { features: PARTLY_HELD, accepts },
  times: { digits: 3 },
  keyEquality: 'javascript-bigint',
};
