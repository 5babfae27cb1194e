// Emits the tape's own kinds as the objects that a newly started Ruby process dumps for them.
import { type CivilDate, parseDate } from '../../base/time.js';
import type { TapeBuilder } from '../../tape/builder.js';
import { Kind } from '../../tape/layout.js';
import { emitDate } from './date.js';
import { emitDecimal, emitRational } from './numbers.js';

export { emitTime } from './time.js';

/** Emits a DATE, DECIMAL or RATIONAL, given its text on the tape. */
export function emitTextValue(out: TapeBuilder, kind: Kind, text: string): void {
  if (kind === Kind.DATE) emitDate(out, parseDate(text, true) as CivilDate);
  else if (kind === Kind.DECIMAL) emitDecimal(out, text);
  else emitRational(out, text);
}

/** A Set is an object whose `@hash` maps each member to true. The caller appends these pairs, then calls `closeSet`. */
export function openSet(out: TapeBuilder): void {
  out.open(Kind.OBJECT);
  out.addText('Set', Kind.SYMBOL);
  out.addText('@hash', Kind.SYMBOL);
  out.open(Kind.DEFAULTED);
  out.open(Kind.MAP);
}

export function closeSet(out: TapeBuilder): void {
  out.close();
  out.addBoolean(false);
  out.close();
  out.close();
}
