// The options `safe` and `allowClass`. A loader such as Marshal.load runs code of the classes that a document names, so
// only plain data and the value classes may pass. The tape has every node once, so one pass over its slots sees all.

import type { Advice } from '../base/advice.js';
import { Cost } from '../base/budget.js';
import { CodecError, quote } from '../base/errors.js';
import type { Context } from '../format/context.js';
import { languageOf, rowAt } from '../tape/kinds.js';
import { LANGUAGES, OBJECT_FEATURES } from '../tape/languages.js';
import { Feature, Kind, Language } from '../tape/layout.js';
import { pointerTo } from '../tape/pointer.js';
import type { Tape } from '../tape/tape.js';
import { INDIFFERENT_HASH, isInstance, isString, isSymbol, rationalParts, SAFE_BUFFER } from './ruby/parts.js';
import { recogniseRubyValue } from './ruby/recognise.js';
import { TIME_WITH_ZONE } from './ruby/time-with-zone.js';

const VALUE_CLASSES = ['Time', 'Date', 'DateTime', TIME_WITH_ZONE, 'BigDecimal', 'Rational', 'Set'];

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
  if (!(tape.features & (OBJECT_FEATURES | Feature.RUBY_ANNOTATION))) return;
  context.budget.charge(tape.length * Cost.SLOT);
  const allowed = new Set(context.options.allowClass);
  for (let slot = 0; slot < tape.length; slot++) {
    const { names, hasLabel } = rowAt(tape, slot);
    const name = hasLabel ? slot + 1 : slot;
    if (names === undefined || isRegularValue(tape, slot) || isAllowedByName(tape, slot, name, allowed)) continue;
    const className = tape.text(name);
    const language = languageOf(tape, slot);
    const isMisshapen = language === Language.RUBY && hasLabel && VALUE_CLASSES.includes(className);
    const subject = `The ${LANGUAGES[language].name} ${names} ${quote(className, 200)}`;
    const place = { pointer: pointerTo(tape, slot) };
    if (isMisshapen)
      throw new CodecError('class-not-allowed', `${subject} is allowed only in its regular shape`, place);
    // The name comes from the input, so it is repeated only if it needs no quoting.
    const value = /^[\w:.]{1,200}$/.test(className) ? className : undefined;
    const advice: Advice[] = [{ action: 'set-option', option: 'allowClass', value, goal: 'if you trust it' }];
    throw new CodecError('class-not-allowed', `${subject} is not allowed`, place, { advice });
  }
}
