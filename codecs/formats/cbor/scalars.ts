// The scalars that CBOR writes as a tag and its content. Most have several encodings. If the input's encoding is not
// the writer's default, the reader keeps it as a spelling. The writer parses that spelling again before using it, to
// check that it still matches the value.
import { Cost } from '../../core/base/budget.js';
import { formatDecimal, parseDecimal } from '../../core/base/decimal.js';
import { DIGITS_PER_BYTE, integerBytes, parseInteger } from '../../core/base/long-integers.js';
import {
  civilFromDays,
  daysFromCivil,
  formatDate,
  formatTime,
  parseDate,
  parseTime,
  SECONDS_PER_DAY,
  type Time,
} from '../../core/base/time.js';
import { Kind } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';
import { fromHalf } from './half.js';
import { type Lookahead, writeHead } from './heads.js';
import { Info, MAX_ARGUMENT, Major, Special, Tag } from './wire.js';

export type Scalar =
  | { readonly kind: Kind.TIME; readonly time: Time; readonly rounded?: boolean }
  /** The text is as on the tape. A bignum counts as BIG_INTEGER however small it is. */
  | { readonly kind: Kind.BIG_INTEGER | Kind.DATE | Kind.DECIMAL | Kind.RATIONAL; readonly text: string };

/** Receives a lower bound on an integer's decimal digits before they are computed, and may throw. */
export type DigitCheck = (digits: number) => void;

/** The price of reading or writing one, apart from any long integer in it. Two bytes of input can ask for it. */
export const SCALAR_STEPS = Cost.RARE_VALUE;

export const SCALAR_TAGS: readonly number[] = [
  Tag.TIME_TEXT,
  Tag.TIME_SECONDS,
  Tag.BIGNUM,
  Tag.NEGATIVE_BIGNUM,
  Tag.DECIMAL,
  Tag.RATIONAL,
  Tag.DATE_DAYS,
  Tag.DATE_TEXT,
];

/** RFC 3339 has the years 0000 to 9999. */
const FIRST_DAY = daysFromCivil({ year: 0, month: 1, day: 1 });
const LAST_DAY = daysFromCivil({ year: 9999, month: 12, day: 31 });
const MAX_TIME_TEXT_BYTES = 64;
/** The tape's decimals have exponents of up to 15 digits. */
const EXPONENT_BOUND = 10n ** 15n;
const NANOSECONDS = 1_000_000_000n;

function isRfc3339Day(day: number): boolean {
  return day >= FIRST_DAY && day <= LAST_DAY;
}

function isWholeUtc({ nanoseconds, offset }: Time): boolean {
  return nanoseconds === 0 && offset === undefined;
}

/** Whether CBOR has an encoding for this scalar. */
export function isWritable(scalar: Scalar): boolean {
  if (scalar.kind === Kind.TIME) {
    const { seconds, offset = 0 } = scalar.time;
    return isWholeUtc(scalar.time) || isRfc3339Day(Math.floor((Number(seconds) + offset) / SECONDS_PER_DAY));
  }
  if (scalar.kind === Kind.DATE) return /^\d{4}-/.test(scalar.text) && parseDate(scalar.text) !== undefined;
  if (scalar.kind !== Kind.DECIMAL) return true;
  const parts = parseDecimal(scalar.text);
  return parts !== undefined && !(parts.negative && parts.digits === '0') && Math.abs(parts.exponent) < EXPONENT_BOUND;
}

export function scalarAt(tape: Tape, slot: number): Scalar | undefined {
  const kind = tape.kind(slot);
  if (kind === Kind.TIME) return { kind, time: tape.time(slot) };
  if (tape.isInteger(slot)) return { kind: Kind.BIG_INTEGER, text: tape.integerText(slot) };
  const isText = kind === Kind.DATE || kind === Kind.DECIMAL || kind === Kind.RATIONAL;
  return isText ? { kind, text: tape.text(slot, 'latin1') } : undefined;
}

