// The writer's main loop, with fast paths for the most common values.

import { ensureOutput } from '../../../core/tape/kernel/output';
import { kindOf, lengthOf, register, setRegister, slotAfter, slotAt } from '../../../core/tape/kernel/slots';
import { Field, Flag, KIND_MASK, Kind, Register, SLOT_BYTES, Status } from '../../../core/tape/layout';
import { MAJOR_VERSION, MINOR_VERSION, Type } from '../wire';
import { clearPools, internInline, NOT_FOUND, Pool } from './intern';
import { isFlonum, NO_ENCODING_PAIR } from './rules';
import { isFixnum, writeBignumHeader, writeFloat, writeWideInteger } from './write-numbers';
import { assignObjectNumber, writePairCount, writeValue } from './write-objects';
import { writeString, writeSymbol } from './write-text';
import { endOf, enter, leave, Role, writeByte, writeRaw, writer, writeTypeAndLong } from './writer-state';

/** Writes a common leaf, or the header of a plain array or hash. Returns 0, and writes nothing, for anything else. */
// @inline
function tryWriteCommon(out: usize, slot: usize, role: Role): usize {
  switch (load<i32>(slot) & (KIND_MASK | Flag.SHARED | Flag.UNLINKED)) {
    case Kind.NULL:
      return writeByte(out, Type.NIL);
    case Kind.FALSE:
      return writeByte(out, Type.FALSE);
    case Kind.TRUE:
      return writeByte(out, Type.TRUE);
    case Kind.INT:
      if (isFixnum(slot)) return writeTypeAndLong(out, Type.FIXNUM, load<i32>(slot, Field.VALUE));
      writer.objects++;
      return writeWideInteger(out, slot);
    case Kind.FLOAT: {
      const earlier = isFlonum(load<u64>(slot, Field.VALUE))
        ? internInline(Pool.FLOAT, slot, writer.objects)
        : NOT_FOUND;
      if (earlier != NOT_FOUND) return writeTypeAndLong(out, Type.OBJECT_LINK, earlier);
      writer.objects++;
      return writeFloat(out, slot);
    }
    case Kind.STRING: {
      if (role == Role.VARIABLE) return 0;
      const earlier = role == Role.KEY ? internInline(Pool.KEY, slot, writer.objects) : NOT_FOUND;
      if (earlier != NOT_FOUND) return writeTypeAndLong(out, Type.OBJECT_LINK, earlier);
      writer.objects++;
      return writeString(out, slot);
    }
    case Kind.SYMBOL:
      return writeSymbol(out, slot);
    case Kind.ARRAY:
      writer.objects++;
      enter(slot, Role.ITEM);
      return writeTypeAndLong(out, Type.ARRAY, lengthOf(slot));
    case Kind.MAP:
      writer.objects++;
      enter(slot, Role.KEY);
      return writeTypeAndLong(out, Type.HASH, lengthOf(slot) >> 1);
  }
  return 0;
}

function run(start: usize): i32 {
  let out = start;
  let slot = writer.slot;
  writer.status = Status.OK;
  while (true) {
    out = ensureOutput(out, 0);
    const role = writer.role;
    if (slot != writer.stop) {
      // This toggles between KEY and VALUE, and leaves the other roles as they are.
      writer.role = role ^ ((role >> 1) & 1);
      const next = tryWriteCommon(out, slot, role);
      if (next != 0) {
        out = next;
        slot += SLOT_BYTES;
        continue;
      }
      out = writeValue(out, slot, role);
      slot = writer.slot;
      if (writer.status != Status.OK) break;
    } else if (writer.parent == 0) {
      break;
    } else if (role == Role.ANNOTATED) {
      out = writePairCount(out, writer.parent);
      writer.role = Role.VARIABLE;
      writer.stop = endOf(writer.parent);
    } else {
      if (role == Role.VARIABLE && kindOf(writer.parent + SLOT_BYTES) == Kind.DUMPED_BYTES)
        assignObjectNumber(writer.parent);
      leave();
    }
  }
  setRegister(Register.OUTPUT_POSITION, out);
  return writer.status;
}

/** Writes the version and the value at `root`. */
export function writeMarshal(tape: usize, root: u32): i32 {
  writer.tape = tape;
  writer.slot = slotAt(tape, root);
  writer.parent = 0;
  writer.stop = slotAfter(tape, writer.slot);
  writer.role = Role.ITEM;
  writer.objects = 0;
  writer.symbols = 0;
  writer.encodingPair = NO_ENCODING_PAIR;
  clearPools();
  return run(writeByte(writeByte(register(Register.OUTPUT_POSITION), MAJOR_VERSION), MINOR_VERSION));
}

/** Continues after BIGNUM_WANTED, with the integer's little-endian magnitude. */
export function resumeMarshal(negative: bool, magnitude: usize, length: u32): i32 {
  return run(writeRaw(writeBignumHeader(register(Register.OUTPUT_POSITION), negative, length >> 1), magnitude, length));
}
