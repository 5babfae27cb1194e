import { Cost } from '../../core/base/budget.js';
import { regexpLetters } from '../../core/base/regexp.js';
import { millisecondsOf } from '../../core/base/time.js';
import type { Context } from '../../core/format/context.js';
import { IntegerStyle, Kind } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';
import { DialectWriter } from '../msgpack/dialect-writer.js';
import { stringField } from './holds.js';
import { DevgridType, ERROR_CLASSES } from './types.js';

interface WriterKernel {
  devgridWritePlain(tape: number, first: number, end: number): number;
}

class DevgridWriter extends DialectWriter {
  /** For each open error: the name slots of the fields that were written in its fixed part (message and stack). */
  private readonly writtenFields: (readonly number[])[] = [];

  protected override writeRun(first: number, end: number): number {
    return this.tape.workspace.kernelsAs<WriterKernel>().devgridWritePlain(this.tape.base, first, end);
  }

  protected override beginField(_error: number, name: number): boolean {
    if (this.writtenFields[this.writtenFields.length - 1].includes(name)) return false;
    this.writeLeafText(name);
    return true;
  }

  protected writeOwn(slot: number): number {
    const { tape, output } = this;
    this.context.budget.charge(2 * Cost.VALUE);
    switch (tape.kind(slot)) {
      case Kind.UNDEFINED:
        this.writeUndefined();
        break;
      case Kind.TIME:
        this.header(DevgridType.DATE, 8);
        output.u64(BigInt(millisecondsOf(tape.time(slot))));
        break;
      case Kind.SET:
        this.wrap(DevgridType.SET, slot);
        output.u32(tape.count(slot));
        break;
      case Kind.MAP:
        this.wrap(DevgridType.MAP, slot);
        output.u32(tape.count(slot) / 2);
        break;
      case Kind.REGEXP:
        this.wrap(DevgridType.REGEXP, slot);
        this.writeLeafText(slot + 1);
        this.writeText(regexpLetters(tape.variant(slot)));
        return slot + 2;
      case Kind.ERROR:
        this.beginError(slot);
        return slot + 2;
      default:
        this.writeLargeInteger(slot);
    }
    return slot + 1;
  }

  private writeUndefined(): void {
    this.header(DevgridType.UNDEFINED, 1);
    this.output.u8(0);
  }

  private writeLargeInteger(slot: number): void {
    const { tape, output } = this;
    const style = tape.variant(slot);
    if (style !== IntegerStyle.LONG && style !== IntegerStyle.UNSIGNED_LONG) {
      this.wrap(DevgridType.BIGINT, slot);
      this.writeText(tape.integerText(slot));
      return;
    }
    const value = BigInt(tape.integer(slot));
    const unsigned = tape.kind(slot) === Kind.UINT || (style === IntegerStyle.UNSIGNED_LONG && value >= 0n);
    this.header(DevgridType.LONG, 9);
    output.u8(unsigned ? 1 : 0);
    output.u64(value);
  }

  private beginError(slot: number): void {
    const { tape, output } = this;
    const message = stringField(tape, slot, 'message');
    const stack = stringField(tape, slot, 'stack');
    const writtenFields = stack < 0 ? [message] : [message, stack];
    if (writtenFields.some((field, place) => field !== slot + 2 + place * 2))
      this.context.lose('key-order', tape, slot);
    const end = this.beginExtension(DevgridType.ERROR);
    this.writtenFields.push(writtenFields);
    this.enter(slot, slot + 2, () => {
      this.writtenFields.pop();
      end();
    });
    output.u16(ERROR_CLASSES.findIndex(({ variant }) => variant === tape.variant(slot)) + 1);
    this.writeLeafText(slot + 1);
    if (stack < 0) this.writeUndefined();
    else this.writeLeafText(stack + 1);
    this.writeLeafText(message + 1);
    output.u16((tape.count(slot) >> 1) - writtenFields.length);
  }

  /** The extension ends with this node. */
  private wrap(type: DevgridType, slot: number): void {
    this.enter(slot, undefined, this.beginExtension(type));
  }
}

export function write(tape: Tape, root: number, output: Output, context: Context): void {
  new DevgridWriter(tape, output, context).write(root);
}
