import { Cost } from '../../../core/base/budget.js';
import { MIN_UINT } from '../../../core/base/integers.js';
import { integerBytes, parseInteger } from '../../../core/base/long-integers.js';
import { regexpLetters } from '../../../core/base/regexp.js';
import { SECONDS_PER_DAY, type Time } from '../../../core/base/time.js';
import type { Context } from '../../../core/format/context.js';
import { Kind } from '../../../core/tape/layout.js';
import type { Output } from '../../../core/tape/output.js';
import type { Tape } from '../../../core/tape/tape.js';
import { EPOCH_DAY } from '../../../core/transform/ruby/calendar.js';
import { recogniseDateTime } from '../../../core/transform/ruby/date.js';
import { decimalDump, inLowestTerms } from '../../../core/transform/ruby/numbers.js';
import { floorDivide, SAFE_BUFFER } from '../../../core/transform/ruby/parts.js';
import { TIME_WITH_ZONE } from '../../../core/transform/ruby/time-with-zone.js';
import { DialectWriter } from '../dialect-writer.js';
import { Tag } from '../wire.js';
import { DURATION_FIELDS, fieldsOf, julianDayOf, RANGE_FIELDS, typeOfTag } from './holds.js';
import { DURATION_PARTS, LOADERS, RailsType, SIGNATURE, WORD_BYTES } from './wire.js';

const REGEXP_LETTERS = [...'mix'];
const DAY = BigInt(SECONDS_PER_DAY);

class RailsWriter extends DialectWriter {
  protected writeOwn(slot: number): number {
    const { tape, output } = this;
    const kind = tape.kind(slot);
    if (kind !== Kind.SYMBOL) tape.workspace.budget.charge(Cost.RARE_VALUE);
    switch (kind) {
      case Kind.SYMBOL:
        this.writeLeafPayload(RailsType.SYMBOL, slot);
        break;
      case Kind.BIG_INTEGER:
        this.writeAnyInteger(BigInt(tape.integer(slot)));
        break;
      case Kind.DECIMAL: {
        const dump = decimalDump(tape.text(slot, 'latin1'));
        this.header(RailsType.DECIMAL, dump.length);
        output.text(dump);
        break;
      }
      case Kind.RATIONAL:
        this.extension(RailsType.RATIONAL, () => this.writeFraction(tape.text(slot, 'latin1').split('/')));
        break;
      case Kind.DATE:
        this.extension(RailsType.DATE, () => this.writeInteger(julianDayOf(tape, slot) as number));
        break;
      case Kind.TIME:
        this.extension(RailsType.TIME, () => this.writeTime(tape.time(slot)));
        break;
      case Kind.REGEXP:
        this.extension(RailsType.REGEXP, () => this.writeRegexp(slot));
        break;
      case Kind.SET:
        this.enter(slot, undefined, this.beginExtension(RailsType.SET));
        this.writeArrayHeader(tape.count(slot));
        return slot + 1;
      case Kind.TAG:
        return this.writeTagged(slot);
      default:
        return this.writeObject(slot);
    }
    return tape.after(slot);
  }

  /** Only a Range has its fields written in passing. */
  protected override beginField(_range: number, name: number): boolean {
    return !this.tape.textIs(name, 'excl');
  }

  private writeObject(slot: number): number {
    const { tape } = this;
    const is = (className: string): boolean => tape.textIs(slot + 1, className);
    if (is(SAFE_BUFFER)) {
      this.writeLeafPayload(RailsType.SAFE_BUFFER, slot + 2);
    } else if (tape.kind(slot) === Kind.SUBCLASS) {
      this.enter(slot, undefined, this.beginExtension(RailsType.INDIFFERENT_HASH));
      return slot + 2;
    } else if (is(TIME_WITH_ZONE)) {
      this.extension(RailsType.TIME_WITH_ZONE, () => {
        this.writeTime({ ...tape.time(slot + 3), offset: 0 });
        this.writeLeafText(slot + 4);
      });
    } else if (is('DateTime')) {
      this.extension(RailsType.DATE_TIME, () => this.writeDateTime(recogniseDateTime(tape, slot)?.time as Time));
    } else if (is('Complex')) {
      this.enter(slot, undefined, this.beginExtension(RailsType.COMPLEX));
      return slot + 3;
    } else if (is('Pathname')) {
      this.writeLeafPayload(RailsType.PATHNAME, slot + 3);
    } else if (is('Range')) {
      this.beginRange(slot);
      return slot + 2;
    } else {
      this.extension(RailsType.DURATION, () => this.writeDuration(slot));
    }
    return tape.after(slot);
  }

