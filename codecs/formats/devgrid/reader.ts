import { Cost } from '../../core/base/budget.js';
import { quote } from '../../core/base/errors.js';
import { jsRegexpVariant } from '../../core/base/regexp.js';
import { fitsDate, timeFromMilliseconds } from '../../core/base/time.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input, Span } from '../../core/tape/input.js';
import { ErrorClass, IntegerStyle, Kind, MapStyle } from '../../core/tape/layout.js';
import { EXTENSION_TAGS } from '../msgpack/dialect-reader.js';
import { NestingReader } from '../msgpack/nesting-reader.js';
import { Tag } from '../msgpack/wire.js';
import { DevgridType, ERROR_CLASSES, isApplicationType } from './types.js';

const UNDEFINED_BYTES = [Tag.FIXEXT_1, DevgridType.UNDEFINED, 0];

/** A string in the input, and the offset of its header. */
interface Text extends Span {
  start: number;
}

function errorClassNamed(name: string): (typeof ERROR_CLASSES)[number] | undefined {
  return ERROR_CLASSES.find((known) => known.name === name);
}

class DevgridReader extends NestingReader {
  protected override readNext(maxLeaves: number): void {
    const { tape } = this;
    if (!this.isInContainer || tape.kind(tape.parent) !== Kind.ERROR) super.readNext(maxLeaves);
    else if (tape.siblings % 2 === 0) super.readNext(1);
    else this.addText(this.string('the key of an Error field'), Kind.SYMBOL);
  }

  protected readOwn(tag: number): void {
    const { input, tape } = this;
    const length = this.extensionLength(tag);
    const type = input.i8();
    if (isApplicationType(type)) tape.addLeaf(Kind.EXTENSION, input.take(length), length, type);
    else this.enterPayload(type, length);
  }

  protected readPayload(type: number): void {
    const { input, tape } = this;
    switch (type) {
      case DevgridType.UNDEFINED:
        if (input.u8() !== 0) throw input.malformed('the payload of undefined is not a zero byte');
        tape.addUndefined();
        break;
      case DevgridType.LONG:
        if (input.u8() === 0) tape.addInteger(input.i64(), IntegerStyle.LONG);
        else tape.addInteger(input.u64(), IntegerStyle.UNSIGNED_LONG);
        break;
      case DevgridType.BIGINT:
        this.readBigInt();
        break;
      case DevgridType.REGEXP:
        this.readRegexp();
        break;
      case DevgridType.SET:
        this.openCounted(Kind.SET, input.u32());
        break;
      case DevgridType.MAP:
        this.openCounted(Kind.MAP, input.u32(), MapStyle.KEYED);
        break;
      case DevgridType.DATE:
        this.readDate();
        break;
      case DevgridType.ERROR:
        this.openError();
        break;
      default:
        throw input.malformed(`the extension type ${type} is unknown`);
    }
  }

  private readBigInt(): void {
    const text = this.decoded(this.string('a BigInt'));
    if (!/^-?\d+$/.test(text)) throw this.input.malformed(`the BigInt ${quote(text)} is not decimal digits`);
    this.tape.addIntegerText(text.replace(/^(-?)0+(?=\d)/, '$1'), IntegerStyle.BIGINT);
  }

  private readRegexp(): void {
    const source = this.string('the source of a RegExp');
    const flags = this.decoded(this.string('the flags field of a RegExp'));
    const variant = jsRegexpVariant(flags);
    if (variant === undefined) throw this.input.malformed(`a RegExp has the invalid flags ${quote(flags)}`);
    this.open(Kind.REGEXP, 1, variant);
    this.addText(source, Kind.STRING);
  }

  private readDate(): void {
    const time = timeFromMilliseconds(this.input.i64());
    if (!fitsDate(time)) throw this.input.malformed('a Date is beyond the range of dates');
    this.tape.addTime(time);
  }

  private openError(): void {
    const id = this.input.u16();
    const name = this.string('the name of an Error');
    const stack = this.skipBytes(UNDEFINED_BYTES) ? undefined : this.string('the stack of an Error');
    const message = this.string('the message of an Error');
    const fields = this.input.u16() + (stack === undefined ? 1 : 2);
    const known = ERROR_CLASSES[id - 1] ?? errorClassNamed(this.decoded(name));
    this.open(Kind.ERROR, 1 + fields * 2, known?.variant ?? ErrorClass.ERROR);
    this.addText(name, Kind.SYMBOL);
    this.addText(message, Kind.STRING, 'message');
    if (stack !== undefined) this.addText(stack, Kind.STRING, 'stack');
  }

  private string(what: string): Text {
    return { start: this.input.position, ...this.text(what) };
  }

  private decoded({ address, length }: Text): string {
    this.tape.workspace.budget.charge(2 * Cost.VALUE + length * Cost.PARSED_BYTE);
    return this.tape.workspace.bytes.toString('utf8', address, address + length);
  }

  /**
   * Temporarily moves the input position back to the string, so that the inspector's trace records the string's own
   * span.
   */
  private addText({ start, address, length }: Text, kind: Kind, fieldName?: string): void {
    const { input, tape } = this;
    const { position } = input;
    input.valueStart = start;
    input.position = start;
    if (fieldName !== undefined) tape.addText(fieldName, Kind.SYMBOL);
    input.position = address + length - input.base;
    tape.addLeaf(kind, address, length);
    input.position = position;
  }
}

export function read(input: Input, tape: TapeBuilder): void {
  new DevgridReader(input, tape, EXTENSION_TAGS).read();
}
