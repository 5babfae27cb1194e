// The one place where a value becomes the nearest thing that a target holds, and where that is counted as a loss.
import { Cost } from '../../base/budget.js';
import type { Context } from '../../format/context.js';
import { type Holds, holdsAll64Bits, mergesMembers } from '../../format/holds.js';
import type { TapeBuilder } from '../../tape/builder.js';
import type { Document } from '../../tape/document.js';
import { Feature } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';
import { reportRepeatedKeys } from './keys.js';
import { sortKeys } from './sort-keys.js';
import { Role, Walk } from './walk.js';

const KEY_FEATURES = Feature.OTHER_KEYS | Feature.REPEATED_KEYS;

function scanKeysOnce(tape: Tape): void {
  if (!tape.keysScanned) tape.features |= tape.workspace.kernels.scanKeys(tape.base, 0, tape.length);
  tape.keysScanned = true;
}

function optionsChangeTape({ options }: Context, tape: Tape, holds: Holds): boolean {
  return (
    (options.keys !== undefined && (holds.features & Feature.SYMBOL) !== 0) ||
    (options.bigints !== undefined && holds.quotesBigIntegers === true) ||
    (options.strings !== undefined && (tape.features & Feature.BYTES) !== 0)
  );
}

function needsNoLowering({ tape, root, copiesShared }: Document, holds: Holds, features: number): boolean {
  if (holds.noFloats || !holdsAll64Bits(holds)) return false;
  if (tape.features === 0) return true;
  let needingChecks = ~features | (holds.partly?.features ?? 0);
  if (holds.integers !== undefined) needingChecks |= Feature.BIG_INTEGER;
  if (holds.times !== undefined) needingChecks |= Feature.TIME;
  if (holds.regexpFlags !== undefined) needingChecks |= Feature.JS_REGEXP;
  if (holds.copiesScalars || copiesShared || root !== 0) needingChecks |= Feature.REFERENCE;
  if (holds.rubyValues === undefined) needingChecks |= Feature.RUBY_OBJECT;
  if (holds.prefersText) needingChecks |= Feature.BYTES;
  // The key scan does not compare keys other than strings.
  if (!(holds.features & Feature.REPEATED_KEYS)) needingChecks |= Feature.OTHER_KEYS;
  if (mergesMembers(holds)) needingChecks |= Feature.SET;
  return (tape.features & needingChecks) === 0;
}

/**
 * Returns a document with nothing in it that the target lacks. Usually that is the same document, and nothing is
 * copied.
 */
export function lower(
  context: Context,
  document: Document,
  holds: Holds,
  scratch?: TapeBuilder,
  role = Role.DOCUMENT,
): Document {
  const { tape, root } = document;
  const features = document.mayRepeatKeys ? holds.features : holds.features & ~Feature.REPEATED_KEYS;
  // Whatever follows passes over every slot: the key scan, and then a walk or a writer.
  context.budget.charge((tape.after(root) - root) * Cost.SLOT);
  const changesLanguage = holds.keyEquality !== undefined && holds.keyEquality !== document.keyEquality;
  if ((features & KEY_FEATURES) !== KEY_FEATURES || changesLanguage) scanKeysOnce(tape);
  const isReady = needsNoLowering(document, holds, features) && !optionsChangeTape(context, tape, holds);
  const lowered = isReady ? document : lowerToCopy(role, context, document, holds, scratch);
  // For a target without repeated keys, the walk has checked the maps.
  if (changesLanguage && holds.features & Feature.REPEATED_KEYS && tape.features & KEY_FEATURES)
    reportRepeatedKeys(context, lowered, holds.keyEquality);
  // Readers and transforms lower too, for their own ends.
  return context.options.sortKeys && holds === context.target ? sortKeys(context, lowered) : lowered;
}

/** As `lower`, for a target that writes each item of an array as a record. */
export function lowerRecords(context: Context, document: Document, holds: Holds): Document {
  return lower(context, document, holds, undefined, Role.RECORDS);
}

function lowerToCopy(
  role: Role,
  context: Context,
  document: Document,
  holds: Holds,
  scratch: TapeBuilder | undefined,
): Document {
  const out = scratch ?? context.newTape();
  out.clear();
  out.reserve(document.tape.after(document.root) - document.root);
  new Walk(context, document, holds, out, role).run();
  if (scratch === undefined) out.trim();
  return { tape: out, root: 0, mayRepeatKeys: document.mayRepeatKeys, keyEquality: holds.keyEquality };
}

/** Copies one record of a lowered sequence to `out`. A value that it shares with earlier records becomes a copy. */
export function lowerStandaloneRecord(context: Context, item: Document, holds: Holds, out: TapeBuilder): Tape {
  out.clear();
  new Walk(context, item, holds, out, Role.STANDALONE_RECORD).run();
  return out;
}
