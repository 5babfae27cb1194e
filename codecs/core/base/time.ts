// Times and dates in the proleptic Gregorian calendar, and their RFC 3339 text.

export interface Time {
  /** Seconds since 1970-01-01T00:00:00Z. The value fits in 64 bits. */
  readonly seconds: bigint;
  readonly nanoseconds: number;
  /** Seconds east of UTC. Undefined for UTC itself, or where the source has no offset. */
  readonly offset: number | undefined;
}

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export const SECONDS_PER_DAY = 86400;
export const MAX_DATE_MILLISECONDS = 8.64e15;
const DAYS_PER_ERA = 146097;
/** The days from 0000-03-01 to 1970-01-01. Years are counted from March here, which puts the leap day last. */
const DAYS_TO_EPOCH = 719468;
const DATE_PATTERN = /^([+-]?\d{4,12})-(\d\d)-(\d\d)$/;
const TIME_PATTERN =
  /^([+-]?\d{4,12}-\d\d-\d\d)[Tt ](\d\d):(\d\d):(\d\d)(?:\.(\d+))?(?:[Zz]|([+-])(\d\d):(\d\d)(?::(\d\d))?)$/;

export function daysFromCivil({ year, month, day }: CivilDate): number {
  const marchYear = month <= 2 ? year - 1 : year;
  const leapDays = Math.floor(marchYear / 4) - Math.floor(marchYear / 100) + Math.floor(marchYear / 400);
  return marchYear * 365 + leapDays + Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1 - DAYS_TO_EPOCH;
}

export function civilFromDays(days: number): CivilDate {
  // The estimate is off by at most one year.
  const estimate = 1970 + Math.floor((days / DAYS_PER_ERA) * 400);
  let marchYear = estimate + 1;
  while (daysFromCivil({ year: marchYear, month: 3, day: 1 }) > days) marchYear--;
  return civilFromMarchYear(marchYear, days - daysFromCivil({ year: marchYear, month: 3, day: 1 }));
}

/** Returns the date `dayOfYear` days after 1 March. The calculation also works for the Julian calendar. */
export function civilFromMarchYear(marchYear: number, dayOfYear: number): CivilDate {
  const monthsSinceMarch = Math.floor((5 * dayOfYear + 2) / 153);
  const month = ((monthsSinceMarch + 2) % 12) + 1;
  const day = dayOfYear - Math.floor((153 * monthsSinceMarch + 2) / 5) + 1;
  return { year: month <= 2 ? marchYear + 1 : marchYear, month, day };
}

function twoDigits(value: number): string {
  return value < 10 ? `0${value}` : String(value);
}

export function formatDate({ year, month, day }: CivilDate): string {
  return `${year < 0 ? '-' : ''}${String(Math.abs(year)).padStart(4, '0')}-${twoDigits(month)}-${twoDigits(day)}`;
}

/** Returns undefined unless the date exists. `julianLeapDays` also allows 29 February in every fourth year. */
export function parseDate(text: string, julianLeapDays = false): CivilDate | undefined {
  const match = DATE_PATTERN.exec(text);
  if (match === null) return undefined;
  const date = { year: Number(match[1]) + 0, month: Number(match[2]), day: Number(match[3]) };
  if (julianLeapDays && date.year % 4 === 0 && date.month === 2 && date.day === 29) return date;
  const normal = civilFromDays(daysFromCivil(date));
  return normal.month === date.month && normal.day === date.day ? normal : undefined;
}

/** Splits Unix seconds into a date and the seconds since that day's midnight. */
export function splitSeconds(seconds: bigint): { date: CivilDate; secondOfDay: number } {
  const secondOfDay = (Number(seconds % 86400n) + SECONDS_PER_DAY) % SECONDS_PER_DAY;
  return { date: civilFromDays(Number((seconds - BigInt(secondOfDay)) / 86400n)), secondOfDay };
}

function formatClock(seconds: number): string {
  return `${twoDigits(Math.floor(seconds / 3600))}:${twoDigits(Math.floor(seconds / 60) % 60)}:${twoDigits(seconds % 60)}`;
}

/**
 * Formats as RFC 3339, with 0, 3, 6 or 9 fraction digits. As an extension of the RFC, a year may be negative or have
 * more than four digits, and an offset may have seconds.
 */
export function formatTime({ seconds, nanoseconds, offset }: Time): string {
  const { date, secondOfDay } = splitSeconds(seconds + BigInt(offset ?? 0));
  const fraction =
    nanoseconds === 0
      ? ''
      : `.${String(nanoseconds)
          .padStart(9, '0')
          .replace(/(000)+$/, '')}`;
  const zone =
    offset === undefined ? 'Z' : (offset < 0 ? '-' : '+') + formatClock(Math.abs(offset)).replace(/:00$/, '');
  return `${formatDate(date)}T${formatClock(secondOfDay)}${fraction}${zone}`;
}

/**
 * Parses RFC 3339 and the extensions of formatTime. Returns undefined for other text, for a leap second, and for a
 * precision finer than nanoseconds.
 */
export function parseTime(text: string): Time | undefined {
  const match = TIME_PATTERN.exec(text);
  const date = match === null ? undefined : parseDate(match[1]);
  if (match === null || date === undefined) return undefined;
  const [, , hour, minute, second, fraction = '', sign, offsetHour, offsetMinute, offsetSecond = '0'] = match;
  const clock = clockSeconds(hour, minute, second);
  const magnitude = sign === undefined ? 0 : clockSeconds(offsetHour, offsetMinute, offsetSecond);
  if (clock === undefined || magnitude === undefined || /[1-9]/.test(fraction.slice(9))) return undefined;
  const offset = sign === '-' ? 0 - magnitude : magnitude;
  const seconds = BigInt(daysFromCivil(date)) * 86400n + BigInt(clock - offset);
  if (seconds !== BigInt.asIntN(64, seconds)) return undefined;
  return {
    seconds,
    nanoseconds: Number(fraction.slice(0, 9).padEnd(9, '0')),
    offset: sign === undefined ? undefined : offset,
  };
}

function clockSeconds(hour: string, minute: string, second: string): number | undefined {
  const [h, m, s] = [Number(hour), Number(minute), Number(second)];
  return h < 24 && m < 60 && s < 60 ? h * 3600 + m * 60 + s : undefined;
}

export function timeFromMilliseconds(milliseconds: number | bigint): Time {
  const total = BigInt(milliseconds);
  const rest = (Number(total % 1000n) + 1000) % 1000;
  return { seconds: (total - BigInt(rest)) / 1000n, nanoseconds: rest * 1e6, offset: undefined };
}

export function millisecondsOf({ seconds, nanoseconds }: Time): number {
  return Number(seconds) * 1000 + Math.floor(nanoseconds / 1e6);
}

/** Whether the time is within the range of a JavaScript Date. */
export function fitsDate(time: Time): boolean {
  return Math.abs(millisecondsOf(time)) <= MAX_DATE_MILLISECONDS;
}
