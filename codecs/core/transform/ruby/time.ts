// Ruby's Time. The payload is two little-endian words whose fields are in UTC:
//
//   word 1   bit 31 set, 30 UTC mode, 29-14 year - 1900, 13-10 month - 1, 9-5 day, 4-0 hour
//   word 2   31-26 minute, 25-20 second, 19-0 microsecond
//
// A year outside that range is clamped, and the words are followed by a length and the distance to the real year.
// Nanoseconds, offset and zone are in instance variables whose names have no `@`.
import type { LossName } from '../../base/losses.js';
import { civilFromDays, daysFromCivil, SECONDS_PER_DAY, splitSeconds, type Time } from '../../base/time.js';
import type { TapeBuilder } from '../../tape/builder.js';
import { BytesStyle, Kind, StringStyle } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';
import { bigintAt, fractionAt, fractionOf, isString, numberAt, partAt, pickFields } from './parts.js';
import type { RubyTime } from './value.js';

/** A Time's instance variables, in the order in which a newly started Ruby process writes them. */
export const TIME_VARIABLES = ['nano_num', 'nano_den', 'submicro', 'offset', 'zone'] as const;
export type TimeVariable = (typeof TIME_VARIABLES)[number];

interface EmitTimeOptions {
  /** The zone's name, in ASCII. Default: "UTC" for a time without an offset, and otherwise nil. */
  readonly zone?: string;
  /**
   * The order of the variables. A Ruby process that has already used one of their names writes them in a different
   * order. Variables that are not listed come last.
   */
  readonly order?: readonly TimeVariable[];
}

/** The last two fields are written by Rails on Ruby 1.8. */
const FIELDS = [...TIME_VARIABLES, 'year', '@_zone', '@marshal_with_utc_coercion'];
const PAYLOAD_BYTES = 8;
const FIRST_YEAR = 1900;
const LAST_YEAR = FIRST_YEAR + 0xffff;
const HAS_FIELDS = 1 << 31;
const UTC_MODE = 1 << 30;
/** Marshal's one-byte form of a length is the length plus this. */
const LENGTH_BIAS = 5;
/** A distance of five bytes covers more years than 64 bits of seconds do. */
const MAX_DISTANCE_BYTES = 5;

interface Payload {
  readonly seconds: bigint;
  readonly microseconds: number;
  readonly isUtc: boolean;
}

function yearOf(tape: Tape, payload: number, field: number): number | undefined {
  const length = tape.byteLength(payload) - PAYLOAD_BYTES - 1;
  if (length < 0) return FIRST_YEAR + field;
  const { bytes } = tape.workspace;
  const at = tape.address(payload) + PAYLOAD_BYTES;
  if (length < 1 || length > MAX_DISTANCE_BYTES || bytes[at] !== length + LENGTH_BIAS) return undefined;
  return FIRST_YEAR + field + (field === 0 ? -1 : 1) * bytes.readUIntLE(at + 1, length);
}

function readPayload(tape: Tape, payload: number, yearSlot: number | undefined): Payload | undefined {
  if (tape.byteLength(payload) < PAYLOAD_BYTES) return undefined;
  const { view } = tape.workspace;
  const high = view.getUint32(tape.address(payload), true);
  const low = view.getUint32(tape.address(payload) + 4, true);
  // The oldest layout: Unix seconds and microseconds.
  if (!(high & HAS_FIELDS)) return { seconds: BigInt(high), microseconds: low, isUtc: false };

  const year = yearSlot === undefined ? yearOf(tape, payload, (high >> 14) & 0xffff) : numberAt(tape, yearSlot);
  const [month, day, hour] = [((high >> 10) & 0xf) + 1, (high >> 5) & 0x1f, high & 0x1f];
  const [minute, second] = [low >>> 26, (low >> 20) & 0x3f];
  if (year === undefined || Math.abs(year) > 256 ** MAX_DISTANCE_BYTES) return undefined;
  const days = daysFromCivil({ year, month, day });
  if (month > 12 || civilFromDays(days).day !== day || hour > 23 || minute > 59 || second > 59) return undefined;
  const seconds = BigInt(days) * BigInt(SECONDS_PER_DAY) + BigInt(hour * 3600 + minute * 60 + second);
  return { seconds, microseconds: low & 0xfffff, isUtc: (high & UTC_MODE) !== 0 };
}

/**
 * Returns the nanoseconds within the microsecond, plus 0.5 if there is a fraction of a nanosecond. Returns NaN if the
 * variables are invalid.
 */
function nanosecondsOf(tape: Tape, [numerator, denominator, submicro]: readonly (number | undefined)[]): number {
  if (numerator !== undefined && denominator !== undefined) {
    const part = fractionOf(bigintAt(tape, numerator), bigintAt(tape, denominator));
    if (part === undefined || part.numerator < 0n) return Number.NaN;
    return Number(part.numerator / part.denominator) + (part.numerator % part.denominator === 0n ? 0 : 0.5);
  }
  if (numerator !== denominator) return Number.NaN;
  if (submicro === undefined) return 0;
  const digits = partAt(tape, submicro);
  const text = isString(tape, digits) && tape.byteLength(digits) <= 2 ? tape.text(digits, 'hex').padEnd(4, '0') : '';
  return /^\d{3}0$/.test(text) ? Number(text) / 10 : Number.NaN;
}

