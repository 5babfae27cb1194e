// The size of an extension's header depends on the length of its payload, which may contain further extensions. So the
// writer reserves room for the longest header, and one final pass closes the gaps. No byte moves twice, however deep
// the nesting.

import { Cost } from '../../core/base/budget.js';
import { IntList } from '../../core/base/int-list.js';
import { regexpLetters } from '../../core/base/regexp.js';
import { millisecondsOf } from '../../core/base/time.js';
import type { Context } from '../../core/format/context.js';
import { IntegerStyle, Kind } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';
import { stringField } from './holds.js';
import { DevgridType, ERROR_CLASSES } from './types.js';

interface WriterKernel {
  devgridWritePlain(tape: number, first: number, end: number): number;
  devgridWriteString(address: number, length: number): void;
  devgridPutHeader(address: number, type: number, length: number): number;
}

/** Tag, u32 length, type. */
const MAX_HEADER_BYTES = 6;

interface OpenExtension {
  type: DevgridType;
  /** The slot after its content. */
  end: number;
  /** Its index in `payloads` and `gaps`. */
  index: number;
  gapBytesBefore: number;
  /** For an error: the name slots of the fields that were already written in its fixed part (message and stack). */
  writtenFields?: readonly number[];
}

class DevgridWriter {
  private readonly kernel: WriterKernel;
  private readonly open: OpenExtension[] = [];
  /**
   * For each extension whose length was not known in advance: its payload's offset, and the unused bytes before that.
   */
  private readonly payloads = new IntList();
  private readonly gaps = new IntList();
  private gapBytes = 0;

  constructor(
    private readonly tape: Tape,
    private readonly output: Output,
    private readonly context: Context,
  ) {
    this.kernel = tape.workspace.kernelsAs<WriterKernel>();
  }

  write(root: number): void {
    const { tape, output, open } = this;
    const rootEnd = tape.after(root);
    let slot = root;
    while (slot < rootEnd) {
      const end = open.length === 0 ? rootEnd : open[open.length - 1].end;
      output.beginKernel();
      slot = this.kernel.devgridWritePlain(tape.base, slot, end);
      output.endKernel();
      if (slot < end) slot = this.writeOwn(slot);
      while (open.length > 0 && open[open.length - 1].end === slot) this.endExtension();
    }
    this.closeGaps();
  }

  /** Writes a leaf or the header of a container, and returns the next slot to write. */
  private writeOwn(slot: number): number {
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
        this.beginExtension(DevgridType.SET, slot);
        output.u32(tape.count(slot));
        break;
      case Kind.MAP:
        this.beginExtension(DevgridType.MAP, slot);
        output.u32(tape.count(slot) / 2);
        break;
      case Kind.REGEXP:
        this.beginExtension(DevgridType.REGEXP, slot);
        this.writeLeafText(slot + 1);
        this.writeText(regexpLetters(tape.variant(slot)));
        return slot + 2;
      case Kind.ERROR:
        this.beginError(slot);
        return slot + 2;
      case Kind.SYMBOL:
        // After lowering, the only symbols left are the names of an error's fields.
        if (this.open[this.open.length - 1].writtenFields?.includes(slot)) return slot + 2;
        this.writeLeafText(slot);
        break;
      default:
        this.writeInteger(slot);
    }
    return slot + 1;
  }

  private writeUndefined(): void {
    this.header(DevgridType.UNDEFINED, 1);
    this.output.u8(0);
  }

  private writeInteger(slot: number): void {
    const { tape, output } = this;
    const style = tape.variant(slot);
    if (style !== IntegerStyle.LONG && style !== IntegerStyle.UNSIGNED_LONG) {
      this.beginExtension(DevgridType.BIGINT, slot);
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
    this.beginExtension(DevgridType.ERROR, slot, writtenFields);
    output.u16(ERROR_CLASSES.findIndex(({ variant }) => variant === tape.variant(slot)) + 1);
    this.writeLeafText(slot + 1);
    if (stack < 0) this.writeUndefined();
    else this.writeLeafText(stack + 1);
    this.writeLeafText(message + 1);
    output.u16((tape.count(slot) >> 1) - writtenFields.length);
  }

  private writeLeafText(slot: number): void {
    this.writeString(this.tape.address(slot), this.tape.byteLength(slot));
  }

  private writeText(ascii: string): void {
    this.writeString(this.tape.workspace.storeText(ascii), ascii.length);
  }

  private writeString(address: number, length: number): void {
    this.output.beginKernel();
    this.kernel.devgridWriteString(address, length);
    this.output.endKernel();
  }

  /** Writes the header for a payload whose length is known. */
  private header(type: DevgridType, length: number): void {
    const size = this.kernel.devgridPutHeader(this.output.claim(MAX_HEADER_BYTES), type, length);
    this.output.length -= MAX_HEADER_BYTES - size;
  }

  private beginExtension(type: DevgridType, slot: number, writtenFields?: readonly number[]): void {
    this.output.claim(MAX_HEADER_BYTES);
    this.open.push({
      type,
      end: this.tape.after(slot),
      index: this.gaps.length,
      gapBytesBefore: this.gapBytes,
      writtenFields,
    });
    this.payloads.push(this.output.length);
    this.gaps.push(0);
  }

  private endExtension(): void {
    const { output } = this;
    const { type, index, gapBytesBefore } = this.open.pop() as OpenExtension;
    const payload = this.payloads.get(index);
    const length = output.length - payload - (this.gapBytes - gapBytesBefore);
    const gap = MAX_HEADER_BYTES - this.kernel.devgridPutHeader(output.base + payload - MAX_HEADER_BYTES, type, length);
    this.gaps.items[index] = gap;
    this.gapBytes += gap;
  }

  private closeGaps(): void {
    const { output } = this;
    const { items: payloads, length: count } = this.payloads;
    const { items: gaps } = this.gaps;
    const { base, workspace } = output;
    let closed = 0;
    for (let index = 0; index < count; index++) {
      const nextGap = index + 1 < count ? payloads[index + 1] - gaps[index + 1] : output.length;
      closed += gaps[index];
      workspace.bytes.copyWithin(base + payloads[index] - closed, base + payloads[index], base + nextGap);
    }
    output.length -= closed;
  }
}

export function write(tape: Tape, root: number, output: Output, context: Context): void {
  new DevgridWriter(tape, output, context).write(root);
}
