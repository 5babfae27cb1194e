// The values of scalars: how all but numbers are parsed, and how each goes onto the tape.
import { isAscii } from 'node:buffer';
import { formatDecimalPlainly, parseDecimal } from '../../core/base/decimal.js';
import type { LossName } from '../../core/base/losses.js';
import { RubyFlag, rubyRegexpVariant } from '../../core/base/regexp.js';
import { parseDate, parseTime, type Time } from '../../core/base/time.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { Kind, StringStyle } from '../../core/tape/layout.js';

/** Two leaves are the same value if and only if their kinds, texts and times are equal. The text of BYTES is base64. */
export interface Leaf {
  /** Integers of any size have the kind INT here. */
  readonly kind: Kind;
  readonly text: string;
  readonly variant?: number;
  readonly time?: Time;
  readonly loss?: LossName;
}

export const NULL: Leaf = { kind: Kind.NULL, text: '' };
const TRUE: Leaf = { kind: Kind.TRUE, text: '' };
const FALSE: Leaf = { kind: Kind.FALSE, text: '' };

const SURROGATE = /[\ud800-\udfff]/;
const TIMESTAMP =
  /^(\d{4})-(\d\d?)-(\d\d?)(?:[Tt]|[ \t]+)(\d\d?)(:\d\d:\d\d)(?:\.(\d*))?(?:[ \t]*(?:Z|([-+])(\d\d?)(?::?(\d\d))?))?$/;

function twoDigits(digits: string): string {
  return digits.padStart(2, '0');
}

export function wordLeaf(meaning: boolean | null | undefined): Leaf | undefined {
  if (meaning === undefined) return undefined;
  return meaning === null ? NULL : meaning ? TRUE : FALSE;
}

export function textLeaf(kind: Kind, text: string, variant?: number): Leaf {
  const wellFormed = SURROGATE.test(text) ? text.replace(/\p{Surrogate}/gu, '\ufffd') : text;
  return { kind, text: wellFormed, variant, loss: wellFormed === text ? undefined : 'lone-surrogate' };
}

export function timeLeaf(time: Time, loss?: LossName): Leaf {
  return { kind: Kind.TIME, text: '', time, loss };
}

/** `text` is a year, a month and a day between dashes. */
export function date(text: string): Leaf | undefined {
  const padded = text.length === 'YYYY-MM-DD'.length ? text : text.split('-').map(twoDigits).join('-');
  return parseDate(padded) && { kind: Kind.DATE, text: padded };
}

export function timestamp(text: string): Leaf | undefined {
  // Most times are already in the form of RFC 3339.
  const usual = text[4] === '-' && text.at(-1) === 'Z' ? parseTime(text) : undefined;
  if (usual !== undefined) return timeLeaf(usual);
  const match = TIMESTAMP.exec(text);
  if (match === null) return undefined;
  const [, year, month, day, hour, rest, fraction = '', sign, zoneHour, zoneMinute = '00'] = match;
  const zone = sign === undefined ? 'Z' : `${sign}${twoDigits(zoneHour)}:${zoneMinute}`;
  const clock = `${twoDigits(hour)}${rest}.${fraction.slice(0, 9) || '0'}`;
  const time = parseTime(`${year}-${twoDigits(month)}-${twoDigits(day)}T${clock}${zone}`);
  return time && timeLeaf(time, /[1-9]/.test(fraction.slice(9)) ? 'time-precision' : undefined);
}

/** `18:0.1999e2`: a precision, then the number. */
export function bigDecimal(dump: string): Leaf | undefined {
  const text = dump.slice(dump.indexOf(':') + 1);
  if (/^(NaN|-?Infinity)$/.test(text)) return { kind: Kind.DECIMAL, text };
  const parts = parseDecimal(text);
  return parts && { kind: Kind.DECIMAL, text: formatDecimalPlainly(parts) };
}

export function rational(text: string): Leaf | undefined {
  return /^(0|-?[1-9]\d*)\/[1-9]\d*$/.test(text) ? { kind: Kind.RATIONAL, text } : undefined;
}

export function regexp(text: string): Leaf | undefined {
  const slash = text.lastIndexOf('/');
  const variant = text.startsWith('/') && slash > 0 ? rubyRegexpVariant(text.slice(slash + 1)) : undefined;
  return variant === undefined ? undefined : textLeaf(Kind.REGEXP, text, variant);
}

export function binary(text: string): Leaf | undefined {
  const digits = text.replace(/\s+/g, '').replace(/={1,2}$/, '');
  return /[^A-Za-z\d+/]/.test(digits) || digits.length % 4 === 1 ? undefined : { kind: Kind.BYTES, text: digits };
}

function addRegexp(source: Buffer, flags: number, tape: TapeBuilder): void {
  const ascii = isAscii(source);
  tape.open(Kind.REGEXP, ascii ? flags : flags | RubyFlag.FIXED_ENCODING);
  tape.addData(source, Kind.STRING, ascii ? StringStyle.US_ASCII : StringStyle.UTF_8);
  tape.close();
}

export function addLeaf({ kind, text, variant, time, loss }: Leaf, tape: TapeBuilder): void {
  if (loss !== undefined) tape.owner.lose(loss, tape, tape.length);
  if (kind <= Kind.TRUE) tape.push(kind, 0, 0, 0);
  else if (kind === Kind.INT) tape.addIntegerText(text);
  else if (kind === Kind.FLOAT) tape.addFloat(Number(text));
  else if (time !== undefined) tape.addTime(time);
  else if (kind === Kind.BYTES) tape.addData(Buffer.from(text, 'base64'));
  else if (kind === Kind.REGEXP) addRegexp(Buffer.from(text.slice(1, text.lastIndexOf('/'))), variant ?? 0, tape);
  else tape.addText(text, kind, variant);
}
