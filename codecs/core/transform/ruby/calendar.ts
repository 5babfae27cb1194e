// Ruby stores a date as a Julian day number, along with the day of its calendar reform. A date before that day is shown
// in the Julian calendar, and any other in the Gregorian.
import { type CivilDate, civilFromDays, civilFromMarchYear, daysFromCivil } from '../../base/time.js';

/** The Julian day number of 1970-01-01. */
export const EPOCH_DAY = 2440588;
/** Ruby's default day of reform, 1582-10-15. */
export const ITALY = 2299161;

/** The Julian day number of 1 March of the year 0 in the Julian calendar. */
const JULIAN_ORIGIN = 1721118;
const DAYS_IN_FOUR_YEARS = 1461;

function julianDayOfMarch(marchYear: number): number {
  return JULIAN_ORIGIN + Math.floor((marchYear * DAYS_IN_FOUR_YEARS) / 4);
}

export function civilOfDay(day: number, reform: number): CivilDate {
  if (day >= reform) return civilFromDays(day - EPOCH_DAY);
  const marchYear = Math.floor((4 * (day - JULIAN_ORIGIN) + 3) / DAYS_IN_FOUR_YEARS);
  return civilFromMarchYear(marchYear, day - julianDayOfMarch(marchYear));
}

/** Returns the Julian day number, or undefined if the reform skipped the date or the calendar then in use lacks it. */
export function dayOfCivil(date: CivilDate, reform: number): number | undefined {
  const gregorian = daysFromCivil(date);
  if (gregorian + EPOCH_DAY >= reform) {
    return civilFromDays(gregorian).day === date.day ? gregorian + EPOCH_DAY : undefined;
  }
  const marchYear = date.month <= 2 ? date.year - 1 : date.year;
  const julian = julianDayOfMarch(marchYear) + gregorian - daysFromCivil({ year: marchYear, month: 3, day: 1 });
  return julian < reform ? julian : undefined;
}
