// A TimeWithZone is stored without its offset, so the offset comes from the platform's time zone data.
import type { Budget } from '../../../core/base/budget.js';
import { MAX_DATE_MILLISECONDS } from '../../../core/base/time.js';
import { IANA_NAMES } from './zone-names.js';

/** The first formatter of a process also loads the data, which takes many milliseconds. */
const FIRST_FORMATTER_STEPS = 2_000_000;
const FORMATTER_STEPS = 20_000;
const LOOKUP_STEPS = 500;
/** Names ignore letter case, so there is no end to them. */
const MAX_FORMATTERS = 256;

const formatters = new Map<string, Intl.DateTimeFormat>();

function formatterFor(name: string, budget: Budget): Intl.DateTimeFormat | undefined {
  let formatter = formatters.get(name);
  if (formatter !== undefined) return formatter;
  budget.charge(formatters.size === 0 ? FIRST_FORMATTER_STEPS : FORMATTER_STEPS);
  try {
    formatter = new Intl.DateTimeFormat('en-US', {
      timeZone: IANA_NAMES.get(name) ?? name,
      timeZoneName: 'longOffset',
    });
  } catch {
    return undefined;
  }
  if (formatters.size === MAX_FORMATTERS) formatters.delete(formatters.keys().next().value as string);
  formatters.set(name, formatter);
  return formatter;
}

/** Seconds east of UTC at this instant, or undefined if neither Rails nor IANA has a zone of this name. */
export function offsetIn(name: string, seconds: bigint, budget: Budget): number | undefined {
  if (name === 'UTC' || name === 'Etc/UTC') return 0;
  budget.charge(LOOKUP_STEPS);
  const milliseconds = Math.max(-MAX_DATE_MILLISECONDS, Math.min(Number(seconds) * 1000, MAX_DATE_MILLISECONDS));
  const text = formatterFor(name, budget)?.format(milliseconds);
  if (text === undefined) return undefined;
  const [, sign, hours = 0, minutes = 0, rest = 0] = /GMT(\D)(\d\d):(\d\d)(?::(\d\d))?$/.exec(text) ?? [];
  const magnitude = Number(hours) * 3600 + Number(minutes) * 60 + Number(rest);
  return sign === undefined || sign === '+' ? magnitude : -magnitude;
}
