// The rules of layout.ts that a builder does not enforce. Readers of formats that can express every kind check
// each rare node with this, since every writer relies on them.

import { isAscii } from 'node:buffer';
import { isDecimalText } from '../base/decimal.js';
import { MAX_UINT, MIN_INT } from '../base/integers.js';
import { JS_DIALECT } from '../base/regexp.js';
import { formatDate, parseDate, SECONDS_PER_DAY } from '../base/time.js';
import { TYPED_ARRAYS } from '../base/typed-array.js';
import { KINDS } from './kinds.js';
import { LANGUAGES, variantFor } from './languages.js';
import { FIRST_ANNOTATION, FIRST_CONTAINER, Flag, Kind, LANGUAGE_SHIFT, StringStyle } from './layout.js';
import type { Tape } from './tape.js';

function isName(tape: Tape, slot: number): boolean {
  return (tape.kind(slot) === Kind.SYMBOL || tape.kind(slot) === Kind.FOREIGN_SYMBOL) && !tape.has(slot, Flag.SHARED);
}

function isPayload(tape: Tape, slot: number): boolean {
  return tape.kind(slot) === Kind.STRING || tape.kind(slot) === Kind.BYTES || tape.kind(slot) === Kind.FOREIGN_STRING;
}

function hasFields(tape: Tape, slot: number): boolean {
  if (tape.count(slot) % 2 === 0) return false;
  for (let name = tape.after(slot + 1), end = tape.after(slot); name < end; name = tape.after(name + 1)) {
    if (!isName(tape, name)) return false;
  }
  return true;
}

function leafFault(tape: Tape, slot: number, kind: Kind): string | false {
  const variant = tape.variant(slot);
  switch (kind) {
    case Kind.TIME:
      if (tape.word(slot, 1) >>> 0 > 999_999_999) return 'a time has more than a second of nanoseconds';
      return (
        variant !== 0 &&
        (variant % 2 === 0 || Math.abs(variant >> 1) >= SECONDS_PER_DAY) &&
        'a time has an invalid offset'
      );
    case Kind.FLOAT:
      return (
        variant !== 0 && !Object.is(Math.fround(tape.float(slot)), tape.float(slot)) && 'a float does not fit its width'
      );
    case Kind.SIMPLE:
      return variant >= 20 && variant < 32 && 'a simple value is one that CBOR reserves';
    case Kind.STRING:
      return variant === StringStyle.US_ASCII && !isAscii(tape.bytes(slot)) && 'a US-ASCII string is not ASCII';
    case Kind.FOREIGN_STRING:
      return variant === 0 && 'a string has an empty encoding name';
    case Kind.BIG_INTEGER: {
      const text = tape.text(slot, 'latin1');
      const fits64Bits = (): boolean => text.length <= 20 && BigInt(text) >= MIN_INT && BigInt(text) <= MAX_UINT;
      return (!/^-?[1-9]\d*$/.test(text) || fits64Bits()) && 'a big integer is not a decimal number beyond 64 bits';
    }
    case Kind.DATE: {
      const date = parseDate(tape.text(slot, 'latin1'), true);
      return (date === undefined || !tape.textIs(slot, formatDate(date))) && 'a date is not of the form 2024-01-15';
    }
    case Kind.DECIMAL:
      return !isDecimalText(tape.text(slot, 'latin1')) && 'a decimal is not of the form 19.99';
    case Kind.RATIONAL:
      return !/^(0|-?[1-9]\d*)\/[1-9]\d*$/.test(tape.text(slot, 'latin1')) && 'a rational is not of the form 1/3';
    case Kind.EXTENSION:
      return (variant < -128 || variant > 127) && 'an extension type is outside -128 to 127';
    case Kind.TYPED_ARRAY:
      return (
        tape.byteLength(slot) % TYPED_ARRAYS[variant].BYTES_PER_ELEMENT !== 0 && 'a typed array ends inside an element'
      );
    case Kind.ETHEREUM:
      return (
        tape.byteLength(slot) !== 20 && tape.byteLength(slot) !== 32 && 'an address or bytes32 has the wrong length'
      );
    default:
      return false;
  }
}

