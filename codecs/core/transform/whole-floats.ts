// The option `whole-floats=integer`.
import { Cost } from '../base/budget.js';
import { TWO_TO_32 } from '../base/integers.js';
import type { Context } from '../format/context.js';
import type { Holds } from '../format/holds.js';
import type { Document } from '../tape/document.js';
import { Feature, Flag, Kind } from '../tape/layout.js';
import type { Tape } from '../tape/tape.js';
import { repeatsIn } from './lowering/keys.js';
import { lower } from './lowering/lower.js';
import { recogniseRubyValue } from './ruby/recognise.js';

/** Beyond this, a float no longer says which integer its sender meant. */
const LARGEST_EXACT = 2 ** 53;
const ALL_BUT_SPELLINGS: Holds = { features: Feature.ALL & ~Feature.SPELLING, rubyValues: 'keep' };

/** The first whole float from `start` on, or the tape's length. One inside a Ruby Date is a part of that date. */
function nextWholeFloat(tape: Tape, start: number): number {
  let slot = start;
  for (; slot < tape.length; slot++) {
    const kind = tape.kind(slot);
    if (kind === Kind.FLOAT) {
      const value = tape.float(slot);
      if (Number.isInteger(value) && Math.abs(value) <= LARGEST_EXACT && !Object.is(value, -0)) break;
    } else if (kind === Kind.DUMPED_VALUE && recogniseRubyValue(tape, slot) !== undefined) {
      slot = tape.after(slot) - 1;
    }
  }
  return slot;
}

/** Changes the tape in place, all of it: a selected value may refer to floats outside itself. */
export function wholeFloatsToIntegers(context: Context, document: Document): Document {
  const { tape, keyEquality } = document;
  context.budget.charge(tape.length * Cost.SLOT);
  const first = nextWholeFloat(tape, 0);
  if (first === tape.length) return document;

  const repeatsBefore = Int32Array.from(repeatsIn(document, keyEquality), ({ slot }) => slot);
  let hasSpelling = false;
  for (let slot = first; slot < tape.length; slot = nextWholeFloat(tape, slot + 1)) {
    const value = tape.float(slot);
    tape.setWord(slot, 0, Kind.INT | (tape.word(slot, 0) & Flag.SHARED));
    tape.setWord(slot, 2, value | 0);
    tape.setWord(slot, 3, Math.floor(value / TWO_TO_32));
    hasSpelling ||= slot > 0 && tape.kind(slot - 1) === Kind.SPELLED;
  }
  let known = 0;
  for (const { slot, kind } of repeatsIn(document, keyEquality)) {
    if (slot === repeatsBefore[known++]) continue;
    const reason = `Two values would become the same ${kind === Kind.MAP ? 'key' : 'member of a set'}, as integers`;
    throw context.refusal(reason, tape, slot, 'key-collision');
  }
  // A writer would give the integer the original bytes of the float.
  return hasSpelling ? { ...document, ...lower(context, document, ALL_BUT_SPELLINGS) } : document;
}
