// Recognises Ruby's value classes in the objects that Marshal dumps for them. An object with unexpected content stays
// an object, and so does an instance of another language's class of the same name.
import { Cost } from '../../base/budget.js';
import type { LossName } from '../../base/losses.js';
import { Flag, Kind } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';
import { recogniseDate, recogniseDateTime } from './date.js';
import { recogniseDecimal, recogniseRational } from './numbers.js';
import { isInstance, isSymbol, pickFields } from './parts.js';
import { recogniseTime } from './time.js';
import { recogniseTimeWithZone, TIME_WITH_ZONE } from './time-with-zone.js';
import type { RubySet, RubyValue } from './value.js';

export type { RubyValue } from './value.js';

/**
 * A Set with a shared hash is not recognised: one large hash could otherwise expand to many sets, at two bytes each.
 */
function recogniseSet(tape: Tape, slot: number): RubySet | undefined {
  const fields = pickFields(tape, slot, ['@hash']);
  let map = fields?.values[0];
  if (map === undefined || tape.has(map, Flag.SHARED)) return undefined;
  const dropped: LossName[] = fields?.hasOthers ? ['variables-dropped'] : [];
  if (isInstance(tape, map, Kind.SUBCLASS, 'Hash')) {
    dropped.push('class-dropped');
    map += 2;
  }
  if (tape.kind(map) === Kind.DEFAULTED && tape.kind(tape.after(map + 1)) === Kind.FALSE) map++;
  if (tape.kind(map) !== Kind.MAP) return undefined;
  tape.workspace.budget.charge(tape.count(map) * Cost.SLOT);
  for (let key = map + 1, end = tape.after(map); key < end; key = tape.after(key) + 1) {
    if (tape.kind(tape.after(key)) !== Kind.TRUE) return undefined;
  }
  return { kind: Kind.SET, map, dropped };
}

function recogniseDump(tape: Tape, slot: number): RubyValue | undefined {
  const name = slot + 1;
  tape.workspace.budget.charge(Cost.RARE_VALUE);
  if (isSymbol(tape, name, 'Date')) return recogniseDate(tape, slot);
  if (isSymbol(tape, name, 'DateTime')) return recogniseDateTime(tape, slot);
  if (tape.kind(slot) === Kind.DUMPED_VALUE) {
    return isSymbol(tape, name, TIME_WITH_ZONE) ? recogniseTimeWithZone(tape, slot) : recogniseRational(tape, slot);
  }
  if (isSymbol(tape, name, 'Time')) return recogniseTime(tape, slot);
  return isSymbol(tape, name, 'BigDecimal') ? recogniseDecimal(tape, slot) : undefined;
}

/** `slot` must not be a REFERENCE. For a Time it may be the dump or the VARIABLES around it, with the same result. */
export function recogniseRubyValue(tape: Tape, slot: number): RubyValue | undefined {
  switch (tape.kind(slot)) {
    case Kind.VARIABLES:
      return isInstance(tape, slot + 1, Kind.DUMPED_BYTES, 'Time') ? recogniseTime(tape, slot + 1) : undefined;
    case Kind.OBJECT:
      return isInstance(tape, slot, Kind.OBJECT, 'Set') ? recogniseSet(tape, slot) : recogniseRational(tape, slot);
    case Kind.DUMPED_VALUE:
    case Kind.DUMPED_BYTES:
      return tape.variant(slot) === 0 ? recogniseDump(tape, slot) : undefined;
    default:
      return undefined;
  }
}
