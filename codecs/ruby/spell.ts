// Writes the tape's own kinds as the objects that Ruby dumps for them.
import type { Time } from '../model/time.js';
import type { TapeBuilder } from '../tape/builder.js';
import { Kind } from '../tape/layout.js';

export function spellTime(_out: TapeBuilder, _time: Time): void {
  throw new Error('Not built yet');
}

/** A DATE, DECIMAL or RATIONAL, from its text on the tape. */
export function spellText(_out: TapeBuilder, _kind: Kind, _text: string): void {
  throw new Error('Not built yet');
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
