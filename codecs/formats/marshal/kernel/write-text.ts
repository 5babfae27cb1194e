// Symbols, strings and their encodings.
import { addressOf, kindOf, lengthOf, variantOf } from '../../../core/tape/kernel/slots';
import { isAscii } from '../../../core/tape/kernel/utf8';
import { Field, Kind, SLOT_BYTES, StringStyle } from '../../../core/tape/layout';
import { Type } from '../wire';
import { intern, internInline, NOT_FOUND, Pool } from './intern';
import {
  E,
  ENCODING,
  ENCODING_LENGTH,
  encodingPairFor,
  isText,
  NO_ENCODING_PAIR,
  US_ASCII,
  US_ASCII_LENGTH,
  UTF_8,
  UTF_8_LENGTH,
} from './rules';
import { writeByte, writeBytes, writeLong, writer, writeTypeAndLong } from './writer-state';

const E_SLOT = memory.data(SLOT_BYTES, 16);
const ENCODING_SLOT = memory.data(SLOT_BYTES, 16);

function writeBuiltInSymbol(out: usize, slot: usize, text: usize, length: u32): usize {
  store<i32>(slot, Kind.SYMBOL);
  store<u32>(slot, length, Field.LENGTH);
  store<u32>(slot, <u32>text, Field.ADDRESS);
  return writeSymbol(out, slot);
}

function writeFlagPair(out: usize, isUtf8: bool): usize {
  const at = writeBuiltInSymbol(out, E_SLOT, E, 1);
  writer.encodingPair = encodingPairFor(intern(Pool.SYMBOL, E_SLOT, NOT_FOUND));
  return writeByte(at, isUtf8 ? Type.TRUE : Type.FALSE);
}

/** Writes the pair that names the encoding of a string or symbol. */
export function writeEncoding(out: usize, slot: usize): usize {
  const kind = kindOf(slot);
  if (kind == Kind.STRING || kind == Kind.SYMBOL) return writeFlagPair(out, variantOf(slot) == StringStyle.UTF_8);
  const name = <usize>load<u32>(slot, Field.EXTRA);
  const length = <u32>variantOf(slot);
  if (isText(name, length, UTF_8, UTF_8_LENGTH)) return writeFlagPair(out, true);
  if (isText(name, length, US_ASCII, US_ASCII_LENGTH)) return writeFlagPair(out, false);
  const at = writeBuiltInSymbol(out, ENCODING_SLOT, ENCODING, ENCODING_LENGTH);
  const earlier = intern(Pool.ENCODING, slot, writer.objects);
  if (earlier != NOT_FOUND) return writeTypeAndLong(at, Type.OBJECT_LINK, earlier);
  writer.objects++;
  return writeBytes(writeByte(at, Type.STRING), name, length);
}

export function writeSymbol(out: usize, slot: usize): usize {
  const earlier = internInline(Pool.SYMBOL, slot, writer.symbols);
  if (earlier != NOT_FOUND) return writeTypeAndLong(out, Type.SYMBOL_LINK, earlier);
  writer.symbols++;
  const encoded = kindOf(slot) == Kind.SYMBOL ? !isAscii(addressOf(slot), lengthOf(slot)) : variantOf(slot) > 0;
  const at = writeContent(writeByte(encoded ? writeByte(out, Type.VARIABLES) : out, Type.SYMBOL), slot);
  return encoded ? writeEncoding(writeLong(at, 1), slot) : at;
}

/** Writes a leaf's length and bytes. */
export function writeContent(out: usize, slot: usize): usize {
  return writeBytes(out, addressOf(slot), lengthOf(slot));
}

/** Writes a STRING without annotations: `I"`, bytes, one pair. */
// @inline
export function writeString(out: usize, slot: usize): usize {
  store<u16>(out, Type.VARIABLES | (Type.STRING << 8));
  const at = writeBytes(out + 2, addressOf(slot), lengthOf(slot));
  if (writer.encodingPair == NO_ENCODING_PAIR) return writeEncoding(writeLong(at, 1), slot);
  const flag = variantOf(slot) == StringStyle.UTF_8 ? Type.TRUE : Type.FALSE;
  store<u32>(at, writer.encodingPair | (flag << 24));
  return at + 4;
}