export function isSameScalar(one: Scalar, other: Scalar): boolean {
  const textOf = (scalar: Scalar): string => (scalar.kind === Kind.TIME ? formatTime(scalar.time) : scalar.text);
  return one.kind === other.kind && textOf(one) === textOf(other);
}

/**
 * Reads the content of a tag. Returns undefined if it is not a scalar's tag, or the tape cannot represent the content.
 */
export function readScalar(tag: number, ahead: Lookahead, check: DigitCheck): Scalar | undefined {
  const scalar = readContent(tag, ahead, check);
  return scalar !== undefined && isWritable(scalar) ? scalar : undefined;
}

function readContent(tag: number, ahead: Lookahead, check: DigitCheck): Scalar | undefined {
  switch (tag) {
    case Tag.TIME_TEXT: {
      const time = parseTime(readShortText(ahead));
      return time === undefined || (time.offset ?? 0) % 60 !== 0 ? undefined : { kind: Kind.TIME, time };
    }
    case Tag.TIME_SECONDS:
      return readSeconds(ahead);
    case Tag.BIGNUM:
    case Tag.NEGATIVE_BIGNUM: {
      const value = readBignum(tag, ahead, check);
      return value === undefined ? undefined : { kind: Kind.BIG_INTEGER, text: String(value) };
    }
    case Tag.DECIMAL: {
      const pair = readPair(ahead, check);
      if (pair === undefined || pair[0] <= -EXPONENT_BOUND || pair[0] >= EXPONENT_BOUND) return undefined;
      const negative = pair[1] < 0n;
      const digits = String(negative ? -pair[1] : pair[1]);
      return { kind: Kind.DECIMAL, text: formatDecimal({ negative, digits, exponent: Number(pair[0]) }) };
    }
    case Tag.RATIONAL: {
      const pair = readPair(ahead, check);
      return pair === undefined || pair[1] <= 0n ? undefined : { kind: Kind.RATIONAL, text: pair.join('/') };
    }
    case Tag.DATE_DAYS: {
      const day = Number(ahead.integer());
      return isRfc3339Day(day) ? { kind: Kind.DATE, text: formatDate(civilFromDays(day)) } : undefined;
    }
    case Tag.DATE_TEXT:
      return { kind: Kind.DATE, text: readShortText(ahead) };
    default:
      return undefined;
  }
}

function readShortText(ahead: Lookahead): string {
  const text = ahead.string(Major.TEXT);
  return text === undefined || text.length > MAX_TIME_TEXT_BYTES ? '' : text.toString('latin1');
}

export function readFloat(ahead: Lookahead): number | undefined {
  if (ahead.skip(Special.DOUBLE)) return ahead.take(8)?.readDoubleBE();
  if (ahead.skip(Special.SINGLE)) return ahead.take(4)?.readFloatBE();
  const bits = ahead.skip(Special.HALF) ? ahead.take(2)?.readUInt16BE() : undefined;
  return bits === undefined ? undefined : fromHalf(bits);
}

function readSeconds(ahead: Lookahead): Scalar | undefined {
  let seconds = ahead.integer();
  let nanoseconds = 0n;
  let rounded = false;
  if (seconds === undefined) {
    const float = readFloat(ahead);
    if (float === undefined || !(Math.abs(float) < 2 ** 63)) return undefined;
    // Assume that the producer meant the shortest decimal that round-trips to this float.
    const shortest = String(float);
    const text = /^-?\d+\.\d{1,9}$/.test(shortest) ? shortest : float.toFixed(9);
    const [whole, fraction] = text.split('.');
    const total = BigInt(whole + fraction.padEnd(9, '0'));
    nanoseconds = ((total % NANOSECONDS) + NANOSECONDS) % NANOSECONDS;
    seconds = (total - nanoseconds) / NANOSECONDS;
    rounded = Number(text) !== float;
  }
  if (seconds !== BigInt.asIntN(64, seconds)) return undefined;
  return { kind: Kind.TIME, time: { seconds, nanoseconds: Number(nanoseconds), offset: undefined }, rounded };
}