/** `dump` is a DUMPED_BYTES of the class Time. The VARIABLES around it, if any, are part of the value. */
export function recogniseTime(tape: Tape, dump: number): RubyTime | undefined {
  const hasVariables = dump > 0 && tape.kind(dump - 1) === Kind.VARIABLES;
  const fields = hasVariables ? pickFields(tape, dump - 1, FIELDS) : { values: [], hasOthers: false };
  if (fields === undefined) return undefined;
  const [, , , offsetSlot, zoneSlot, yearSlot, railsZone, coercion] = fields.values;
  const payload = readPayload(tape, dump + 2, yearSlot);
  const extraNanoseconds = nanosecondsOf(tape, fields.values);
  if (payload === undefined || payload.microseconds > 999_999 || !(extraNanoseconds < 1000)) return undefined;
  if (payload.seconds !== BigInt.asIntN(64, payload.seconds)) return undefined;

  const dropped: LossName[] = fields.hasOthers ? ['variables-dropped'] : [];
  if (!Number.isInteger(extraNanoseconds)) dropped.push('time-precision');
  let offset: number | undefined;
  const isUtc = payload.isUtc || (coercion !== undefined && tape.kind(coercion) === Kind.TRUE);
  if (!isUtc && offsetSlot !== undefined) {
    offset = numberAt(tape, offsetSlot);
    if (offset === undefined ? !fractionAt(tape, offsetSlot) : Math.abs(offset) >= SECONDS_PER_DAY) return undefined;
    if (offset === undefined) dropped.push('time-offset-dropped');
  }
  const named = zoneSlot ?? railsZone;
  const zone = named === undefined || tape.kind(partAt(tape, named)) === Kind.NULL ? undefined : partAt(tape, named);
  if (zone !== undefined && !isString(tape, zone)) return undefined;
  const time = {
    seconds: payload.seconds,
    nanoseconds: payload.microseconds * 1000 + Math.floor(extraNanoseconds),
    offset,
  };
  return { kind: Kind.TIME, time, zone, hasZoneName: zone !== undefined && !tape.textIs(zone, 'UTC'), dropped };
}

function payloadOf({ seconds, nanoseconds, offset }: Time): Buffer {
  const { date, secondOfDay } = splitSeconds(seconds);
  const year = Math.min(Math.max(date.year, FIRST_YEAR), LAST_YEAR);
  const distance = Math.abs(date.year - year);
  const length = distance === 0 ? 0 : Math.ceil(distance.toString(16).length / 2);
  const payload = Buffer.allocUnsafe(PAYLOAD_BYTES + (length === 0 ? 0 : 1 + length));
  const calendar = ((year - FIRST_YEAR) << 14) | ((date.month - 1) << 10) | (date.day << 5);
  const clock = ((Math.floor(secondOfDay / 60) % 60) << 26) | ((secondOfDay % 60) << 20);
  payload.writeInt32LE(HAS_FIELDS | (offset === undefined ? UTC_MODE : 0) | calendar | Math.floor(secondOfDay / 3600));
  payload.writeInt32LE(clock | Math.floor(nanoseconds / 1000), 4);
  if (length > 0) {
    payload[PAYLOAD_BYTES] = length + LENGTH_BIAS;
    payload.writeUIntLE(distance, PAYLOAD_BYTES + 1, length);
  }
  return payload;
}

/** Packs three decimal digits, one in each nibble. A trailing zero byte is omitted. */
function submicroOf(nanoseconds: number): Buffer {
  return Buffer.from(`${String(nanoseconds).padStart(3, '0')}0`.replace(/00$/, ''), 'hex');
}

export function emitTime(out: TapeBuilder, time: Time, { zone, order }: EmitTimeOptions = {}): void {
  const { offset } = time;
  const extraNanoseconds = time.nanoseconds % 1000;
  const zoneName = zone ?? (offset === undefined ? 'UTC' : undefined);
  out.open(Kind.VARIABLES);
  out.open(Kind.DUMPED_BYTES);
  out.addText('Time', Kind.SYMBOL);
  out.addData(payloadOf(time), Kind.BYTES, BytesStyle.UNLABELLED);
  out.close();
  for (const name of order === undefined ? TIME_VARIABLES : new Set([...order, ...TIME_VARIABLES])) {
    if (name === 'offset' ? offset === undefined : name !== 'zone' && extraNanoseconds === 0) continue;
    out.addText(name, Kind.SYMBOL);
    if (name === 'nano_num') out.addInteger(extraNanoseconds);
    else if (name === 'nano_den') out.addInteger(1);
    else if (name === 'submicro') out.addData(submicroOf(extraNanoseconds), Kind.BYTES, BytesStyle.UNLABELLED);
    else if (name === 'offset') out.addInteger(offset ?? 0);
    else if (zoneName === undefined) out.addNull();
    else out.addText(zoneName, Kind.STRING, StringStyle.US_ASCII);
  }
  out.close();
}
