// What each container becomes where the target lacks it.

import { Cost } from '../../base/budget.js';
import { mergesMembers } from '../../format/holds.js';
import { KINDS } from '../../tape/kinds.js';
import { CollectionStyle, Feature, FIRST_ANNOTATION, Kind } from '../../tape/layout.js';
import { openSet } from '../ruby/emit.js';
import { type RubyValue, recogniseRubyValue } from '../ruby/recognise.js';
import { Step } from './frame.js';
import { withoutRepeatedKeys, withoutRepeatedMembers } from './keys.js';
import { lowerRegexp } from './regexps.js';
import { isHashOfClass, mustKeepStringKeys } from './symbol-keys.js';
import type { Walk } from './walk.js';

const DONE = -1;

/**
 * Opens the container's near form and has the walk descend into it. For a dropped annotation, returns the slot inside.
 */
export function lowerContainer(walk: Walk, slot: number): number {
  const { source, leaves } = walk;
  const kind = source.kind(slot);
  if (kind === Kind.MAP) lowerMap(walk, slot);
  else if (kind === Kind.ARRAY) lowerArray(walk, slot);
  else if (kind === Kind.SET) lowerSet(walk, slot, slot, Step.MEMBERS);
  else if (kind === Kind.REGEXP) lowerRegexp(leaves, slot);
  else {
    // A dropped annotation appends nothing that would be charged.
    walk.context.budget.charge(Cost.VALUE);
    const keepsObjects = leaves.holds.rubyValues !== undefined && leaves.holdsAll(Feature.RUBY_OBJECT);
    const isHeld = targetHolds(walk, slot, kind);
    const value = keepsObjects && isHeld ? undefined : recogniseRubyValue(source, slot);
    if (value !== undefined) lowerRubyValue(walk, slot, value);
    else if (isHeld) keep(walk, slot, kind);
    else if (kind >= FIRST_ANNOTATION) return dropAnnotation(walk, slot, kind);
    else toMap(walk, slot, kind);
  }
  return DONE;
}

function styleOf({ source, leaves }: Walk, slot: number): CollectionStyle {
  if (source.variant(slot) !== CollectionStyle.FROZEN) return CollectionStyle.PLAIN;
  if (leaves.holdsAll(Feature.FROZEN)) return CollectionStyle.FROZEN;
  leaves.lose('frozen-dropped', slot);
  return CollectionStyle.PLAIN;
}

function lowerArray(walk: Walk, slot: number): void {
  walk.out.open(Kind.ARRAY, styleOf(walk, slot));
  walk.descend(Step.VALUES, slot, slot + 1, walk.source.count(slot));
}

function lowerMap(walk: Walk, slot: number): void {
  const { source, out, context } = walk;
  out.open(Kind.MAP, source.variant(slot));
  const frame = walk.descend(Step.ENTRIES, slot, slot + 1, source.count(slot));
  frame.symbolKeys = walk.leaves.symbolKeys && !mustKeepStringKeys(source, slot);
  // In a hash that is compared by identity, equal strings are different keys.
  if (isHashOfClass(source, slot, 'Hash')) {
    const { features, partly } = walk.leaves.holds;
    frame.keysChanged = !(features & ~(partly?.features ?? 0) & Feature.RUBY_ANNOTATION);
  } else if (walk.dropsRepeats) {
    frame.listed = withoutRepeatedKeys(context, source, slot);
    frame.left = frame.listed?.length ?? frame.left;
  }
}

/** `members` is the SET itself, or the MAP of a Ruby Set. */
function lowerSet(walk: Walk, slot: number, members: number, step: Step): void {
  const { source, out, leaves } = walk;
  const emitsRubySet = leaves.holds.rubyValues === 'emit';
  const staysSet = emitsRubySet || leaves.holdsAll(Feature.SET);
  if (staysSet) {
    const style = step === Step.MEMBERS ? styleOf(walk, slot) : CollectionStyle.PLAIN;
    if (emitsRubySet) openSet(out);
    else out.open(Kind.SET, style);
  } else {
    leaves.loseKind(Kind.SET, slot);
    out.open(Kind.ARRAY);
  }
  const frame = walk.descend(emitsRubySet ? Step.MEMBERS_TO_HASH : step, slot, members + 1, source.count(members));
  if (!staysSet || !mergesMembers(leaves.holds)) return;
  frame.listed = withoutRepeatedMembers(walk.context, source, members, leaves.holds.keyEquality);
  frame.left = frame.listed?.length ?? frame.left;
  // Members can also become equal without a loss, as 2/4 and 1/2 do when they are emitted.
  const respelled = source.features & ~leaves.holds.features & ~(Feature.SET | Feature.REFERENCE);
  frame.keysChanged = respelled !== 0 || walk.context.options.strings === 'text';
}

function lowerRubyValue(walk: Walk, slot: number, value: RubyValue): void {
  if (value.kind === Kind.TIME) walk.leaves.time(value.time, slot, value);
  else if (value.kind === Kind.SET) lowerSet(walk, slot, value.map, Step.MEMBERS_FROM_HASH);
  else walk.leaves.textValue(value.kind, value.text, slot);
  if (value.kind === Kind.SET && walk.leaves.holds.dropsRubySetClass) walk.leaves.lose('class-dropped', slot);
  for (const loss of value.dropped ?? []) walk.leaves.lose(loss, slot);
}

function keep(walk: Walk, slot: number, kind: Kind): void {
  const { source, out, leaves } = walk;
  const count = source.count(slot);
  out.open(kind, source.variant(slot));
  if (kind === Kind.VARIABLES || kind === Kind.DEFAULTED) {
    walk.descend(kind === Kind.VARIABLES ? Step.FIELDS : Step.VALUES, slot, slot + 1, count);
  } else if (kind === Kind.SPELLED) {
    leaves.lower(slot + 1);
    out.copyLeaf(source, slot + 2);
    out.close();
  } else if (kind === Kind.DUMPED_BYTES) {
    leaves.name(slot + 1);
    if (leaves.holdsNode(source, slot + 2)) out.copyLeaf(source, slot + 2);
    else leaves.retag(slot + 2, Kind.BYTES);
    out.close();
  } else {
    if (kind === Kind.TAG) out.copyLeaf(source, slot + 1);
    else leaves.name(slot + 1);
    walk.descend(Step.FIELDS, slot, slot + 2, count - 1);
  }
}

/** A spelling stays only on a leaf that the target holds too. */
function targetHolds({ source, leaves }: Walk, slot: number, kind: Kind): boolean {
  return leaves.holdsNode(source, slot) && (kind !== Kind.SPELLED || leaves.holdsNode(source, slot + 1));
}

function dropAnnotation({ source, leaves }: Walk, slot: number, kind: Kind): number {
  const isEmpty = kind === Kind.VARIABLES && source.count(slot) === 1;
  if (!isEmpty) leaves.loseKind(kind, slot);
  return source.annotated(slot);
}

/** Writes the object that plain JSON shows, such as `{"$class":…}` with fields or `{"$tag":…,"$value":…}`. */
function toMap(walk: Walk, slot: number, kind: Kind): void {
  const { json, children, name } = KINDS[kind];
  if (json.as !== 'object') throw new TypeError(`A container of the kind ${name} has no near form`);
  walk.leaves.loseKind(kind, slot);
  if (walk.leaves.openObject(slot, json)) walk.descend(Step.VALUES, slot, slot + 2, 1);
  else if (children === 'fields')
    walk.descend(Step.PROPERTIES, slot, slot + 2, walk.source.count(slot) - 1).keysChanged = true;
  else walk.out.close();
}
