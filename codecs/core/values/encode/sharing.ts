// Detects cycles, and sharing that would expand beyond the limits, without remembering every object: it examines only
// the open containers, and only at intervals.

import { limitExceeded } from '../../base/limits.js';
import type { Context } from '../../format/context.js';
import type { TapeBuilder } from '../../tape/builder.js';
import { pointerTo } from '../../tape/pointer.js';
import { cycleError } from '../../transform/lowering/cycles.js';
import type { ResolvedValueOptions, ValueOptions } from '../option-types.js';

/** Returns the members that are certain to be encoded. An application's own encoding function may omit all of them. */
function membersOf(value: object, { types, fallback }: ResolvedValueOptions): readonly unknown[] {
  const mayBeCustom = (types !== undefined || fallback !== undefined) && value.constructor !== Object;
  if (typeof (value as { toJSON?: unknown }).toJSON === 'function' || ArrayBuffer.isView(value)) return [];
  if (value.constructor === Array) return Object.values(value);
  if (mayBeCustom) return [];
  if (value instanceof Map || value instanceof Set) return [...value.values()];
  return Object.values(value).filter((member) => typeof member === 'object');
}

/**
 * Returns a lower bound on the number of values in `root` once every shared value is copied. The time is linear in the
 * size before copying.
 */
function minExpandedValues(root: object, options: ResolvedValueOptions): number {
  const weights = new Map<object, number>([[root, 1]]);
  const open = [{ value: root, members: membersOf(root, options), done: 0, weight: 1 }];
  for (let top = open.at(-1); top !== undefined; top = open.at(-1)) {
    if (top.done === top.members.length) {
      weights.set(top.value, top.weight);
      open.pop();
      if (open.length > 0) open[open.length - 1].weight += top.weight;
      continue;
    }
    const member = top.members[top.done++];
    if (typeof member !== 'object' || member === null || weights.has(member)) {
      top.weight += weights.get(member as object) ?? 1;
    } else {
      weights.set(member, 1);
      open.push({ value: member, members: membersOf(member, options), done: 0, weight: 1 });
    }
  }
  return weights.get(root) ?? 1;
}

export class SharingDetector {
  /** The slot of each value that was open during an earlier check. */
  private readonly slots = new Map<unknown, number>();
  private hasEstimatedSize = false;

  constructor(
    private readonly tape: TapeBuilder,
    private readonly context: Context<ValueOptions>,
  ) {}

  /** `path` has a value and its slot for each of `depth` open containers, outermost first. */
  check(path: readonly unknown[], depth: number): void {
    const { tape, slots, context } = this;
    const open = new Set<unknown>();
    let isRepeating = false;
    for (let level = 0; level < depth; level++) {
      const value = path[level * 2];
      const slot = path[level * 2 + 1] as number;
      if (open.has(value)) throw cycleError(tape, slot);
      open.add(value);
      isRepeating ||= (slots.get(value) ?? slot) !== slot;
      slots.set(value, slot);
    }
    // If two checks found the same object in different slots, much of the document may be copies. Estimate its size
    // once.
    if (!isRepeating || this.hasEstimatedSize || context.options.constants !== undefined) return;
    this.hasEstimatedSize = true;
    for (let level = 0; level < depth; level++) {
      const weight = minExpandedValues(path[level * 2] as object, context.options);
      if (weight > context.limits.maxValues) {
        throw limitExceeded('maxValues', context.limits, { pointer: pointerTo(tape, path[level * 2 + 1] as number) });
      }
      if (weight > 1) return;
    }
  }
}
