// On the wire, a Map has all its keys and then all its values. The reader appends them in that order, and this pass
// interleaves them afterwards. A value may refer to a later key, so a shared node moves to its first occurrence.

import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { copyTree, TapeCopier } from '../../core/tape/copier.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import { FIRST_CONTAINER, Kind, MapStyle } from '../../core/tape/layout.js';
import type { EbjsOptions } from './options.js';

class Pairer {
  private readonly copier: TapeCopier;

  constructor(
    private readonly tape: TapeBuilder,
    private readonly paired: TapeBuilder,
  ) {
    this.copier = new TapeCopier(tape, paired);
  }

  value(slot: number): Descent | undefined {
    const { tape, paired, copier } = this;
    const target = tape.resolve(slot);
    paired.derivingFrom(tape, slot);
    const copy = copier.copyOf(target);
    if (copy !== undefined) {
      paired.addReference(copy);
      return undefined;
    }
    copier.beginCopy(target);
    paired.derivingFrom(tape, target);
    if (tape.kind(target) >= FIRST_CONTAINER) return this.container(target);
    paired.copyLeaf(tape, target);
    return undefined;
  }

  private *container(slot: number): Descent {
    const { tape, paired } = this;
    const hasKeysFirst = tape.kind(slot) === Kind.MAP && tape.variant(slot) === MapStyle.KEYED;
    const count = tape.count(slot);
    let next = slot + 1;
    // In a Map, one cursor is among the keys and the other among the values, and they take turns.
    let waiting = next;
    if (hasKeysFirst) for (let keys = count >> 1; keys > 0; keys--) waiting = tape.after(waiting);
    paired.open(tape.kind(slot), tape.variant(slot));
    for (let done = 0; done < count; done++) {
      const inner = this.value(next);
      if (inner !== undefined) yield inner;
      const following = tape.after(next);
      next = hasKeysFirst ? waiting : following;
      waiting = following;
    }
    paired.close();
  }
}

/** Rewrites the last value of the tape, which begins at `root`. */
export function pairMaps(tape: TapeBuilder, root: number, context: Context<EbjsOptions>): void {
  const { workspace } = context;
  const { top } = workspace;
  const paired = context.newTape();
  paired.reserve(tape.length - root);
  runDescent(new Pairer(tape, paired).value(root));
  tape.retract(root);
  copyTree(paired, 0, tape);
  tape.readingFrom(tape.input);
  // The tape has as many slots as before, so it has not moved. Each record of a sequence can reuse this memory.
  if (tape.trace === undefined) workspace.top = top;
}
