// The writer's general path, for values that are annotated, shared or of a rare kind.

import { ensureOutput } from '../../../core/tape/kernel/output';
import { kindOf, lengthOf, slotAfter, slotAt, variantOf } from '../../../core/tape/kernel/slots';
import { ClassStyle, DumpStyle, Field, Flag, Kind, SLOT_BYTES } from '../../../core/tape/layout';
import { Fault, Type } from '../wire';
import { intern, NOT_FOUND, Pool } from './intern';
import { isCompareByIdentity, isFlonum, isZone, neededPrefixLevel, PrefixLevel } from './rules';
import { isFixnum, isValidFloatSpelling, writeFloat, writeWideInteger } from './write-numbers';
import { writeContent, writeEncoding, writeSymbol } from './write-text';
import { enter, Role, stopAt, writeByte, writeLong, writer, writeTypeAndLong } from './writer-state';

function isString(kind: i32): bool {
  return kind == Kind.STRING || kind == Kind.BYTES || kind == Kind.FOREIGN_STRING;
}

function isPrefix(kind: i32): bool {
  return kind == Kind.VARIABLES || kind == Kind.EXTENDED || kind == Kind.SUBCLASS;
}

function allowedPrefixLevel(kind: i32): PrefixLevel {
  if (isString(kind) || kind == Kind.REGEXP || kind == Kind.ARRAY) return PrefixLevel.SUBCLASS;
  if (kind == Kind.MAP || kind == Kind.DEFAULTED) return PrefixLevel.SUBCLASS;
  if (kind == Kind.OBJECT || kind == Kind.STRUCT || kind == Kind.DUMPED_VALUE) return PrefixLevel.MODULES;
  return kind == Kind.DUMPED_BYTES || kind == Kind.CLASS ? PrefixLevel.VARIABLES : PrefixLevel.NONE;
}

function withoutSpelling(slot: usize): usize {
  return kindOf(slot) == Kind.SPELLED ? slot + SLOT_BYTES : slot;
}

/** Looks inside any modules and subclasses, and returns the slot of the text that has an encoding, or 0. */
function encodedPayload(from: usize): usize {
  let slot = from;
  while (kindOf(slot) == Kind.EXTENDED || kindOf(slot) == Kind.SUBCLASS) slot += 2 * SLOT_BYTES;
  if (kindOf(slot) == Kind.REGEXP) slot += SLOT_BYTES;
  else if (kindOf(slot) == Kind.DUMPED_BYTES) slot += 2 * SLOT_BYTES;
  else slot = withoutSpelling(slot);
  return kindOf(slot) == Kind.STRING || kindOf(slot) == Kind.FOREIGN_STRING ? slot : 0;
}

/** Writes the count of pairs for an `I`, and the encoding if there is one. The other pairs are on the tape. */
export function writePairCount(out: usize, variables: usize): usize {
  const payload = encodedPayload(variables + SLOT_BYTES);
  const at = writeLong(out, (lengthOf(variables) >> 1) + <u32>(payload != 0));
  return payload == 0 ? at : writeEncoding(at, payload);
}

export function assignObjectNumber(slot: usize): void {
  if (load<i32>(slot) & Flag.SHARED) intern(Pool.SHARED, slot, writer.objects);
  writer.objects++;
}

/** Writes a value that has no identity in Ruby. Returns 0, and writes nothing, for any other value. */
function writeImmediate(out: usize, slot: usize): usize {
  const kind = kindOf(slot);
  if (kind == Kind.NULL) return writeByte(out, Type.NIL);
  if (kind == Kind.TRUE || kind == Kind.FALSE) return writeByte(out, kind == Kind.TRUE ? Type.TRUE : Type.FALSE);
  if (kind == Kind.INT && isFixnum(slot)) return writeTypeAndLong(out, Type.FIXNUM, load<i32>(slot, Field.VALUE));
  return kind == Kind.SYMBOL || kind == Kind.FOREIGN_SYMBOL ? writeSymbol(out, slot) : 0;
}

function writeReference(out: usize, slot: usize): usize {
  const target = slotAt(writer.tape, load<u32>(slot, Field.ADDRESS));
  const copied = writeImmediate(out, withoutSpelling(target));
  if (copied != 0) return copied;
  const number = intern(Pool.SHARED, target, NOT_FOUND);
  if (number == NOT_FOUND) stopAt(Fault.CYCLE_IN_DUMP, slot);
  return writeTypeAndLong(out, Type.OBJECT_LINK, number);
}

/** The pool in which Ruby would intern this leaf, which has no annotations. */
function poolOf(slot: usize, role: Role): Pool {
  const kind = kindOf(slot);
  if (kind == Kind.FLOAT) return isFlonum(load<u64>(slot, Field.VALUE)) ? Pool.FLOAT : Pool.NONE;
  if (kind == Kind.CLASS) return Pool.CLASS;
  if (!isString(kind)) return Pool.NONE;
  return role == Role.KEY ? Pool.KEY : role == Role.VARIABLE && isZone(slot) ? Pool.ZONE : Pool.NONE;
}

