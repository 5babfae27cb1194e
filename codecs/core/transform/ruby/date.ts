// Ruby's Date and DateTime. They dump `[period, day, second, nanosecond, offset, reform]`, all in UTC, where the Julian
// day number is period × PERIOD_DAYS + day. Before Ruby 1.9.3: `[astronomical day, offset in days, reform]`. Before
// 1.8: `[day, reform]`.
import type { LossName } from '../../base/losses.js';
import { type CivilDate, formatDate, SECONDS_PER_DAY, type Time } from '../../base/time.js';
import type { TapeBuilder } from '../../tape/builder.js';
import { Kind } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';
import { civilOfDay, dayOfCivil, EPOCH_DAY, ITALY } from './calendar.js';
import { type DatePart, readOldDate } from './old-date.js';
import { dumpedItems, type Fraction, floorDivide, fractionAt } from './parts.js';
import type { RubyText, RubyTime } from './value.js';

const PERIOD_DAYS = 213447717;
const DAY = BigInt(SECONDS_PER_DAY);
const NANOSECONDS = 1_000_000_000n;

interface Moment {
  readonly time: Time & { readonly offset: number };
  /** True if the dump also has a fraction of a nanosecond, which `time` omits. */
  readonly hasSubnanoseconds: boolean;
  readonly reform: number;
}

function partOf(tape: Tape, slot: number): DatePart {
  const kind = tape.kind(slot);
  if (kind === Kind.TRUE || kind === Kind.FALSE) return kind === Kind.TRUE;
  return kind === Kind.FLOAT ? tape.float(slot) : fractionAt(tape, slot);
}

/** Returns the part multiplied by `scale`, or undefined if that is not an integer. */
function integerOf(part: DatePart, scale = 1n): bigint | undefined {
  if (typeof part !== 'object' || (part.numerator * scale) % part.denominator !== 0n) return undefined;
  return (part.numerator * scale) / part.denominator;
}

function reformOf(part: DatePart): number {
  if (typeof part === 'boolean') return part ? -Infinity : Infinity;
  return typeof part === 'number' ? part : Number(integerOf(part));
}

/** `nanoseconds` count from the start of the Julian day 0, in UTC. */
function momentOf(nanoseconds: Fraction, offset: bigint | undefined, reform: number): Moment | undefined {
  if (offset === undefined || offset <= -DAY || offset >= DAY || Number.isNaN(reform)) return undefined;
  const whole = floorDivide(nanoseconds.numerator, nanoseconds.denominator);
  const sinceDayZero = floorDivide(whole, NANOSECONDS);
  const seconds = sinceDayZero - BigInt(EPOCH_DAY) * DAY;
  if (seconds !== BigInt.asIntN(64, seconds)) return undefined;
  const time = { seconds, nanoseconds: Number(whole - sinceDayZero * NANOSECONDS), offset: Number(offset) };
  return { time, hasSubnanoseconds: whole * nanoseconds.denominator !== nanoseconds.numerator, reform };
}

function parseCurrentLayout(parts: readonly DatePart[]): Moment | undefined {
  const [period, day, second] = [integerOf(parts[0]), integerOf(parts[1]), integerOf(parts[2])];
  const fraction = parts[3];
  if (period === undefined || day === undefined || second === undefined || typeof fraction !== 'object')
    return undefined;
  const { numerator, denominator } = fraction;
  if (second < 0n || second >= DAY || numerator < 0n || numerator >= NANOSECONDS * denominator) return undefined;
  const whole = ((period * BigInt(PERIOD_DAYS) + day) * DAY + second) * NANOSECONDS;
  return momentOf({ numerator: whole * denominator + numerator, denominator }, integerOf(parts[4]), reformOf(parts[5]));
}

function parseOldLayout(parts: readonly DatePart[]): Moment | undefined {
  const [days] = parts;
  if (typeof days !== 'object') return undefined;
  const { numerator, denominator } = days;
  const scale = DAY * NANOSECONDS;
  if (parts.length === 2) return momentOf({ numerator: numerator * scale, denominator }, 0n, reformOf(parts[1]));
  // An astronomical day begins at noon.
  const nanoseconds = { numerator: numerator * scale + (denominator * scale) / 2n, denominator };
  return momentOf(nanoseconds, integerOf(parts[1], DAY), reformOf(parts[2]));
}

function parseMoment(tape: Tape, dump: number): Moment | undefined {
  const parts =
    tape.kind(dump) === Kind.DUMPED_BYTES
      ? readOldDate(tape.bytes(dump + 2))
      : dumpedItems(tape, dump, 6)?.map((item) => partOf(tape, item));
  if (parts?.length === 6) return parseCurrentLayout(parts);
  return parts?.length === 2 || parts?.length === 3 ? parseOldLayout(parts) : undefined;
}

/** Returns the date as Ruby shows it: in the Julian calendar before its reform, and in the Gregorian from then on. */
export function recogniseDate(tape: Tape, dump: number): RubyText | undefined {
  const moment = parseMoment(tape, dump);
  if (moment === undefined) return undefined;
  const { time, hasSubnanoseconds, reform } = moment;
  const local = time.seconds + BigInt(time.offset);
  const day = Number(floorDivide(local, DAY)) + EPOCH_DAY;
  const text = formatDate(civilOfDay(day, reform));
  const dropped: LossName[] = [];
  if (hasSubnanoseconds || time.nanoseconds !== 0 || local % DAY !== 0n) dropped.push('time-precision');
  if (reform !== ITALY && formatDate(civilOfDay(day, ITALY)) !== text) dropped.push('calendar-dropped');
  if (time.offset !== 0) dropped.push('time-offset-dropped');
  return { kind: Kind.DATE, text, dropped };
}

export function recogniseDateTime(tape: Tape, dump: number): RubyTime | undefined {
  const moment = parseMoment(tape, dump);
  if (moment === undefined) return undefined;
  return {
    kind: Kind.TIME,
    time: moment.time,
    hasZoneName: false,
    hasOwnClass: true,
    dropped: moment.hasSubnanoseconds ? ['time-precision'] : [],
  };
}

function emitParts(out: TapeBuilder, className: string, day: number, clock: readonly number[], reform: number): void {
  const period = Math.floor(day / PERIOD_DAYS);
  out.open(Kind.DUMPED_VALUE);
  out.addText(className, Kind.SYMBOL);
  out.open(Kind.ARRAY);
  for (const part of [period, day - period * PERIOD_DAYS, ...clock]) out.addInteger(part);
  out.addFloat(reform);
  out.close();
  out.close();
}

/**
 * Emits the dump of `Date.new`. A date that does not exist under `reform` is emitted in the Gregorian calendar or, if
 * that lacks it too, in the Julian.
 */
export function emitDate(out: TapeBuilder, date: CivilDate, reform = ITALY): void {
  const calendar = [reform, -Infinity].find((tried) => dayOfCivil(date, tried) !== undefined) ?? Infinity;
  emitParts(out, 'Date', dayOfCivil(date, calendar) as number, [0, 0, 0], calendar);
}

export function emitDateTime(out: TapeBuilder, { seconds, nanoseconds, offset }: Time, reform = ITALY): void {
  const days = floorDivide(seconds, DAY);
  emitParts(
    out,
    'DateTime',
    Number(days) + EPOCH_DAY,
    [Number(seconds - days * DAY), nanoseconds, offset ?? 0],
    reform,
  );
}
