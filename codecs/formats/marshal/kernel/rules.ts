// What the reader and the writer must agree on, for a dump to come back byte for byte.
import { sameBytes } from '../../../core/tape/kernel/bytes';
import { addressOf, kindOf, lengthOf } from '../../../core/tape/kernel/slots';
import { Kind, SLOT_BYTES } from '../../../core/tape/layout';
import { LARGEST_SHORT_LONG, LONG_BIAS, Type } from '../wire';

export const E = memory.data<u8>([0x45]);
export const ENCODING = memory.data<u8>([0x65, 0x6e, 0x63, 0x6f, 0x64, 0x69, 0x6e, 0x67]);
export const ENCODING_LENGTH: u32 = 8;
export const UTF_8 = memory.data<u8>([0x55, 0x54, 0x46, 0x2d, 0x38]);
export const UTF_8_LENGTH: u32 = 5;
export const US_ASCII = memory.data<u8>([0x55, 0x53, 0x2d, 0x41, 0x53, 0x43, 0x49, 0x49]);
export const US_ASCII_LENGTH: u32 = 8;
const ZONE = memory.data<u8>([0x7a, 0x6f, 0x6e, 0x65]);
const HASH = memory.data<u8>([0x48, 0x61, 0x73, 0x68]);

/** The prefixes that a value can have. Each includes those above it. */
export const enum Takes {
  NOTHING = 0,
  /** A single `I`: an object with `_dump`, a class or a module. */
  VARIABLES = 1,
  /** Also `e`: any other object. */
  MODULES = 2,
  /** Also `C`: a string, regexp, array or hash. */
  SUBCLASS = 3,
}

/** What a value must take once this annotation has joined those around it, which needed `outer`. */
export function neededWith(outer: Takes, annotation: Kind): Takes {
  if (annotation == Kind.SUBCLASS || outer == Takes.SUBCLASS) return Takes.SUBCLASS;
  return annotation == Kind.VARIABLES && outer == Takes.NOTHING ? Takes.VARIABLES : Takes.MODULES;
}

// @inline
export function isText(address: usize, length: u32, text: usize, textLength: u32): bool {
  return length == textLength && sameBytes(address, text, textLength);
}

// @inline
export function isSymbol(slot: usize, text: usize, length: u32): bool {
  return kindOf(slot) == Kind.SYMBOL && isText(addressOf(slot), lengthOf(slot), text, length);
}

/** For the value of an instance variable: whether it is a Time's zone, which Ruby interns. */
export function isZone(value: usize): bool {
  return isSymbol(value - SLOT_BYTES, ZONE, 4);
}

/** `C:Hash` marks a hash that compares by identity. Ruby does not intern its keys. */
export function meansIdentity(annotation: usize): bool {
  return kindOf(annotation) == Kind.SUBCLASS && isSymbol(annotation + SLOT_BYTES, HASH, 4);
}

/** 64-bit Ruby keeps +0.0 and floats from 2^-255 to 2^257 in a pointer, so that equal ones are the same object. */
// @inline
export function isFlonum(bits: u64): bool {
  return (bits << 1) - 0x6000000000000000 < 0x4000000000000000 ? bits != 0x3000000000000000 : bits == 0;
}

export const NO_ENCODING_PAIR: u32 = u32.MAX_VALUE;

/** The three bytes that follow nearly every string: one pair, and a link to `:E`, which has this number. */
export function encodingPairFor(number: i32): u32 {
  if (number > LARGEST_SHORT_LONG) return NO_ENCODING_PAIR;
  return (1 + LONG_BIAS) | (Type.SYMBOL_LINK << 8) | ((number == 0 ? 0 : number + LONG_BIAS) << 16);
}
