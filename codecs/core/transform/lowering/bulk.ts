import { Feature } from '../../tape/layout.js';
import type { Leaves } from './leaves.js';
import { needsItsKeys } from './symbol-keys.js';

interface BulkKernels {
  findRare(tape: number, first: number, length: number): number;
  copyPlain(source: number, first: number, count: number, target: number, index: number): number;
  symbolizeKeys(tape: number, first: number, length: number): number;
}

/** Lowers whole containers at once where symbols are all that is rare in them, as in most of what Ruby dumps. */
export class Bulk {
  /** The next slot that is rare, as far as the tape was searched. */
  private rareAt = -1;
  /** Containers before this slot are left to the walk, so that no stretch is tried twice. */
  private earliest = 0;

  constructor(
    private readonly leaves: Leaves,
    private readonly searchEnd: number,
  ) {}

  /** What the walk goes back to from here lies deeper than it did, and only the walk watches the depth. */
  passReference(slot: number): void {
    this.earliest = Math.max(this.earliest, slot);
  }

  /** False, with nothing written, if the container needs the walk. */
  lower(slot: number): boolean {
    const { source, out, job } = this.leaves;
    const { symbolKeys } = this.leaves;
    if (slot < this.earliest || (symbolKeys && needsItsKeys(source, slot))) return false;
    const kernels = job.workspace.kernelsAs<BulkKernels>();
    if (this.rareAt < slot) this.rareAt = kernels.findRare(source.base, slot, this.searchEnd);
    const end = source.after(slot);
    if (end > this.rareAt) return false;

    this.earliest = end;
    const count = end - slot;
    out.reserve(count);
    if (out.length + count > out.capacity) return false;
    const symbols = kernels.copyPlain(source.base, slot, count, out.base, out.length);
    if (symbols > 0 && (job.options.strict || this.leaves.holdsAll(Feature.SYMBOL))) return false;
    if (job.workspace.kernels.scanKeys(out.base, out.length, out.length + count) !== 0) return false;
    if (symbols > 0) job.loseAt('symbol-to-string', {}, symbols);
    if (symbolKeys && kernels.symbolizeKeys(out.base, out.length, out.length + count) > 0)
      out.features |= Feature.SYMBOL;
    out.length += count;
    out.siblings++;
    return true;
  }
}
