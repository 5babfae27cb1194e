// What the reader and the writer must agree on, for a dump to round-trip byte for byte.
import { sameBytes } from '../../../core/tape/kernel/bytes';
import { addressOf, kindOf, lengthOf } from '../../../core/tape/kernel/slots';
import { Kind, SLOT_BYTES } from '../../../core/tape/layout';
import { LARGEST_SHORT_LONG, LONG_BIAS, Type } from '../wire';

// Each of these is the ASCII text that its name suggests: `E`, `encoding`, `UTF-8`, `US-ASCII`, `zone` and `Hash`.
export const E = memory.data<u8>([0x45]);
export const ENCODING = memory.data<u8>([0x65, 0x6e, 0x63, 0x6f, 0x64, 0x69, 0x6e, 0x67]);
export const ENCODING_LENGTH: u32 = 8;
export const UTF_8 = memory.data<u8>([0x55, 0x54, 0x46, 0x2d, 0x38]);
export const UTF_8_LENGTH: u32 = 5;
export const US_ASCII = memory.data<u8>([0x55, 0x53, 0x2d, 0x41, 0x53, 0x43, 0x49, 0x49]);
export const US_ASCII_LENGTH: u32 = 8;
const ZONE = memory.data<u8>([0x7a, 0x6f, 0x6e, 0x65]);
const HASH = memory.data<u8>([0x48, 0x61, 0x73, 0x68]);

/** The prefixes that a value can have. Each level also allows the prefixes of the levels before it. */
export const enum PrefixLevel {
  NONE = 0,
  /** A single `I`: an object with `_dump`, a class or a module. */
  VARIABLES = 1,
  /** Also `e`: any other object. */
  MODULES = 2,
  /** Also `C`: a string, regexp, array or hash. */
  SUBCLASS = 3,
}

/** The level that a value must allow inside this annotation, if the annotations further out need `outer`. */
export function neededPrefixLevel(outer: PrefixLevel, annotation: Kind): PrefixLevel {
  if (annotation == Kind.SUBCLASS || outer == PrefixLevel.SUBCLASS) return PrefixLevel.SUBCLASS;
  return annotation == Kind.VARIABLES && outer == PrefixLevel.NONE ? PrefixLevel.VARIABLES : PrefixLevel.MODULES;
}

// @inline
export function isText(address: usize, length: u32, text: usize, textLength: u32): bool {
  return length == textLength && sameBytes(address, text, textLength);
}

// @inline
export function isSymbol(slot: usize, text: usize, length: u32): bool {
  return kindOf(slot) == Kind.SYMBOL && isText(addressOf(slot), lengthOf(slot), text, length);
}

/** Whether the value of an instance variable is a Time's zone, which Ruby interns. */
export function isZone(value: usize): bool {
  return isSymbol(value - SLOT_BYTES, ZONE, 4);
}

/** `C:Hash` marks a hash that compares by identity. Ruby does not intern its keys. */
export function isCompareByIdentity(annotation: usize): bool {
  return kindOf(annotation) == Kind.SUBCLASS && isSymbol(annotation + SLOT_BYTES, HASH, 4);
}

// The first two are a float's bits without the sign, shifted left by one.
const LOWEST_FLONUM: u64 = 0x6000000000000000;
const FLONUM_RANGE: u64 = 0x4000000000000000;
/** The bits of 2^-255, which is in the range but is not a flonum. */
const EXCLUDED_FLONUM: u64 = 0x3000000000000000;

/** 64-bit Ruby keeps +0.0 and floats from 2^-255 to 2^257 in a pointer, so that equal ones are the same object. */
// @inline
export function isFlonum(bits: u64): bool {
  return (bits << 1) - LOWEST_FLONUM < FLONUM_RANGE ? bits != EXCLUDED_FLONUM : bits == 0;
}

export const ENCODING_PAIR_MASK: u32 = 0xffffff;
export const NO_ENCODING_PAIR: u32 = u32.MAX_VALUE;

/** The three bytes that follow nearly every string: a count of one pair, and a link to `:E` as symbol `number`. */
export function encodingPairFor(number: i32): u32 {
  if (number > LARGEST_SHORT_LONG) return NO_ENCODING_PAIR;
  return (1 + LONG_BIAS) | (Type.SYMBOL_LINK << 8) | ((number == 0 ? 0 : number + LONG_BIAS) << 16);
}
