// The one place where a value becomes the nearest thing that a target holds, and where that is counted as a loss.
import type { Job } from '../../engine/job.js';
import { type Holds, holdsAll64Bits } from '../../format/holds.js';
import type { TapeBuilder } from '../../tape/builder.js';
import type { Document } from '../../tape/document.js';
import { Feature } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';
import { Walk } from './walk.js';

const KEY_FEATURES = Feature.OTHER_KEYS | Feature.REPEATED_KEYS;

function survey(tape: Tape): void {
  if (!tape.keysSurveyed) tape.features |= tape.workspace.kernels.scanKeys(tape.base, 0, tape.length);
  tape.keysSurveyed = true;
}

function optionsRewrite({ options }: Job, tape: Tape, holds: Holds): boolean {
  return (
    (options.keys !== undefined && (holds.features & Feature.SYMBOL) !== 0) ||
    (options.bigints !== undefined && holds.quotesBigIntegers === true) ||
    (options.strings !== undefined && (tape.features & Feature.BYTES) !== 0)
  );
}

function fitsAsItIs({ tape, root }: Document, holds: Holds, held: number): boolean {
  if (holds.noFloats || !holdsAll64Bits(holds)) return false;
  if (tape.features === 0) return true;
  let doubtful = ~held | (holds.partly?.features ?? 0);
  if (holds.integers !== undefined) doubtful |= Feature.BIG_INTEGER;
  if (holds.times !== undefined) doubtful |= Feature.TIME;
  if (holds.regexpFlags !== undefined) doubtful |= Feature.JS_REGEXP;
  if (holds.copiesScalars || root !== 0) doubtful |= Feature.REFERENCE;
  if (holds.rubyValues === undefined) doubtful |= Feature.RUBY_OBJECT;
  if (holds.prefersText) doubtful |= Feature.BYTES;
  // The survey does not compare keys that are no strings.
  if (!(holds.features & Feature.REPEATED_KEYS)) doubtful |= Feature.OTHER_KEYS;
  return (tape.features & doubtful) === 0;
}

/** The document with nothing in it that the target lacks: the same one if it fits, as it mostly does. */
export function lower(job: Job, document: Document, holds: Holds, scratch?: TapeBuilder): Document {
  const held = document.mayRepeatKeys ? holds.features : holds.features & ~Feature.REPEATED_KEYS;
  if ((held & KEY_FEATURES) !== KEY_FEATURES) survey(document.tape);
  if (fitsAsItIs(document, holds, held) && !optionsRewrite(job, document.tape, holds)) return document;
  const out = scratch ?? job.newTape();
  out.clear();
  out.reserve(document.tape.after(document.root) - document.root);
  new Walk(job, document, holds, out, false).run();
  if (scratch === undefined) out.trim();
  return { tape: out, root: 0, mayRepeatKeys: document.mayRepeatKeys };
}

/** Copies one item of a lowered document to `out`, to stand alone: what it shares with other items is copied. */
export function lowerApart(job: Job, item: Document, holds: Holds, out: TapeBuilder): Tape {
  out.clear();
  new Walk(job, item, holds, out, true).run();
  return out;
}
