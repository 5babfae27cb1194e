// Reads the rare kinds, which follow Tag.TYPED. This only builds their slots; ../reader.ts validates their content.
import { addressOf, kindOf, lengthOf, setRegister } from '../../../core/tape/kernel/slots';
import {
  FIRST_CONTAINER,
  FIRST_WITH_BYTES,
  Field,
  KIND_MASK,
  Kind,
  Register,
  VARIANT_SHIFT,
} from '../../../core/tape/layout';
import { Fault } from '../wire';
import { fail, take, takeByte, takeSigned, takeSize } from './cursor';
import { readCounted } from './read-containers';
import { isIntegerTag, readInteger, storeDouble, storeNumber } from './read-numbers';
import { isKnownAscii, readRun } from './read-runs';
import { hasParameter, headOfType, OFFSET_TIME, RESERVED_HEAD } from './types';

const SECONDS_PER_DAY: i64 = 86400;
const LONGEST_ENCODING_NAME: u32 = 255;

/** Reads a type's number and returns its head. Sets Register.DETAIL to say that the document has rare kinds. */
export function readType(): i32 {
  const type = takeByte();
  const head = headOfType(type);
  if (head == RESERVED_HEAD) {
    fail(Fault.RESERVED_TYPE, type);
    return Kind.UNDEFINED;
  }
  setRegister(Register.DETAIL, 1);
  return head;
}

function readTime(slot: usize, head: i32): void {
  const offset = head == OFFSET_TIME ? takeSigned() : 0;
  if (offset <= -SECONDS_PER_DAY || offset >= SECONDS_PER_DAY) fail(Fault.OUT_OF_RANGE);
  storeNumber(slot, head | ((<i32>offset * 2) << VARIANT_SHIFT), takeSigned());
  store<u32>(slot, takeSize(), Field.LENGTH);
}

function readForeign(slot: usize, head: i32): void {
  readRun(slot, takeByte());
  const name = addressOf(slot);
  const nameLength = lengthOf(slot);
  if (!isKnownAscii(slot) || nameLength > LONGEST_ENCODING_NAME) fail(Fault.BAD_ENCODING);
  readRun(slot, takeByte());
  store<i32>(slot, head | (nameLength << VARIANT_SHIFT));
  store<u32>(slot, <u32>name, Field.EXTRA);
}

export function readTyped(slot: usize): void {
  let head = readType();
  const kind = head & KIND_MASK;
  if (hasParameter(kind)) {
    const parameter = takeByte();
    head |= (kind == Kind.EXTENSION ? <i32>(<i8>parameter) : parameter) << VARIANT_SHIFT;
  }
  if (kind >= FIRST_CONTAINER) {
    readCounted(slot, head);
  } else if (kind == Kind.FOREIGN_STRING || kind == Kind.FOREIGN_SYMBOL) {
    readForeign(slot, head);
  } else if (kind >= FIRST_WITH_BYTES) {
    readRun(slot, takeByte());
    store<i32>(slot, head);
  } else if (kind == Kind.TIME) {
    readTime(slot, head);
  } else if (kind == Kind.FLOAT) {
    storeDouble(slot, head, load<i64>(take(8)));
  } else if (kind == Kind.INT) {
    const tag = takeByte();
    if (isIntegerTag(tag)) readInteger(slot, tag);
    else fail(Fault.MISPLACED_TAG, tag);
    store<i32>(slot, (head & ~KIND_MASK) | kindOf(slot));
  } else {
    storeNumber(slot, head, 0);
  }
}
