// The base writer for a dialect. A kernel writes each run of standard nodes, and the dialect writes the rest.
//
// The size of an extension's header depends on the length of its payload, which may contain further extensions. So the
// writer reserves room for the longest header, and one final pass closes the gaps. No byte moves twice, however deep
// the nesting.
import { Cost } from '../../core/base/budget.js';
import { IntList } from '../../core/base/int-list.js';
import type { Context } from '../../core/format/context.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';

interface WriterKernel {
  msgpackWriteStandard(tape: number, first: number, end: number): number;
  msgpackWriteString(address: number, length: number): void;
  msgpackPutHeader(address: number, type: number, length: number): number;
  msgpackPutArrayHeader(address: number, count: number): number;
  msgpackPutInteger(address: number, value: bigint): number;
}

/** Tag, u32 length, type. */
const MAX_HEADER_BYTES = 6;

/** A container that needs attention at its end, and perhaps at the name of each field. */
interface Scope {
  readonly container: number;
  readonly end: number;
  /** The slot of the next name, or `end`. */
  stop: number;
  readonly finish: (() => void) | undefined;
}

export abstract class DialectWriter {
  private readonly kernel: WriterKernel;
  private readonly scopes: Scope[] = [];
  /** For each extension whose length was not known in advance: its payload's offset, and the unused bytes before it. */
  private readonly payloads = new IntList();
  private readonly gaps = new IntList();
  private gapBytes = 0;

  constructor(
    protected readonly tape: Tape,
    protected readonly output: Output,
    protected readonly context: Context,
  ) {
    this.kernel = tape.workspace.kernelsAs<WriterKernel>();
  }

  write(root: number): void {
    const { tape, scopes } = this;
    let slot = root;
    this.enter(root);
    while (scopes.length > 0) {
      const scope = scopes[scopes.length - 1];
      tape.workspace.budget.charge(Cost.VALUE);
      if (slot < scope.stop) {
        slot = this.writeFrom(slot, scope.stop);
      } else if (slot < scope.end) {
        scope.stop = tape.after(slot + 1);
        slot = this.beginField(scope.container, slot) ? slot + 1 : scope.stop;
      } else {
        scopes.pop();
        scope.finish?.();
      }
    }
    this.closeGaps();
  }

  /** Writes a run of standard nodes, and the node after it unless that is `end`. Returns the next slot to write. */
  protected writeFrom(first: number, end: number): number {
    this.output.beginKernel();
    const slot = this.writeRun(first, end);
    this.output.endKernel();
    return slot < end ? this.writeOwn(slot) : slot;
  }

  /** Calls the kernel, which returns the first slot that it leaves to `writeOwn`, or `end`. */
  protected writeRun(first: number, end: number): number {
    return this.kernel.msgpackWriteStandard(this.tape.base, first, end);
  }

  /** Writes a node, or the start of a container, and returns the next slot to write. */
  protected abstract writeOwn(slot: number): number;

  /** Stands in for writing the name of a field, or a key. Returns false to leave out its value too. */
  protected beginField(_container: number, _name: number): boolean {
    return true;
  }

  /** Has `beginField` called for each name from `firstName` on, and `finish` at the end of the container. */
  protected enter(container: number, firstName?: number, finish?: () => void): void {
    const end = this.tape.after(container);
    this.scopes.push({ container, end, stop: firstName ?? end, finish });
  }

  /** Writes the header for a payload whose length is known. */
  protected header(type: number, length: number): void {
    this.advanceTo(this.kernel.msgpackPutHeader(this.room(), type, length));
  }

  /** Starts an extension whose length is not known yet. Returns the function that ends it. */
  protected beginExtension(type: number): () => void {
    const { output, payloads, gaps, gapBytes: gapBytesBefore } = this;
    output.claim(MAX_HEADER_BYTES);
    const payload = output.length;
    const index = payloads.length;
    payloads.push(payload);
    gaps.push(0);
    return () => {
      const length = output.length - payload - (this.gapBytes - gapBytesBefore);
      const header = output.base + payload - MAX_HEADER_BYTES;
      gaps.items[index] = header + MAX_HEADER_BYTES - this.kernel.msgpackPutHeader(header, type, length);
      this.gapBytes += gaps.items[index];
    };
  }

  protected writeArrayHeader(count: number): void {
    this.advanceTo(this.kernel.msgpackPutArrayHeader(this.room(), count));
  }

  /** The value must fit a signed 64-bit integer. */
  protected writeInteger(value: number | bigint): void {
    this.advanceTo(this.kernel.msgpackPutInteger(this.room(), BigInt(value)));
  }

  /** Writes a leaf's bytes as a str. */
  protected writeLeafText(slot: number): void {
    this.writeString(this.tape.address(slot), this.tape.byteLength(slot));
  }

  protected writeText(ascii: string): void {
    this.writeString(this.tape.workspace.storeText(ascii), ascii.length);
  }

  private writeString(address: number, length: number): void {
    this.output.beginKernel();
    this.kernel.msgpackWriteString(address, length);
    this.output.endKernel();
  }

  /** The address of the next byte. The output's padding has room for a header or a number there. */
  private room(): number {
    return this.output.claim(0);
  }

  /** Accepts what a kernel put at `room()`. The bytes are copied, because the output may move as it grows. */
  private advanceTo(end: number): void {
    const { output } = this;
    const start = output.base + output.length;
    output.copy(start, end - start);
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
