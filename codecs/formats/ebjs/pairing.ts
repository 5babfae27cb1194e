// On the wire, a Map has all its keys and then all its values. The reader appends them in that order, and this pass
// interleaves them afterwards. A value may refer to a later key, so a shared node moves to its first occurrence.

import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { copyTree, TapeCopier } from '../../core/tape/copier.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import { FIRST_CONTAINER, Kind, MapStyle } from '../../core/tape/layout.js';
import type { EbjsOptions } from './options.js';

/** Rewrites the last value of the tape, which begins at `root`. */
export function pairMaps(tape: TapeBuilder, root: number, context: Context<EbjsOptions>): void {
  const paired = context.newTape();
  const copier = new TapeCopier(tape, paired);

  function value(slot: number): Descent | undefined {
    const target = tape.resolve(slot);
    paired.derivingFrom(tape, slot);
    const copy = copier.copyOf(target);
    if (copy !== undefined) {
      paired.addReference(copy);
      return undefined;
    }
    copier.beginCopy(target);
    paired.derivingFrom(tape, target);
    if (tape.kind(target) >= FIRST_CONTAINER) return container(target);
    paired.copyLeaf(tape, target);
    return undefined;
  }

  function* container(slot: number): Descent {
    const children = tape.children(slot);
    const hasKeysFirst = tape.kind(slot) === Kind.MAP && tape.variant(slot) === MapStyle.KEYED;
    paired.open(tape.kind(slot), tape.variant(slot));
    for (let index = 0; index < children.length; index++) {
      const inner = value(children[hasKeysFirst ? (index >> 1) + (index & 1) * (children.length >> 1) : index]);
      if (inner !== undefined) yield inner;
    }
    paired.close();
  }

  paired.reserve(tape.length - root);
  runDescent(value(root));
  tape.retract(root);
  copyTree(paired, 0, tape);
  tape.readingFrom(tape.input);
}
