// Each value reaches the tape as it would from Marshal, wherever the payload says enough for that.
import { isAscii } from 'node:buffer';
import { Cost } from '../../../core/base/budget.js';
import { quote } from '../../../core/base/errors.js';
import { RubyFlag, rubyRegexpVariant } from '../../../core/base/regexp.js';
import { formatDate, SECONDS_PER_DAY, type Time } from '../../../core/base/time.js';
import type { Context } from '../../../core/format/context.js';
import { applyStringsOption } from '../../../core/format/strings.js';
import type { TapeBuilder } from '../../../core/tape/builder.js';
import type { Input, Span } from '../../../core/tape/input.js';
import { BytesStyle, Kind, StringStyle } from '../../../core/tape/layout.js';
import { civilOfDay, EPOCH_DAY, ITALY } from '../../../core/transform/ruby/calendar.js';
import { emitDateTime } from '../../../core/transform/ruby/date.js';
import { emitTime } from '../../../core/transform/ruby/emit.js';
import { type Fraction, INDIFFERENT_HASH, SAFE_BUFFER } from '../../../core/transform/ruby/parts.js';
import { TIME_WITH_ZONE } from '../../../core/transform/ruby/time-with-zone.js';
import { EXTENSION_TAGS } from '../dialect-reader.js';
import { NestingReader } from '../nesting-reader.js';
import { Tag } from '../wire.js';
import {
  DURATION,
  DURATION_PARTS,
  isRailsType,
  LOADERS,
  RailsType,
  SIGNATURE,
  strHeaderBytes,
  TAGS,
  WORD_BYTES,
} from './wire.js';
import { offsetIn } from './zones.js';