  private writeTagged(slot: number): number {
    const { tape } = this;
    const type = typeOfTag(tape, slot) as RailsType;
    if (type !== RailsType.OBJECT && type !== RailsType.ACTIVE_RECORD && type !== RailsType.IP_ADDRESS) {
      this.writeLeafPayload(type, slot + 2);
      return slot + 3;
    }
    this.enter(slot, undefined, this.beginExtension(type));
    if (type !== RailsType.OBJECT) return slot + 2;
    this.writeInteger(LOADERS.indexOf(tape.text(slot + 1)));
    return slot + 3;
  }

  private beginRange(range: number): void {
    const excludes = this.tape.kind(fieldsOf(this.tape, range, RANGE_FIELDS)[0] as number) === Kind.TRUE;
    const end = this.beginExtension(RailsType.RANGE);
    this.enter(range, range + 2, () => {
      this.output.u8(excludes ? Tag.TRUE : Tag.FALSE);
      end();
    });
  }

  private writeDuration(slot: number): void {
    const { tape } = this;
    const [value, parts] = fieldsOf(tape, slot, DURATION_FIELDS) as number[];
    const keys = tape.children(parts).filter((_, index) => index % 2 === 0);
    this.writeFrom(value, value + 1);
    this.writeArrayHeader(DURATION_PARTS.length);
    for (const part of DURATION_PARTS) {
      const key = keys.find((each) => tape.textIs(each, part));
      if (key === undefined) this.output.u8(Tag.NIL);
      else this.writeFrom(key + 1, key + 2);
    }
  }

  private writeTime({ seconds, nanoseconds, offset = 0 }: Time): void {
    for (const part of [seconds, nanoseconds, offset]) this.writeInteger(part);
  }

  private writeDateTime({ seconds, nanoseconds, offset = 0 }: Time): void {
    const local = seconds + BigInt(offset);
    const day = floorDivide(local, DAY);
    const clock = Number(local - day * DAY);
    const parts = [Number(day) + EPOCH_DAY, Math.floor(clock / 3600), Math.floor(clock / 60) % 60, clock % 60];
    for (const part of parts) this.writeInteger(part);
    this.writeFraction(inLowestTerms([String(nanoseconds), '1000000000']));
    this.writeFraction(inLowestTerms([String(offset), String(DAY)]));
  }

  private writeFraction(terms: readonly string[]): void {
    for (const term of terms[0] === '0' ? ['0'] : terms) this.writeAnyInteger(parseInteger(term, this.tape));
  }

  private writeAnyInteger(value: bigint): void {
    const { output } = this;
    if (value === BigInt.asIntN(64, value)) {
      this.writeInteger(value);
    } else if (value >= MIN_UINT && value === BigInt.asUintN(64, value)) {
      output.u8(Tag.UINT_64);
      output.u64(value);
    } else {
      const words = integerBytes(value < 0n ? -value : value, WORD_BYTES);
      this.header(RailsType.INTEGER, 1 + words.length);
      output.u8(value < 0n ? 1 : 0);
      output.data(words.reverse().swap32());
    }
  }

  private writeRegexp(slot: number): void {
    const { tape, output } = this;
    const on = regexpLetters(tape.variant(slot));
    const off = REGEXP_LETTERS.filter((letter) => !on.includes(letter)).join('');
    output.text(`(?${on}${off === '' ? '' : '-'}${off}:`);
    output.copy(tape.address(slot + 1), tape.byteLength(slot + 1));
    output.text(')');
  }

  private writeLeafPayload(type: RailsType, leaf: number): void {
    this.header(type, this.tape.byteLength(leaf));
    this.output.copy(this.tape.address(leaf), this.tape.byteLength(leaf));
  }

  private extension(type: RailsType, writePayload: () => void): void {
    const end = this.beginExtension(type);
    writePayload();
    end();
  }
}

export function write(tape: Tape, root: number, output: Output, context: Context): void {
  for (const byte of SIGNATURE) output.u8(byte);
  new RailsWriter(tape, output, context).write(root);
}
