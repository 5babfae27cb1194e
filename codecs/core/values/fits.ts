import { compileRegexp, JS_DIALECT, regexpLetters } from '../base/regexp.js';
import { fitsDate } from '../base/time.js';
import type { Holds } from '../format/holds.js';
import { Feature, Kind } from '../tape/layout.js';
import type { Tape } from '../tape/tape.js';

/** Whether a JavaScript reader can make a `Date` of this TIME, or a `RegExp` of this REGEXP. The regexp is never run. */
export function fitsJavaScript(tape: Tape, slot: number): boolean {
  if (tape.kind(slot) === Kind.TIME) return fitsDate(tape.time(slot));
  const variant = tape.variant(slot);
  const letters = variant & JS_DIALECT ? regexpLetters(variant) : '';
  return compileRegexp(tape.text(slot + 1), letters, tape.workspace.budget) !== undefined;
}

/**
 * What a format holds that has the kinds of JavaScript's structured clone. `accepts` decides on each time, regexp and
 * error, and on each node of the format's `own` feature.
 */
export function structuredCloneHolds(own: Feature, accepts: (tape: Tape, slot: number) => boolean): Holds {
  const partlyHeld = own | Feature.TIME | Feature.JS_REGEXP | Feature.ERROR;
  const leaves = Feature.UNDEFINED | Feature.NON_FINITE | Feature.BIG_INTEGER | Feature.BYTES | Feature.TYPED_ARRAY;
  return {
    features: partlyHeld | leaves | Feature.SET | Feature.REFERENCE | Feature.OTHER_KEYS,
    partly: { features: partlyHeld, accepts },
    times: { digits: 3 },
    copiesScalars: true,
    keyEquality: 'javascript',
  };
}
