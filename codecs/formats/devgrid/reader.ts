import { Cost } from '../../core/base/budget.js';
import { CodecError, quote } from '../../core/base/errors.js';
import { jsRegexpVariant } from '../../core/base/regexp.js';
import { fitsDate, timeFromMilliseconds } from '../../core/base/time.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { ErrorClass, IntegerStyle, Kind, MapStyle } from '../../core/tape/layout.js';
import { DialectReader, EXTENSION_TAGS } from '../msgpack/dialect-reader.js';
import { MAX_FIXSTR, Tag } from '../msgpack/wire.js';
import { DevgridType, ERROR_CLASSES, isApplicationType } from './types.js';

/** A string in the input: where its header starts, and where its text is. */
interface Text {
  start: number;
  address: number;
  length: number;
}

/** An extension that is being read. Meanwhile `input.end` is the end of its payload. */
interface OpenExtension {
  type: number;
  start: number;
  outerEnd: number;
  /** The tape's depth outside the extension. */
  depth: number;
}

function errorClassNamed(name: string): (typeof ERROR_CLASSES)[number] | undefined {
  return ERROR_CLASSES.find((known) => known.name === name);
}

class DevgridReader extends DialectReader {
  private readonly extensions: OpenExtension[] = [];

  override read(): void {
    try {
      super.read();
    } catch (error) {
      const innermost = this.extensions.at(-1);
      if (innermost === undefined) throw error;
      this.input.end = this.extensions[0].outerEnd;
      // The whole payload is present, so more input cannot fix the error: report it as malformed, not as truncated.
      if (!(error instanceof CodecError && error.code === 'truncated')) throw error;
      throw this.input.malformed(`extension ${innermost.type} is too short for its content`, innermost.start);
    }
  }

  protected override readNext(maxLeaves: number): void {
    const { tape, extensions } = this;
    const innermost = extensions.at(-1);
    if (innermost?.type !== DevgridType.ERROR || innermost.depth !== tape.depth - 1) super.readNext(maxLeaves);
    else if (tape.siblings % 2 === 0) super.readNext(1);
    else this.addText(this.string('the key of an Error field'), Kind.SYMBOL);
  }

  protected readOwn(tag: number): void {
    const { input, tape } = this;
    const length = this.extensionLength(tag);
    const type = input.i8();
    const payload = input.take(length);
    if (isApplicationType(type)) {
      tape.addLeaf(Kind.EXTENSION, payload, length, type);
      return;
    }
    tape.workspace.budget.charge(Cost.VALUE);
    this.extensions.push({ type, start: input.valueStart, outerEnd: input.end, depth: tape.depth });
    input.end = input.position;
    input.position -= length;
    this.readPayload(type);
    this.leaveIfComplete();
  }

  protected override close(): void {
    super.close();
    this.leaveIfComplete();
  }

  private leaveIfComplete(): void {
    const { input, extensions } = this;
    const innermost = extensions.at(-1);
    if (innermost?.depth !== this.tape.depth) return;
    if (input.remaining > 0) throw input.malformed(`extension ${innermost.type} ends in unused bytes`, input.position);
    input.end = innermost.outerEnd;
    extensions.pop();
  }

  private readPayload(type: number): void {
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
    const stack = this.skipUndefined() ? undefined : this.string('the stack of an Error');
    const message = this.string('the message of an Error');
    const fields = this.input.u16() + (stack === undefined ? 1 : 2);
    const known = ERROR_CLASSES[id - 1] ?? errorClassNamed(this.decoded(name));
    this.open(Kind.ERROR, 1 + fields * 2, known?.variant ?? ErrorClass.ERROR);
    this.addText(name, Kind.SYMBOL);
    this.addText(message, Kind.STRING, 'message');
    if (stack !== undefined) this.addText(stack, Kind.STRING, 'stack');
  }

  private skipUndefined(): boolean {
    const { input } = this;
    const start = input.position;
    if (input.u8() === Tag.FIXEXT_1 && input.u8() === DevgridType.UNDEFINED && input.u8() === 0) return true;
    input.position = start;
    return false;
  }

  private string(what: string): Text {
    const { input } = this;
    const start = input.position;
    const tag = input.u8();
    const isFix = (tag & ~MAX_FIXSTR) === Tag.FIXSTR;
    if (!isFix && (tag < Tag.STR_8 || tag > Tag.STR_32)) throw input.malformed(`${what} is not a string`, start);
    const length = isFix ? tag & MAX_FIXSTR : this.unsigned(1 << (tag - Tag.STR_8));
    return { start, address: input.takeUtf8(length), length };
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