const NANOSECONDS = 1_000_000_000n;
const DAY = BigInt(SECONDS_PER_DAY);
/** Calendar arithmetic is exact up to this many days. */
const MAX_DAYS = 2 ** 45;
/** The first of DURATION_PARTS whose length in seconds never varies. */
const FIRST_FIXED_PART = DURATION_PARTS.indexOf('hours');
const REGEXP_START = /^\(\?([mix]{0,3})(?:-[mix]{0,3})?:/;

class RailsReader extends NestingReader {
  /** Reading a number, which may be an extension but not one with further values. */
  private isInNumber = false;

  protected override readNext(maxLeaves: number): void {
    const { tape } = this;
    // The only object that stays open is a Range.
    const isInRange = this.isInContainer && tape.kind(tape.parent) === Kind.OBJECT;
    if (isInRange) tape.addText(tape.siblings === 3 ? 'begin' : 'end', Kind.SYMBOL);
    super.readNext(isInRange ? 1 : maxLeaves);
  }

  protected readOwn(tag: number): void {
    const length = this.extensionLength(tag);
    const type = this.input.i8();
    if (this.isInNumber && (type < RailsType.INTEGER || type > RailsType.RATIONAL)) throw this.notANumber();
    if (isRailsType(type)) this.enterPayload(type, length);
    else this.readStandard(1, 0);
  }

  protected readPayload(type: RailsType): void {
    const { input, tape } = this;
    const length = input.remaining;
    if (type === RailsType.SYMBOL) {
      const address = input.take(length);
      if (tape.workspace.isUtf8(address, length)) tape.addLeaf(Kind.SYMBOL, address, length);
      else tape.addForeign(Kind.FOREIGN_SYMBOL, address, length, '');
      return;
    }
    tape.workspace.budget.charge(Cost.RARE_VALUE);
    switch (type) {
      case RailsType.INTEGER:
        tape.addInteger(this.bigInteger(input.take(length), length));
        break;
      case RailsType.DECIMAL:
        tape.open(Kind.DUMPED_BYTES);
        tape.addText('BigDecimal', Kind.SYMBOL);
        tape.addLeaf(Kind.BYTES, input.take(length), length, BytesStyle.UNLABELLED);
        tape.close();
        break;
      case RailsType.RATIONAL:
        this.readRational();
        break;
      case RailsType.COMPLEX:
        this.readComplex();
        break;
      case RailsType.DATE_TIME:
        this.readDateTime();
        break;
      case RailsType.DATE:
        tape.addText(formatDate(civilOfDay(this.bounded(-MAX_DAYS, MAX_DAYS), ITALY)), Kind.DATE);
        break;
      case RailsType.TIME:
        tape.addTime(this.time());
        break;
      case RailsType.TIME_WITH_ZONE:
        this.readTimeWithZone();
        break;
      case RailsType.DURATION:
        this.readDuration();
        break;
      case RailsType.RANGE:
        this.openRange();
        break;
      case RailsType.SET:
        this.openCounted(Kind.SET, this.arrayCount('a Set'));
        break;
      case RailsType.PATHNAME:
        this.openNamed(Kind.OBJECT, 'Pathname', 2);
        tape.addText('@path', Kind.SYMBOL);
        this.addRest(false);
        break;
      case RailsType.REGEXP:
        this.readRegexp();
        break;
      case RailsType.INDIFFERENT_HASH:
        if (!isMapTag(input.peek())) throw input.malformed('a HashWithIndifferentAccess is not a map');
        this.openNamed(Kind.SUBCLASS, INDIFFERENT_HASH, 1);
        break;
      case RailsType.SAFE_BUFFER:
        this.openNamed(Kind.SUBCLASS, SAFE_BUFFER, 1);
        this.addRest(true);
        break;
      case RailsType.OBJECT:
        this.openTag(LOADERS[this.bounded(0, LOADERS.length - 1)]);
        this.open(Kind.ARRAY, 2, 0);
        break;
      default:
        this.openTag(TAGS.get(type) as string);
        if (type === RailsType.BINARY_ATTRIBUTE) tape.addLeaf(Kind.BYTES, input.take(length), length);
        else if (type !== RailsType.ACTIVE_RECORD) this.addRest(type === RailsType.IP_ADDRESS);
    }
  }

  /** Opens an object or an annotation that has this many children after the name of its class. */
  private openNamed(kind: Kind, className: string, children: number): void {
    this.open(kind, 1 + children, 0);
    this.tape.addText(className, Kind.SYMBOL);
  }

  private openTag(name: string): void {
    this.open(Kind.TAG, 2, 0);
    this.tape.addText(name);
  }

  /** Appends the rest of the payload as text. */
  private addRest(mayBeStr: boolean): void {
    const { input, tape } = this;
    const { bytes } = tape.workspace;
    input.take((mayBeStr && strHeaderBytes(bytes.subarray(input.base + input.position, input.base + input.end))) || 0);
    const length = input.remaining;
    const address = input.take(length);
    if (tape.workspace.isUtf8(address, length)) tape.addLeaf(Kind.STRING, address, length);
    else tape.addForeign(Kind.FOREIGN_STRING, address, length, 'UTF-8');
  }

  private bigInteger(address: number, length: number): bigint {
    const { input, tape } = this;
    const { bytes } = tape.workspace;
    if (length % WORD_BYTES !== 1 || bytes[address] > 1) throw input.malformed('an Integer is not a sign and words');
    // Reversing the bytes and then each word leaves the highest word first.
    const words = Buffer.from(bytes.subarray(address + 1, address + length))
      .reverse()
      .swap32();
    const magnitude = tape.magnitudeOf(words);
    return bytes[address] === 1 ? -magnitude : magnitude;
  }

  /** Reads an integer, and appends nothing. */
  private integer(): bigint {
    const { input, tape } = this;
    const { length: slot, features } = tape;
    const { valueStart } = input;
    input.beginValue();
    this.readStandard(1, 0);
    const kind = tape.length > slot ? tape.kind(slot) : Kind.NULL;
    const isBig = kind === Kind.EXTENSION && tape.variant(slot) === RailsType.INTEGER;
    if (!isBig && kind !== Kind.INT && kind !== Kind.UINT) throw input.malformed('a part of a value is not an integer');
    const value = isBig ? this.bigInteger(tape.address(slot), tape.byteLength(slot)) : BigInt(tape.integer(slot));
    tape.retract(slot);
    tape.features = features;
    input.valueStart = valueStart;
    return value;
  }

  private bounded(min: number, max: number): number {
    const value = this.integer();
    if (value < min || value > max) throw this.input.malformed(`a part of a value is not from ${min} to ${max}`);
    return Number(value);
  }

  private fraction(): Fraction {
    const numerator = this.integer();
    const denominator = numerator === 0n ? 1n : this.integer();
    if (denominator <= 0n) throw this.input.malformed('a denominator is not positive');
    return { numerator, denominator };
  }

  private readRational(): void {
    const { numerator, denominator } = this.fraction();
    this.tape.addText(`${numerator}/${denominator}`, Kind.RATIONAL);
  }

  /** Appends a number of any class but Complex. */
  private readNumber(): void {
    const { input, tape } = this;
    const { length: slot, depth } = tape;
    const { valueStart } = input;
    input.beginValue();
    this.isInNumber = true;
    super.readNext(1);
    this.isInNumber = false;
    const kind = tape.kind(slot);
    const isNumber =
      tape.isInteger(slot) || kind === Kind.FLOAT || kind === Kind.RATIONAL || kind === Kind.DUMPED_BYTES;
    if (!isNumber || tape.depth > depth) throw this.notANumber();
    input.valueStart = valueStart;
  }

  private notANumber(): Error {
    return this.input.malformed('a part of a value is not a number');
  }

  private readComplex(): void {
    const { tape } = this;
    this.openNamed(Kind.DUMPED_VALUE, 'Complex', 1);
    tape.open(Kind.ARRAY);
    this.readNumber();
    this.readNumber();
    tape.close();
  }

  private time(): Time {
    const seconds = this.checkedSeconds(this.integer());
    const nanoseconds = this.bounded(0, Number(NANOSECONDS) - 1);
    // UTC is stored as the offset 0.
    return { seconds, nanoseconds, offset: this.bounded(1 - SECONDS_PER_DAY, SECONDS_PER_DAY - 1) || undefined };
  }

  private checkedSeconds(seconds: bigint): bigint {
    if (seconds !== BigInt.asIntN(64, seconds)) throw this.input.malformed('a time has more than 64 bits of seconds');
    return seconds;
  }

  private readDateTime(): void {
    const { input, tape } = this;
    const day = this.bounded(-MAX_DAYS, MAX_DAYS);
    const clock = this.bounded(0, 23) * 3600 + this.bounded(0, 59) * 60 + this.bounded(0, 59);
    const { numerator, denominator } = this.fraction();
    const days = this.fraction();
    const offset = (days.numerator * DAY) / days.denominator;
    const isWholeOffset = offset * days.denominator === days.numerator * DAY && offset > -DAY && offset < DAY;
    if (numerator < 0n || numerator >= denominator || !isWholeOffset)
      throw input.malformed('a DateTime has an invalid fraction or offset');
    const nanoseconds = (numerator * NANOSECONDS) / denominator;
    if (nanoseconds * denominator !== numerator * NANOSECONDS) tape.owner.lose('time-precision', tape, tape.length);
    const seconds = BigInt(day - EPOCH_DAY) * DAY + BigInt(clock) - offset;
    emitDateTime(tape, { seconds, nanoseconds: Number(nanoseconds), offset: Number(offset) });
  }

  private readTimeWithZone(): void {
    const { input, tape } = this;
    const utc = { ...this.time(), offset: undefined };
    const zone = this.text('the zone of a time');
    const name = input.shortText(zone);
    const offset = offsetIn(name, utc.seconds, tape.workspace.budget);
    if (offset === undefined) throw input.malformed(`the time zone ${quote(name)} is unknown`);
    this.openNamed(Kind.DUMPED_VALUE, TIME_WITH_ZONE, 1);
    tape.open(Kind.ARRAY);
    emitTime(tape, utc);
    this.addSpan(zone, Kind.STRING);
    emitTime(tape, { ...utc, seconds: this.checkedSeconds(utc.seconds + BigInt(offset)) });
    tape.close();
  }

  private readDuration(): void {
    const { input, tape } = this;
    this.openNamed(Kind.OBJECT, DURATION, 6);
    tape.addText('@value', Kind.SYMBOL);
    this.readNumber();
    if (this.arrayCount('the parts of a Duration') !== DURATION_PARTS.length)
      throw input.malformed(`a Duration does not have ${DURATION_PARTS.length} parts`);
    tape.addText('@parts', Kind.SYMBOL);
    tape.open(Kind.MAP);
    let isVariable = false;
    for (const [index, part] of DURATION_PARTS.entries()) {
      if (this.skipBytes([Tag.NIL])) continue;
      isVariable ||= index < FIRST_FIXED_PART;
      tape.addText(part, Kind.SYMBOL);
      this.readNumber();
    }
    tape.close();
    tape.addText('@variable', Kind.SYMBOL);
    tape.addBoolean(isVariable);
  }

  /** Marshal has `excl` first. It is the last byte here, so it is read ahead. */
  private openRange(): void {
    const { input, tape } = this;
    const last = input.remaining > 0 ? input.bytes[input.end - 1] : Tag.NIL;
    if (last !== Tag.TRUE && last !== Tag.FALSE) throw input.malformed('a Range does not end in a boolean');
    input.end--;
    this.openNamed(Kind.OBJECT, 'Range', 6);
    tape.addText('excl', Kind.SYMBOL);
    tape.addBoolean(last === Tag.TRUE);
  }

  /** The flags come from the group around the source. Ruby fixes the encoding of any source beyond ASCII. */
  private readRegexp(): void {
    const { input, tape } = this;
    const text: Span = { length: input.remaining, address: input.takeUtf8(input.remaining) };
    const { bytes } = tape.workspace;
    const group = input.bytes[input.end - 1] === ')'.charCodeAt(0) ? REGEXP_START.exec(input.shortText(text)) : null;
    if (group === null) throw input.malformed('a Regexp is not of the form (?i-mx:source)');
    const address = text.address + group[0].length;
    const length = text.length - group[0].length - 1;
    const ascii = isAscii(bytes.subarray(address, address + length));
    this.open(Kind.REGEXP, 1, (rubyRegexpVariant(group[1]) ?? 0) | (ascii ? 0 : RubyFlag.FIXED_ENCODING));
    tape.addLeaf(Kind.STRING, address, length, ascii ? StringStyle.US_ASCII : StringStyle.UTF_8);
  }
}

function isMapTag(tag: number): boolean {
  return (tag >= Tag.FIXMAP && tag < Tag.FIXARRAY) || tag === Tag.MAP_16 || tag === Tag.MAP_32;
}

export function read(input: Input, tape: TapeBuilder, context: Context): void {
  const root = tape.length;
  input.beginValue();
  if (SIGNATURE.some((byte) => input.u8() !== byte))
    throw input.malformed('the signature of ActiveSupport::MessagePack, cc 80, is missing');
  new RailsReader(input, tape, EXTENSION_TAGS, { keepsInvalidText: true }).read();
  applyStringsOption(tape, root, context);
}
