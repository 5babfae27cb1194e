import { Cost } from '../../base/budget.js';
import { Feature } from '../../tape/layout.js';
import type { Leaves } from './leaves.js';
import { mustKeepStringKeys } from './symbol-keys.js';

interface BulkKernels {
  findRare(tape: number, first: number, length: number): number;
  copyPlain(source: number, first: number, count: number, target: number, index: number): number;
  symbolizeKeys(tape: number, first: number, length: number): number;
}

/** Lowers a whole container in one kernel call if it has only plain JSON kinds and symbols, as most Ruby dumps do. */
export class Bulk {
  /** The next slot of any other kind, as far as the tape has been searched. */
  private rareAt = -1;
  /** Containers before this slot are left to the walk, so that no range is tried twice. */
  private earliest = 0;

  constructor(
    private readonly leaves: Leaves,
    private readonly searchEnd: number,
  ) {}

  /**
   * An expanded reference can be nested deeper than its target. Bulk copy does not check maxDepth, so turn it off for
   * earlier slots.
   */
  disableBefore(slot: number): void {
    this.earliest = Math.max(this.earliest, slot);
  }

  /** Returns false, and writes nothing, if the container must be lowered node by node. */
  lower(slot: number): boolean {
    const { source, out, context } = this.leaves;
    const { symbolKeys } = this.leaves;
    if (slot < this.earliest || (symbolKeys && mustKeepStringKeys(source, slot))) return false;
    const kernels = context.workspace.kernelsAs<BulkKernels>();
    if (this.rareAt < slot) this.rareAt = kernels.findRare(source.base, slot, this.searchEnd);
    const end = source.after(slot);
    if (end > this.rareAt) return false;

    this.earliest = end;
    const count = end - slot;
    context.budget.charge(count * Cost.SLOT);
    out.reserve(count);
    if (out.length + count > out.capacity) return false;
    const symbols = kernels.copyPlain(source.base, slot, count, out.base, out.length);
    if (symbols > 0 && (context.options.strict || this.leaves.holdsAll(Feature.SYMBOL))) return false;
    if (context.workspace.kernels.scanKeys(out.base, out.length, out.length + count) !== 0) return false;
    if (symbols > 0) context.loseAt('symbol-to-string', {}, symbols);
    if (symbolKeys && kernels.symbolizeKeys(out.base, out.length, out.length + count) > 0)
      out.features |= Feature.SYMBOL;
    out.length += count;
    out.siblings++;
    return true;
  }
}
