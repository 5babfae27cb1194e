// Tape to JSON. Lowering has left only what JSON holds: keys are strings, and floats are finite.
import { copyBytes } from '../../../core/tape/kernel/bytes';
import { writeSigned, writeUnsigned } from '../../../core/tape/kernel/numbers/write-digits';
import { writeFloat } from '../../../core/tape/kernel/numbers/write-float';
import { ensureOutput } from '../../../core/tape/kernel/output';
import { addressOf, kindOf, lengthOf, register, setRegister, slotAfter, slotAt } from '../../../core/tape/kernel/slots';
import { FIRST_CONTAINER, Field, Kind, Register, SLOT_BYTES } from '../../../core/tape/layout';
import { Char } from '../wire';
import { COLON_SPACE, FALSE_WORD, NULL_WORD, TRUE_WORD } from './literals';
import { writeString } from './write-string';

/** Indexed by Kind. */
const LITERALS = memory.data<u64>([NULL_WORD, FALSE_WORD, TRUE_WORD]);

// @inline
function writeNewLine(start: usize, indent: u32): usize {
  const out = ensureOutput(start, 1 + indent);
  store<u8>(out, Char.LINE_FEED);
  for (let done: u32 = 0; done < indent; done += 16) v128.store(out + done, i8x16.splat(<i8>Char.SPACE), 1);
  return out + 1 + indent;
}

function writeRareLeaf(start: usize, slot: usize): usize {
  if (kindOf(slot) == Kind.UINT) return writeUnsigned(start, load<u64>(slot, Field.VALUE));
  if (kindOf(slot) != Kind.BIG_INTEGER) unreachable();
  const out = ensureOutput(start, lengthOf(slot));
  copyBytes(out, addressOf(slot), lengthOf(slot));
  return out + lengthOf(slot);
}

/** An open container is its own stack frame: EXTRA has its parent's address. `pretty` is known at compile time. */
// @inline
function writeNode(root: usize, start: usize, pretty: bool, step: u32): usize {
  let out = start;
  let slot = root;
  let parent: usize = 0;
  let parentEnd = slotAfter(register(Register.TAPE_ADDRESS), root);
  let inMap = false;
  let indent: u32 = 0;
  while (true) {
    if (inMap) {
      out = writeString(out, addressOf(slot), lengthOf(slot));
      store<u16>(out, COLON_SPACE);
      out += pretty ? 2 : 1;
      slot += SLOT_BYTES;
    }
    const kind = kindOf(slot);
    if (kind == Kind.STRING) {
      out = writeString(out, addressOf(slot), lengthOf(slot));
    } else {
      out = ensureOutput(out, 0);
      if (kind == Kind.INT) {
        out = writeSigned(out, load<i64>(slot, Field.VALUE));
      } else if (kind >= FIRST_CONTAINER) {
        if (kind > Kind.MAP) unreachable();
        store<u16>(
          out,
          kind == Kind.MAP ? Char.OPEN_OBJECT | (Char.CLOSE_OBJECT << 8) : Char.OPEN_ARRAY | (Char.CLOSE_ARRAY << 8),
        );
        if (lengthOf(slot) != 0) {
          store<u32>(slot, <u32>parent, Field.EXTRA);
          parent = slot;
          parentEnd = slotAt(register(Register.TAPE_ADDRESS), load<u32>(slot, Field.END));
          inMap = kind == Kind.MAP;
          slot += SLOT_BYTES;
          out++;
          if (pretty) {
            indent += step;
            out = writeNewLine(out, indent);
          }
          continue;
        }
        out += 2;
      } else if (kind == Kind.FLOAT) {
        out = writeFloat(out, load<u64>(slot, Field.VALUE));
      } else if (kind <= Kind.TRUE) {
        store<u64>(out, load<u64>(kind << 3, LITERALS));
        out += 4 + <usize>(kind == Kind.FALSE);
      } else {
        out = writeRareLeaf(out, slot);
      }
    }
    slot += SLOT_BYTES;

    while (slot == parentEnd) {
      out = ensureOutput(out, 0);
      if (parent == 0) return out;
      if (pretty) {
        indent -= step;
        out = writeNewLine(out, indent);
      }
      store<u8>(out++, inMap ? Char.CLOSE_OBJECT : Char.CLOSE_ARRAY);
      parent = load<u32>(parent, Field.EXTRA);
      if (parent != 0) {
        parentEnd = slotAt(register(Register.TAPE_ADDRESS), load<u32>(parent, Field.END));
        inMap = kindOf(parent) == Kind.MAP;
      }
    }
    store<u8>(out++, Char.COMMA);
    if (pretty) out = writeNewLine(out, indent);
  }
}

/** Writes the node in slot `index` at OUTPUT_POSITION. */
export function writeJson(index: u32): void {
  const root = slotAt(register(Register.TAPE_ADDRESS), index);
  setRegister(Register.OUTPUT_POSITION, writeNode(root, register(Register.OUTPUT_POSITION), false, 0));
}

/** As `writeJson`, with `step` spaces for each level of nesting. */
export function writePrettyJson(index: u32, step: u32): void {
  const root = slotAt(register(Register.TAPE_ADDRESS), index);
  setRegister(Register.OUTPUT_POSITION, writeNode(root, register(Register.OUTPUT_POSITION), true, step));
}