function writeLeaf(out: usize, slot: usize): usize {
  const kind = kindOf(slot);
  if (isString(kind)) return writeContent(writeByte(out, Type.STRING), slot);
  if (kind == Kind.INT || kind == Kind.UINT) return writeWideInteger(out, slot);
  if (kind == Kind.FLOAT) return writeFloat(out, slot);
  if (kind == Kind.CLASS) {
    const style = variantOf(slot);
    const type =
      style == ClassStyle.CLASS ? Type.CLASS : style == ClassStyle.MODULE ? Type.MODULE : Type.CLASS_OR_MODULE;
    return writeContent(writeByte(out, type), slot);
  }
  stopAt(kind == Kind.BIG_INTEGER ? Fault.BIGNUM_WANTED : Fault.UNWRITABLE_KIND, slot);
  return out;
}

function writeNamed(out: usize, type: Type, container: usize): usize {
  return writeSymbol(writeByte(out, type), container + SLOT_BYTES);
}

/** Makes the main loop continue inside a container, after the `written` children that were part of its header. */
function descend(container: usize, role: Role, written: u32): void {
  enter(container, role);
  writer.slot = container + (1 + written) * SLOT_BYTES;
}

/** Writes a value without its prefixes and encoding: all of it if it contains no values, and else its header. */
function writeBare(out: usize, slot: usize, byIdentity: bool): usize {
  const kind = kindOf(slot);
  const first = slot + SLOT_BYTES;
  writer.slot = slotAfter(writer.tape, slot);
  switch (kind) {
    case Kind.ARRAY:
      descend(slot, Role.ITEM, 0);
      return writeTypeAndLong(out, Type.ARRAY, lengthOf(slot));
    case Kind.MAP:
    case Kind.DEFAULTED: {
      const map = kind == Kind.MAP ? slot : first;
      if (map != slot) enter(slot, Role.ITEM);
      descend(map, byIdentity ? Role.ITEM : Role.KEY, 0);
      return writeTypeAndLong(out, map == slot ? Type.HASH : Type.HASH_WITH_DEFAULT, lengthOf(map) >> 1);
    }
    case Kind.OBJECT:
    case Kind.STRUCT:
      descend(slot, Role.ITEM, 1);
      return writeLong(writeNamed(out, kind == Kind.OBJECT ? Type.OBJECT : Type.STRUCT, slot), lengthOf(slot) >> 1);
    case Kind.DUMPED_VALUE:
      descend(slot, Role.ITEM, 1);
      return writeNamed(out, variantOf(slot) == DumpStyle.DUMP_DATA ? Type.DUMP_DATA : Type.MARSHAL_DUMP, slot);
    case Kind.DUMPED_BYTES:
      return writeContent(writeNamed(out, Type.DUMP, slot), first + SLOT_BYTES);
    case Kind.REGEXP:
      return writeByte(writeContent(writeByte(out, Type.REGEXP), first), variantOf(slot));
    case Kind.SPELLED:
      if (isValidFloatSpelling(slot)) return writeContent(writeByte(out, Type.FLOAT), first + SLOT_BYTES);
      return writeLeaf(out, first);
  }
  return writeLeaf(out, slot);
}

function writePrefixed(out: usize, outermost: usize): usize {
  // Without instance variables, an encoding needs an `I` of its own.
  const payload = encodedPayload(outermost);
  let at = payload == 0 ? out : writeByte(out, Type.VARIABLES);
  const isDump = kindOf(kindOf(outermost) == Kind.VARIABLES ? outermost + SLOT_BYTES : outermost) == Kind.DUMPED_BYTES;
  if (!isDump) assignObjectNumber(outermost);

  let slot = outermost;
  let needed = PrefixLevel.NONE;
  let byIdentity = false;
  for (let kind = kindOf(slot); isPrefix(kind); kind = kindOf(slot)) {
    needed = neededPrefixLevel(needed, kind);
    byIdentity = isCompareByIdentity(slot);
    if (kind == Kind.VARIABLES) {
      at = writeByte(ensureOutput(at, 0), Type.VARIABLES);
      enter(slot, Role.ANNOTATED);
      slot += SLOT_BYTES;
    } else {
      at = writeNamed(ensureOutput(at, 0), kind == Kind.EXTENDED ? Type.EXTENDED : Type.SUBCLASS, slot);
      slot += 2 * SLOT_BYTES;
    }
  }
  if (allowedPrefixLevel(kindOf(withoutSpelling(slot))) < needed) {
    stopAt(Fault.MISPLACED_PREFIX, outermost);
    return at;
  }
  at = writeBare(at, slot, byIdentity);
  if (payload != 0) at = writeEncoding(writeLong(at, 1), payload);
  // An object with `_dump` is numbered last. If it has variables, the main loop numbers it.
  if (isDump && slot == outermost) assignObjectNumber(outermost);
  return at;
}

/** Writes the value at `slot`, or its header, and sets the writer's next slot. */
export function writeValue(out: usize, slot: usize, role: Role): usize {
  writer.slot = slotAfter(writer.tape, slot);
  if (kindOf(slot) == Kind.REFERENCE) return writeReference(out, slot);
  const immediate = writeImmediate(out, withoutSpelling(slot));
  if (immediate != 0) return immediate;
  const pool = poolOf(slot, role);
  const earlier = pool == Pool.NONE ? NOT_FOUND : intern(pool, slot, writer.objects);
  const mayLink = (load<i32>(slot) & (Flag.SHARED | Flag.UNLINKED)) == 0;
  return earlier != NOT_FOUND && mayLink ? writeTypeAndLong(out, Type.OBJECT_LINK, earlier) : writePrefixed(out, slot);
}
