import { compileRegexp, JS_DIALECT, regexpLetters } from '../base/regexp.js';
import { fitsDate } from '../base/time.js';
import { Kind } from '../tape/layout.js';
import type { Tape } from '../tape/tape.js';

/** Whether a JavaScript reader can make a `Date` of this TIME, or a `RegExp` of this REGEXP. The regexp is never run. */
export function fitsJavaScript(tape: Tape, slot: number): boolean {
  if (tape.kind(slot) === Kind.TIME) return fitsDate(tape.time(slot));
  const variant = tape.variant(slot);
  const letters = variant & JS_DIALECT ? regexpLetters(variant) : '';
  return compileRegexp(tape.text(slot + 1), letters, tape.workspace.budget) !== undefined;
}
