// Values that contain themselves, in a target without references: the error, and the option `cycles=ref`.
import { Cost } from '../../base/budget.js';
import { CodecError } from '../../base/errors.js';
import { Kind } from '../../tape/layout.js';
import { escapeToken, keyToken, pointerTo, tokenOf } from '../../tape/pointer.js';
import { SlotMap } from '../../tape/slot-map.js';
import type { Tape } from '../../tape/tape.js';
import type { Leaves } from './leaves.js';

const CLOSED = -1;
/** While a token is escaped, each of its characters may be a string of its own. */
const HEAP_BYTES_PER_CHARACTER = 32;

export function cycleError(tape: Tape, slot: number): CodecError {
  return new CodecError(
    'cycle',
    'The value contains itself, and the target has no references',
    { pointer: pointerTo(tape, slot) },
    { advice: [{ action: 'set-option', option: 'cycles', value: 'ref', goal: 'to write a pointer in its place' }] },
  );
}

/** References point back, so every cycle has one that lies inside its own target. */
export function closesCycle(tape: Tape, slot: number): boolean {
  return tape.kind(slot) === Kind.REFERENCE && slot < tape.after(tape.resolve(slot));
}

export function hasCycle(tape: Tape, root: number): boolean {
  for (let slot = root, end = tape.after(root); slot < end; slot++) if (closesCycle(tape, slot)) return true;
  return false;
}

/** A container of the copy, with its pointer and the child that the latest search for a pointer stopped at. */
class Level {
  child: number;
  previous: number;
  index = 0;
  /** The pointer in the workspace, once a cut has needed it. */
  text: { readonly address: number; readonly length: number } | undefined = undefined;

  constructor(
    readonly slot: number,
    readonly pointer: string,
  ) {
    this.child = slot + 1;
    this.previous = slot;
  }
}

/** Knows which shared containers the walk is inside of, and writes `{"$ref":"/pointer"}` where one occurs again. */
export class CycleCutter {
  /** For each shared container of the source: the slot of the copy that is being written, or CLOSED. */
  private readonly copies = new SlotMap();
  /** The path of the latest pointer. The next search resumes it, so no container's children are passed twice. */
  private readonly levels = [new Level(0, '')];

  constructor(
    private readonly leaves: Leaves,
    private readonly isForSequence: boolean,
  ) {}

  /** The items of the copy's root are records. A pointer then starts at its record, and none can name the root. */
  private get hasRecords(): boolean {
    return this.isForSequence && this.leaves.out.kind(0) === Kind.ARRAY;
  }

  /** Notes that the next node of the copy stands for this shared container. */
  enter(target: number): void {
    this.copies.set(target, this.leaves.out.length);
  }

  leave(target: number): void {
    this.copies.set(target, CLOSED);
  }

  /** Returns false, and writes nothing, unless the walk is inside of `target`. `slot` is where that occurs again. */
  cut(slot: number, target: number): boolean {
    const copy = this.copies.get(target) ?? CLOSED;
    if (copy === CLOSED || (copy === 0 && this.hasRecords)) return false;
    const { leaves } = this;
    const { out, context } = leaves;
    const level = this.levelOf(copy, slot);
    leaves.lose('cycle-cut', slot);
    if (level.text === undefined) {
      context.budget.reserveHeap(level.pointer.length * 2);
      const address = context.workspace.storeText(level.pointer);
      level.text = { address, length: context.workspace.top - address };
    }
    context.chargeCopy(level.text.length);
    out.open(Kind.MAP);
    leaves.key('$ref');
    out.addLeaf(Kind.STRING, level.text.address, level.text.length);
    out.close();
    return true;
  }

  /** Goes down from the root to an open container of the copy. Pointers name the copy, whose keys are the target's. */
  private levelOf(copy: number, slot: number): Level {
    const { levels } = this;
    const { out, context } = this.leaves;
    let depth = 0;
    for (; levels[depth].slot !== copy; depth++) {
      const level = levels[depth];
      context.budget.charge(Cost.SLOT);
      // An open container has a negative end.
      for (; out.after(level.child) >= 0; level.index++) {
        level.previous = level.child;
        level.child = out.after(level.child);
      }
      if (levels[depth + 1]?.slot === level.child) continue;
      levels.length = depth + 1;
      levels.push(new Level(level.child, depth === 0 && this.hasRecords ? '' : this.pointerToChild(level, slot)));
    }
    return levels[depth];
  }

  private pointerToChild({ slot: container, pointer, index, child, previous }: Level, slot: number): string {
    const { out, source, context } = this.leaves;
    const isMap = out.kind(container) === Kind.MAP;
    // Sorting would change the position by which a pointer names a key that has no text.
    const isUnstable = isMap && context.options.sortKeys && keyToken(out, previous, 0) === undefined;
    if (isMap && (index % 2 === 0 || isUnstable)) {
      const place = index % 2 === 0 ? 'in a key' : 'under a key that has no text';
      throw context.refusal(`The value contains itself, and no pointer can name it ${place}`, source, slot, 'cycle');
    }
    const token = tokenOf(out, container, index, child, previous, Infinity);
    if (token === undefined) return pointer;
    context.chargeCopy(token.length);
    context.budget.charge(Cost.RARE_VALUE + token.length * Cost.SLOT);
    context.budget.reserveHeap(token.length * HEAP_BYTES_PER_CHARACTER);
    return `${pointer}/${escapeToken(token)}`;
  }
}
