// ActiveSupport::TimeWithZone dumps `[utc, zone name, local]`, where `local` is the wall clock as if it were UTC.
import { SECONDS_PER_DAY } from '../../base/time.js';
import { Kind } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';
import { recogniseDateTime } from './date.js';
import { dumpedItems, isInstance, isString } from './parts.js';
import { recogniseTime } from './time.js';
import type { RubyTime } from './value.js';

export const TIME_WITH_ZONE = 'ActiveSupport::TimeWithZone';

/** Old Rails keeps a time beyond the range of Time as a DateTime. */
function timeAt(tape: Tape, slot: number): RubyTime | undefined {
  const dump = tape.kind(slot) === Kind.VARIABLES ? slot + 1 : slot;
  if (isInstance(tape, dump, Kind.DUMPED_BYTES, 'Time')) return recogniseTime(tape, dump);
  return isInstance(tape, slot, Kind.DUMPED_VALUE, 'DateTime') ? recogniseDateTime(tape, slot) : undefined;
}

export function recogniseTimeWithZone(tape: Tape, dump: number): RubyTime | undefined {
  const items = dumpedItems(tape, dump, 3);
  if (items?.length !== 3 || !isString(tape, items[1])) return undefined;
  const [utc, zone, local] = [timeAt(tape, items[0]), items[1], timeAt(tape, items[2])];
  if (utc === undefined || local === undefined || utc.time.nanoseconds !== local.time.nanoseconds) return undefined;
  const offset = Number(local.time.seconds - utc.time.seconds);
  if (Math.abs(offset) >= SECONDS_PER_DAY) return undefined;
  const isUtc = offset === 0 && (tape.textIs(zone, 'UTC') || tape.textIs(zone, 'Etc/UTC'));
  const time = { ...utc.time, offset: isUtc ? undefined : offset };
  return { kind: Kind.TIME, time, zone, hasZoneName: !isUtc, hasOwnClass: true, dropped: utc.dropped };
}
