// Cycles and runaway sharing, found without remembering every object: only the open containers are looked at, and
// only now and then.

import { limitExceeded } from '../../base/limits.js';
import type { Context } from '../../format/context.js';
import type { TapeBuilder } from '../../tape/builder.js';
import { pointerTo } from '../../tape/pointer.js';
import type { ResolvedValueOptions, ValueOptions } from '../option-types.js';

/** Members that are sure to be encoded. What a function of the application encodes may come to nothing. */
function membersOf(value: object, { types, fallback }: ResolvedValueOptions): readonly unknown[] {
  const mayBeCustom = (types !== undefined || fallback !== undefined) && value.constructor !== Object;
  if (typeof (value as { toJSON?: unknown }).toJSON === 'function' || ArrayBuffer.isView(value)) return [];
  if (value.constructor === Array) return Object.values(value);
  if (mayBeCustom) return [];
  if (value instanceof Map || value instanceof Set) return [...value.values()];
  return Object.values(value).filter((member) => typeof member === 'object');
}

/** The least number of values that `root` comes to when everything shared is copied, in time linear in its own size. */
function leastValues(root: object, options: ResolvedValueOptions): number {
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

export class SharingWatch {
  /** Where each value that was open at some check began. */
  private readonly slots = new Map<unknown, number>();
  private weighed = false;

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
      if (open.has(value)) {
        throw context.refusal('The value contains itself, and the target has no references', tape, slot, 'cycle');
      }
      open.add(value);
      isRepeating ||= (slots.get(value) ?? slot) !== slot;
      slots.set(value, slot);
    }
    // Two checks have landed in two copies of one object, so much of the document may be copies.
    if (!isRepeating || this.weighed || context.options.constants !== undefined) return;
    this.weighed = true;
    for (let level = 0; level < depth; level++) {
      const weight = leastValues(path[level * 2] as object, context.options);
      if (weight > context.limits.maxValues) {
        throw limitExceeded('maxValues', context.limits, { pointer: pointerTo(tape, path[level * 2 + 1] as number) });
      }
      if (weight > 1) return;
    }
  }
}
