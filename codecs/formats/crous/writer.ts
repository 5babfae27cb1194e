import type { Context } from '../../core/format/context.js';
import { CollectionStyle, FIRST_CONTAINER, Kind } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';
import { Code, FROZEN_SET_TAG, MAGIC, REFUSED_DEPTH, SET_TAG, VERSION } from './wire.js';

/** Below this magnitude, doubling an integer for zigzag encoding still yields a safe integer. */
const SAFE_ZIGZAG_LIMIT = 2 ** 52;

function zigzag(value: number | bigint): number | bigint {
  if (typeof value === 'number' && Math.abs(value) < SAFE_ZIGZAG_LIMIT) return value < 0 ? -2 * value - 1 : 2 * value;
  return (BigInt(value) << 1n) ^ (BigInt(value) >> 63n);
}

function writeSized(tape: Tape, slot: number, output: Output): void {
  output.varint(tape.byteLength(slot));
  output.copy(tape.address(slot), tape.byteLength(slot));
}

/** Writes a leaf, or the header of a container. */
function writeNode(tape: Tape, slot: number, kind: Kind, output: Output): void {
  const isFrozen = tape.variant(slot) === CollectionStyle.FROZEN;
  switch (kind) {
    case Kind.STRING:
    case Kind.BYTES:
      output.u8(kind === Kind.STRING ? Code.STRING : Code.BYTES);
      writeSized(tape, slot, output);
      break;
    case Kind.INT:
      output.u8(Code.INTEGER);
      output.varint(zigzag(tape.integer(slot)));
      break;
    case Kind.FLOAT:
      output.u8(Code.FLOAT);
      output.f64(tape.float(slot), true);
      break;
    case Kind.MAP:
      output.u8(Code.DICT);
      output.varint(tape.count(slot) >> 1);
      break;
    case Kind.ARRAY:
      output.u8(isFrozen ? Code.TUPLE : Code.LIST);
      output.varint(tape.count(slot));
      break;
    case Kind.SET:
      output.u8(Code.TAGGED);
      output.varint(isFrozen ? FROZEN_SET_TAG : SET_TAG);
      output.u8(Code.LIST);
      output.varint(tape.count(slot));
      break;
    case Kind.TAG:
      output.u8(Code.TAGGED);
      output.varint(tape.integer(slot + 1));
      break;
    case Kind.NULL:
      output.u8(Code.NULL);
      break;
    default:
      output.u8(kind === Kind.TRUE ? Code.TRUE : Code.FALSE);
  }
}

export function write(tape: Tape, root: number, output: Output, context: Context): void {
  for (const byte of MAGIC) output.u8(byte);
  output.u16(VERSION, true);
  // The open containers. A set is listed twice, because its tag and its list each count as a level.
  const open: number[] = [];
  for (let slot = root, end = tape.after(root); slot < end; slot++) {
    while (open.length > 0 && tape.after(open[open.length - 1]) === slot) open.pop();
    if (open.length > 0 && tape.kind(open[open.length - 1]) === Kind.MAP) writeSized(tape, slot++, output);
    const kind = tape.kind(slot);
    if (kind === Kind.SET) open.push(slot);
    if (open.length >= REFUSED_DEPTH) {
      throw context.refusal(`crous holds values nested at most ${REFUSED_DEPTH - 1} deep`, tape, slot, 'too-deep');
    }
    writeNode(tape, slot, kind, output);
    if (kind >= FIRST_CONTAINER) open.push(slot);
    if (kind === Kind.TAG) slot++;
  }
}
