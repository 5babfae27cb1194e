// Repeated and colliding map keys.

import { Cost } from '../../base/budget.js';
import type { Context } from '../../format/context.js';
import type { Document, KeyEquality } from '../../tape/document.js';
import { Feature, Kind } from '../../tape/layout.js';
import { SlotMap } from '../../tape/slot-map.js';
import type { Tape } from '../../tape/tape.js';
import { Interner } from './interner.js';
import { KeyNumbers } from './key-numbers.js';
import { isHashOfClass } from './symbol-keys.js';

/** Returns the position of each key of a MAP, or member of a SET, that equals an earlier one, up to `most` of them. */
function findRepeats(tape: Tape, container: number, equality: KeyEquality | undefined, most: number): number[] {
  const { workspace } = tape;
  const repeats: number[] = [];
  const isMap = tape.kind(container) === Kind.MAP;
  const count = tape.count(container) >> (isMap ? 1 : 0);
  if (count <= 1 || (equality === 'ruby' && isMap && isHashOfClass(tape, container, 'Hash'))) return repeats;
  workspace.budget.charge(count * Cost.SLOT);
  if (isMap && workspace.kernels.scanMapKeys(tape.base, container) === 0) return repeats;
  const interner = new Interner(workspace, count * 2);
  const numbers = new KeyNumbers(tape, interner, equality);
  const seen = new SlotMap();
  let key = container + 1;
  for (let position = 0; position < count && repeats.length < most; position++) {
    const { size } = seen;
    if (seen.set(numbers.of(key), position).size === size) repeats.push(position);
    key = tape.after(isMap ? tape.after(key) : key);
  }
  interner.release();
  return repeats;
}

/** The position of the first key of a MAP, or member of a SET, that equals an earlier one; -1 if there is none. */
export function findCollision(tape: Tape, container: number, equality?: KeyEquality): number {
  return findRepeats(tape, container, equality, 1)[0] ?? -1;
}

/** Yields each key and each member of a set that equals an earlier one, with the kind of its container. */
export function* repeatsIn(
  { tape, root }: Document,
  equality: KeyEquality | undefined,
): Generator<{ readonly kind: Kind.MAP | Kind.SET; readonly slot: number }> {
  const end = tape.after(root);
  tape.workspace.budget.charge((end - root) * Cost.SLOT);
  for (let slot = root; slot < end; slot++) {
    const kind = tape.kind(slot);
    if (kind !== Kind.SET && kind !== Kind.MAP) continue;
    const repeats = findRepeats(tape, slot, equality, Infinity);
    if (repeats.length === 0) continue;
    const children = tape.children(slot);
    for (const position of repeats) yield { kind, slot: children[kind === Kind.MAP ? position * 2 : position] };
  }
}

/** Counts a loss for each key that the target writes, but that its readers take for an earlier one. */
export function reportRepeatedKeys(context: Context, document: Document, equality: KeyEquality | undefined): void {
  for (const { kind, slot } of repeatsIn(document, equality))
    if (kind === Kind.MAP) context.lose('duplicate-key', document.tape, slot);
}

/**
 * For a SET, or the MAP of a Ruby Set, whose members are not all different in the target: its children without the
 * later ones.
 */
export function withoutRepeatedMembers(
  context: Context,
  tape: Tape,
  set: number,
  equality: KeyEquality | undefined,
): Int32Array | undefined {
  const repeats = findRepeats(tape, set, equality, Infinity);
  if (repeats.length === 0) return undefined;
  const stride = tape.kind(set) === Kind.MAP ? 2 : 1;
  const children = Int32Array.from(tape.children(set));
  for (const position of repeats) {
    context.lose('duplicate-member', tape, children[position * stride]);
    children.fill(-1, position * stride, (position + 1) * stride);
  }
  return children.filter((child) => child >= 0);
}

/** For a MAP with repeated string keys: its children, each key in its first place with its last value. */
export function withoutRepeatedKeys(context: Context, tape: Tape, map: number): Int32Array | undefined {
  const { workspace } = tape;
  if (workspace.kernels.scanMapKeys(tape.base, map) !== Feature.REPEATED_KEYS) return undefined;
  workspace.budget.charge(Cost.RARE_VALUE);
  const children = new Int32Array(tape.count(map));
  /** For each distinct string, the index of its value in `children`. */
  const valueIndexes = new Int32Array(children.length / 2);
  const interner = new Interner(workspace, valueIndexes.length);
  let length = 0;
  for (let key = map + 1, end = tape.after(map); key < end; key = tape.after(tape.after(key))) {
    const { size } = interner;
    const number = tape.kind(key) === Kind.STRING ? interner.ofBytes(tape.address(key), tape.byteLength(key)) : size;
    if (number === size) {
      children[length++] = key;
      valueIndexes[number] = length++;
    } else if (context.losses['lone-surrogate'] && tape.bytes(key).includes('\ufffd')) {
      const reason = 'Two keys would become the same, with U+FFFD for half a surrogate pair';
      throw context.refusal(reason, tape, key, 'key-collision');
    } else {
      context.lose('duplicate-key', tape, key);
    }
    children[valueIndexes[number]] = tape.after(key);
  }
  interner.release();
  return children.subarray(0, length);
}
