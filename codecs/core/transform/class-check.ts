// The options `safe` and `allowClass`. Marshal.load runs code of the classes that a stream names, so only plain data
// and the value classes may pass. The tape has every node once, links resolved, so one pass over its slots sees all.
import type { Advice } from '../base/advice.js';
import { CodecError, quote } from '../base/errors.js';
import type { Context } from '../format/context.js';
import { Feature, Kind } from '../tape/layout.js';
import { pointerTo } from '../tape/pointer.js';
import type { Tape } from '../tape/tape.js';
import { isInstance, isString, isSymbol, rationalParts } from './ruby/parts.js';
import { recogniseRubyValue } from './ruby/recognise.js';
import { TIME_WITH_ZONE } from './ruby/time-with-zone.js';

const INDIFFERENT_HASH = 'ActiveSupport::HashWithIndifferentAccess';
const SAFE_BUFFER = 'ActiveSupport::SafeBuffer';
const VALUE_CLASSES = ['Time', 'Date', 'DateTime', TIME_WITH_ZONE, 'BigDecimal', 'Rational', 'Set'];

/** The slot that names this node's class or module, if it has one. */
function nameOf(tape: Tape, slot: number): number | undefined {
  const kind = tape.kind(slot);
  if (kind === Kind.CLASS) return slot;
  const isNamed =
    (kind >= Kind.OBJECT && kind <= Kind.DUMPED_BYTES) || kind === Kind.EXTENDED || kind === Kind.SUBCLASS;
  return isNamed ? slot + 1 : undefined;
}

function isRegularSubclass(tape: Tape, slot: number): boolean {
  const inner = slot + 2;
  if (isSymbol(tape, slot + 1, SAFE_BUFFER)) return isString(tape, inner);
  const isHash = tape.kind(inner) === Kind.MAP || tape.kind(inner) === Kind.DEFAULTED;
  // `Hash` itself marks a hash that compares by identity.
  if (isSymbol(tape, slot + 1, 'Hash')) return isHash;
  return isSymbol(tape, slot + 1, INDIFFERENT_HASH) && (isHash || isInstance(tape, inner, Kind.SUBCLASS, 'Hash'));
}

function isRegularValue(tape: Tape, slot: number): boolean {
  if (tape.kind(slot) === Kind.SUBCLASS) return isRegularSubclass(tape, slot);
  // A Rational's text is not needed, and may be long and shared.
  return rationalParts(tape, slot) !== undefined || recogniseRubyValue(tape, slot) !== undefined;
}

function isAllowedByName(tape: Tape, slot: number, name: number, allowed: ReadonlySet<string>): boolean {
  // Ruby loads the payload of these as a stream of its own, which could name any class.
  if (isInstance(tape, slot, Kind.DUMPED_BYTES, 'Date') || isInstance(tape, slot, Kind.DUMPED_BYTES, 'DateTime')) {
    return false;
  }
  return tape.kind(name) !== Kind.FOREIGN_SYMBOL && allowed.has(tape.text(name));
}

export function checkClasses(tape: Tape, context: Context): void {
  if (!(tape.features & (Feature.RUBY_OBJECT | Feature.RUBY_ANNOTATION))) return;
  const allowed = new Set(context.options.allowClass);
  for (let slot = 0; slot < tape.length; slot++) {
    const name = nameOf(tape, slot);
    if (name === undefined || isRegularValue(tape, slot) || isAllowedByName(tape, slot, name, allowed)) continue;
    const className = tape.text(name);
    const isMisshapen = name !== slot && VALUE_CLASSES.includes(className);
    const subject = `The Ruby ${tape.kind(slot) === Kind.EXTENDED ? 'module' : 'class'} ${quote(className, 200)}`;
    const place = { pointer: pointerTo(tape, slot) };
    if (isMisshapen)
      throw new CodecError('class-not-allowed', `${subject} is allowed only in its regular shape`, place);
    const advice: Advice[] = [{ action: 'set-option', option: 'allowClass', goal: 'to allow it by name' }];
    throw new CodecError('class-not-allowed', `${subject} is not allowed`, place, { advice });
  }
}
