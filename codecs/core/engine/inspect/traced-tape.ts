import { rowAt } from '../../tape/kinds.js';
import { FIRST_CONTAINER } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';

/** A tape with its spans, which may stop short where reading failed. */
export class TracedTape {
  /** Slots that can be shown. */
  readonly length: number;
  private readonly starts: readonly number[];
  private readonly ends: readonly number[];

  constructor(
    readonly tape: Tape,
    /** Where reading failed, if it did. */
    private readonly faultOffset: number | undefined,
  ) {
    this.starts = tape.trace?.starts ?? [];
    this.ends = tape.trace?.ends ?? [];
    // A kernel that fails does not update the tape's length, but it has reported each node that it began.
    let length = faultOffset === undefined ? tape.length : this.starts.length;
    while (faultOffset !== undefined && length > 0 && !this.isShown(length - 1)) length--;
    this.length = length;
  }

  isOpen(slot: number): boolean {
    if (this.faultOffset === undefined || this.tape.kind(slot) < FIRST_CONTAINER) return false;
    return this.ends[slot] === undefined || this.tape.after(slot) <= slot;
  }

  after(slot: number): number {
    return this.isOpen(slot) ? this.length : Math.min(this.tape.after(slot), this.length);
  }

  offset(slot: number): number {
    return this.starts[slot] ?? 0;
  }

  byteLength(slot: number): number {
    const end = this.isOpen(slot) ? this.faultOffset : this.ends[slot];
    return Math.max((end ?? 0) - this.offset(slot), 0);
  }

  /** Whether the first child is the container's class, module or tag rather than a value in it. */
  hasLabel(slot: number): boolean {
    const { hasLabel = false } = rowAt(this.tape, slot);
    return hasLabel && slot + 1 < this.after(slot) && this.tape.kind(slot + 1) < FIRST_CONTAINER;
  }

  /** Whether the child at this position is a map's key or a field's name. */
  isKey(container: number, position: number): boolean {
    const { children } = rowAt(this.tape, container);
    return children === 'entries' ? position % 2 === 0 : children === 'fields' && position % 2 === 1;
  }

  private isShown(slot: number): boolean {
    return (
      this.starts[slot] !== undefined && (this.ends[slot] !== undefined || this.tape.kind(slot) >= FIRST_CONTAINER)
    );
  }
}
