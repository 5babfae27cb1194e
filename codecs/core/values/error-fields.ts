// For formats that store a JavaScript error as its name and a fixed list of fields.
import type { TapeOwner } from '../tape/builder.js';
import { Flag, Kind } from '../tape/layout.js';
import type { Tape } from '../tape/tape.js';
import { ERROR_CLASSES } from './error-classes.js';

/** The variant of an ERROR with this name. */
export function errorClassNamed(name: string): number {
  return Math.max(
    0,
    ERROR_CLASSES.findIndex((known) => known.name === name),
  );
}

/** Counts the loss of an ERROR's built-in ancestor, if a reader cannot tell that from its name. */
export function reportDroppedAncestor(tape: Tape, error: number, owner: TapeOwner): void {
  if (tape.variant(error) !== errorClassNamed(tape.text(error + 1))) owner.lose('class-dropped', tape, error);
}

/**
 * Whether an ERROR's fields are `message`, then perhaps `stack`, then some of `others` in that order. A writer can then
 * go front to back, and leave the stack out.
 */
export function hasUsualFields(tape: Tape, error: number, others: readonly string[]): boolean {
  const end = tape.after(error);
  const isText = (name: number, wanted: string): boolean =>
    name < end && tape.textIs(name, wanted) && tape.kind(name + 1) === Kind.STRING && !tape.has(name + 1, Flag.SHARED);
  if (!isText(error + 2, 'message')) return false;
  let name = error + (isText(error + 4, 'stack') ? 6 : 4);
  for (const other of others) if (name < end && tape.textIs(name, other)) name = tape.after(name + 1);
  return name === end;
}
