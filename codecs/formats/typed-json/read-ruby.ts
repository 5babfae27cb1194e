// Reads times, dates and decimals. Without Ruby-specific members they become the tape's own kinds. With any such member
// they are emitted as the objects that Ruby dumps.
import { isDecimalText } from '../../core/base/decimal.js';
import { formatDate, parseDate, parseTime, type Time } from '../../core/base/time.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { Kind } from '../../core/tape/layout.js';
import { emitDate } from '../../core/transform/ruby/date.js';
import { emitDecimal } from '../../core/transform/ruby/numbers.js';
import { TIME_VARIABLES } from '../../core/transform/ruby/time.js';
import type { Form } from './form.js';
import { fractionParts } from './read-leaves.js';
import { isTimeVariable, type TimeDetails } from './time-emitter.js';
import { LATEST_REFORM, REFORMS } from './vocabulary.js';

export function timeOf(form: Form): Time {
  const wanted = 'a time such as "2024-01-15T14:30:05Z" or "2024-01-15T15:30:05.25+01:00"';
  const time = parseTime(form.text('$time', wanted));
  if (time === undefined) throw form.invalidMember('$time', wanted);
  return time;
}

/** Returns undefined if `$zone` is absent, and null if it says that the Ruby Time has no zone. */
export function zoneOf(form: Form): string | null | undefined {
  if (!form.has('$zone')) return undefined;
  if (form.isNull('$zone')) return null;
  const wanted = 'null, or ASCII text such as "CET"';
  const zone = form.text('$zone', wanted);
  if (Buffer.byteLength(zone) !== zone.length) throw form.invalidMember('$zone', wanted);
  return zone;
}

/** Reads all the details except the zone. */
export function detailsOf(form: Form, out: TapeBuilder): TimeDetails {
  const details: TimeDetails = {};
  if (form.has('$order')) {
    const wanted = `some of these words, with spaces between them: ${TIME_VARIABLES.join(' ')}`;
    const order = form.text('$order', wanted).split(' ', TIME_VARIABLES.length + 1);
    if (order.length > TIME_VARIABLES.length || !order.every(isTimeVariable))
      throw form.invalidMember('$order', wanted);
    details.order = order;
  }
  if (form.has('$subnano')) {
    const [numerator, denominator] = fractionParts(form, '$subnano', out).map(BigInt);
    if (numerator <= 0n || numerator >= denominator) throw form.invalidMember('$subnano', 'between 0 and 1');
    details.subnano = { numerator, denominator };
  }
  return details;
}

export function reformOf(form: Form): number | undefined {
  if (!form.has('$reform')) return undefined;
  const isDay = form.json.tape.isInteger(form.take('$reform'));
  return isDay ? form.integer('$reform', 1, LATEST_REFORM) : form.choice('$reform', REFORMS);
}

export function readDate(form: Form, out: TapeBuilder): void {
  const wanted = 'a date such as "2024-01-15"';
  const date = parseDate(form.text('$date', wanted), true);
  if (date === undefined) throw form.invalidMember('$date', wanted);
  if (form.has('$reform')) emitDate(out, date, reformOf(form));
  else out.addText(formatDate(date), Kind.DATE);
}

export function readDecimal(form: Form, out: TapeBuilder): void {
  const wanted = 'a string such as "19.99"';
  const text = form.text('$decimal', wanted);
  if (!isDecimalText(text)) throw form.invalidMember('$decimal', wanted);
  if (form.has('$precision')) emitDecimal(out, text, form.integer('$precision', 0, 2 ** 31 - 1));
  else out.addText(text, Kind.DECIMAL);
}
