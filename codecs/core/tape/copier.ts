import type { TapeBuilder } from './builder.js';
import { FIRST_CONTAINER, Flag, Kind } from './layout.js';
import { SlotMap } from './slot-map.js';
import type { Tape } from './tape.js';

/**
 * Copies nodes from one tape to another, or to the end of the same one, and points each reference at its target's copy.
 */
export class TapeCopier {
  /** The slot in `out` of each shared node that was copied. Most documents share nothing, so it is made on demand. */
  private copies: SlotMap | undefined = undefined;

  constructor(
    private readonly source: Tape,
    private readonly out: TapeBuilder,
  ) {}

  /**
   * Notes that the next node in `out` stands for this node of the source. Call it for every node that you write
   * yourself.
   */
  beginCopy(slot: number): void {
    if (!this.source.has(slot, Flag.SHARED)) return;
    this.copies ??= new SlotMap();
    this.copies.set(slot, this.out.length);
  }

  /** The slot in `out` of a shared node's copy, if it has one yet. */
  copyOf(slot: number): number | undefined {
    return this.copies?.get(slot);
  }

  /**
   * Copies a node with all that it contains. Every reference in it must point at a node that this copier has copied.
   */
  copyTree(root: number): void {
    const { source, out } = this;
    const { depth } = out;
    for (let slot = root, end = source.after(root); slot < end; slot++) {
      this.copyNode(slot);
      out.closeFilled(depth);
    }
  }

  /** Copies a leaf, or opens the copy of a container for `closeFilled` to close. Returns the node's kind. */
  copyNode(slot: number): Kind {
    const { source, out } = this;
    const kind = source.kind(slot);
    out.derivingFrom(source, slot);
    this.beginCopy(slot);
    if (kind >= FIRST_CONTAINER) {
      const copy = out.open(kind, source.variant(slot), source.count(slot));
      if (source.has(slot, Flag.UNLINKED)) out.flag(copy, Flag.UNLINKED);
    } else if (kind === Kind.REFERENCE) {
      const target = this.copyOf(source.resolve(slot));
      if (target === undefined) throw new RangeError('A reference leads out of the tree being copied');
      out.addReference(target);
    } else {
      out.copyLeaf(source, slot);
    }
    return kind;
  }
}

/** Copies a node that refers to nothing outside itself. */
export function copyTree(source: Tape, root: number, out: TapeBuilder): void {
  new TapeCopier(source, out).copyTree(root);
}
