import type { Input } from './input.js';

/** Where in the input each node of one tape lies. Only the inspector asks for this. */
export class Trace {
  /** Offsets by slot. A container that never closed has a start and no end. */
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  /** The input that the tape is being read from. */
  private input: Input | undefined = undefined;
  /** While a tape is made from another tape: the node of that tape which the next nodes stand for. */
  private origin: { trace: Trace; slot: number } | undefined = undefined;

  readFrom(input: Input | undefined): void {
    this.input = input;
    this.origin = undefined;
  }

  deriveFrom(trace: Trace, slot: number): void {
    this.origin = { trace, slot };
  }

  opened(slot: number): void {
    if (this.origin !== undefined) {
      this.starts[slot] = this.origin.trace.starts[this.origin.slot];
      this.ends[slot] = this.origin.trace.ends[this.origin.slot];
    } else if (this.input !== undefined) {
      this.starts[slot] = this.input.valueStart;
    }
  }

  closed(slot: number): void {
    if (this.origin === undefined && this.input !== undefined) this.ends[slot] = this.input.position;
  }

  startAtAddress(slot: number, address: number): void {
    this.starts[slot] = address - (this.input?.base ?? 0);
  }

  endAtAddress(slot: number, address: number): void {
    this.ends[slot] = address - (this.input?.base ?? 0);
  }
}