function readBignum(tag: number, ahead: Lookahead, check: DigitCheck): bigint | undefined {
  const bytes = ahead.string(Major.BYTES);
  if (bytes === undefined) return undefined;
  const first = bytes.findIndex((byte) => byte !== 0);
  if (first >= 0) check((bytes.length - first - 1) * DIGITS_PER_BYTE);
  const magnitude = first < 0 ? 0n : BigInt(`0x${bytes.toString('hex', first)}`);
  return tag === Tag.BIGNUM ? magnitude : ~magnitude;
}

function readAnyInteger(ahead: Lookahead, check: DigitCheck): bigint | undefined {
  if (ahead.skip(Major.TAG | Tag.BIGNUM)) return readBignum(Tag.BIGNUM, ahead, check);
  if (ahead.skip(Major.TAG | Tag.NEGATIVE_BIGNUM)) return readBignum(Tag.NEGATIVE_BIGNUM, ahead, check);
  return ahead.integer();
}

function readPair(ahead: Lookahead, check: DigitCheck): [bigint, bigint] | undefined {
  const indefinite = ahead.skip(Major.ARRAY | Info.INDEFINITE);
  if (!indefinite && ahead.head(Major.ARRAY) !== 2n) return undefined;
  const first = readAnyInteger(ahead, check);
  const second = first === undefined ? undefined : readAnyInteger(ahead, check);
  if (first === undefined || second === undefined || (indefinite && !ahead.skip(Special.BREAK))) return undefined;
  return [first, second];
}

export function writeInteger(output: Output, value: bigint): void {
  const negative = value < 0n;
  const argument = negative ? ~value : value;
  if (argument <= MAX_ARGUMENT) {
    writeHead(output, negative ? Major.NEGATIVE : Major.UNSIGNED, argument);
    return;
  }
  const bytes = integerBytes(argument);
  writeHead(output, Major.TAG, negative ? Tag.NEGATIVE_BIGNUM : Tag.BIGNUM);
  writeHead(output, Major.BYTES, bytes.length);
  output.data(bytes);
}

function writeTaggedText(output: Output, tag: Tag, ascii: string): void {
  writeHead(output, Major.TAG, tag);
  writeHead(output, Major.TEXT, ascii.length);
  output.text(ascii);
}

/** Writes the default encoding of a scalar, which must satisfy `isWritable`. */
export function writeScalar(output: Output, scalar: Scalar, check: DigitCheck): void {
  if (scalar.kind === Kind.TIME && isWholeUtc(scalar.time)) {
    writeHead(output, Major.TAG, Tag.TIME_SECONDS);
    writeInteger(output, scalar.time.seconds);
  } else if (scalar.kind === Kind.TIME) {
    // A float of seconds would lose digits, and has no offset.
    writeTaggedText(output, Tag.TIME_TEXT, formatTime(scalar.time));
  } else if (scalar.kind === Kind.DATE) {
    writeTaggedText(output, Tag.DATE_TEXT, scalar.text);
  } else {
    const parts = scalar.kind === Kind.DECIMAL ? parseDecimal(scalar.text) : undefined;
    const integers =
      parts === undefined
        ? scalar.text.split('/')
        : [`${parts.exponent}`, `${parts.negative ? '-' : ''}${parts.digits}`];
    if (scalar.kind !== Kind.BIG_INTEGER) {
      writeHead(output, Major.TAG, scalar.kind === Kind.DECIMAL ? Tag.DECIMAL : Tag.RATIONAL);
      writeHead(output, Major.ARRAY, 2);
    }
    for (const text of integers) {
      check(text.length - (text.startsWith('-') ? 1 : 0));
      writeInteger(output, parseInteger(text, output));
    }
  }
}