function containerFault(tape: Tape, slot: number, kind: Kind): string | false {
  const count = tape.count(slot);
  const first = slot + 1;
  const isNamed = count > 0 && isName(tape, first);
  switch (kind) {
    case Kind.MAP:
      return count % 2 === 1 && 'a map has a key without a value';
    case Kind.REGEXP: {
      const needsText = (tape.variant(slot) & JS_DIALECT) !== 0;
      return (
        !(count === 1 && (needsText ? tape.kind(first) === Kind.STRING : isPayload(tape, first))) &&
        'a regexp needs a source'
      );
    }
    case Kind.TAG: {
      const tagKind = count === 2 ? tape.kind(first) : Kind.NULL;
      const isTag =
        tagKind === Kind.STRING || tagKind === Kind.UINT || (tagKind === Kind.INT && tape.integer(first) >= 0);
      return !isTag && 'a tag is neither a string nor an integer from 0 to 2^64-1';
    }
    case Kind.ERROR:
    case Kind.OBJECT:
    case Kind.STRUCT:
      return !(isNamed && hasFields(tape, slot)) && 'an object needs a class name and named fields';
    case Kind.DUMPED_VALUE:
    case Kind.EXTENDED:
    case Kind.SUBCLASS:
      return !(isNamed && count === 2) && 'a class or module name and one value are needed';
    case Kind.DUMPED_BYTES:
      return !(isNamed && count === 2 && isPayload(tape, first + 1)) && 'a dump needs a class name and bytes';
    case Kind.VARIABLES:
      return !hasFields(tape, slot) && 'instance variables need a value and named fields';
    case Kind.DEFAULTED:
      return !(count === 2 && tape.kind(first) === Kind.MAP) && 'only a map can have a default';
    case Kind.SPELLED:
      return (
        !(count === 2 && tape.kind(first) < FIRST_CONTAINER && tape.kind(first + 1) === Kind.BYTES) &&
        'a spelling needs a leaf and bytes'
      );
    default:
      return false;
  }
}

/** The children that cannot be shared: the value in an annotation, a source, a payload or a tag. */
function partsOf(tape: Tape, slot: number, kind: Kind): number[] {
  if (kind === Kind.SPELLED || kind === Kind.DUMPED_BYTES) return [slot + 1, slot + 2];
  if (kind === Kind.REGEXP || kind === Kind.TAG) return [slot + 1];
  return kind >= FIRST_ANNOTATION ? [tape.annotated(slot)] : [];
}

function isKnownVariant(kind: Kind, variant: number): boolean {
  // These two are signed, and `leafFault` checks them.
  if (kind === Kind.TIME || kind === Kind.EXTENSION) return true;
  const { highestVariant = 0, hasLanguage } = KINDS[kind];
  if (variant >= 0 && variant <= highestVariant) return true;
  const language = variant >> LANGUAGE_SHIFT;
  return hasLanguage === true && language in LANGUAGES && variant === variantFor(language);
}

/** What is wrong with a finished node, as a clause; undefined if nothing is. Check once all references are made. */
export function validityFault(tape: Tape, slot: number): string | undefined {
  const kind = tape.kind(slot);
  const variant = tape.variant(slot);
  if (!isKnownVariant(kind, variant)) return `a value has the unknown variant ${variant}`;
  if (kind < FIRST_CONTAINER) return leafFault(tape, slot, kind) || undefined;
  const fault = containerFault(tape, slot, kind);
  if (fault) return fault;
  const detached = partsOf(tape, slot, kind).some(
    (child) => tape.kind(child) === Kind.REFERENCE || tape.has(child, Flag.SHARED),
  );
  return detached ? 'a part of a value is a reference, or the target of one' : undefined;
}
