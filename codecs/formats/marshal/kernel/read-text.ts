// Strings and symbols, and the pair that names their encoding: `E` true or false, or `encoding` and a name.

import { append, itemAt, usedBytes } from '../../../core/tape/kernel/list';
import { addFeatures, hasFailed } from '../../../core/tape/kernel/reader-support';
import { addressOf, kindOf, lengthOf } from '../../../core/tape/kernel/slots';
import { isAscii, isUtf8 } from '../../../core/tape/kernel/utf8';
import {
  BytesStyle,
  Feature,
  Field,
  Flag,
  Kind,
  SLOT_BYTES,
  StringStyle,
  VARIANT_SHIFT,
} from '../../../core/tape/layout';
import { Fault, Type } from '../wire';
import {
  addObject,
  chargeCopy,
  claimLeaf,
  fail,
  fill,
  objectAt,
  objectCount,
  peekByte,
  readByte,
  readBytes,
  readCount,
  reader,
  readLong,
  SYMBOLS,
} from './reader-state';
import {
  E,
  ENCODING,
  ENCODING_LENGTH,
  encodingPairFor,
  isSymbol,
  isText,
  US_ASCII,
  US_ASCII_LENGTH,
  UTF_8,
  UTF_8_LENGTH,
} from './rules';

export const UNLABELLED_HEAD: i32 = Kind.BYTES | (BytesStyle.UNLABELLED << VARIANT_SHIFT);
export const US_ASCII_HEAD: i32 = Kind.STRING | Flag.ASCII | (StringStyle.US_ASCII << VARIANT_SHIFT);

const LONGEST_ENCODING_NAME: u32 = 255;
/** A placeholder that is returned instead of a symbol after a fault. */
const NO_SYMBOL = memory.data(SLOT_BYTES, 16);

/** The head of a STRING with these bytes, or 0 if they are not UTF-8. */
// @inline
export function utf8Head(address: usize, length: u32): i32 {
  if (isAscii(address, length)) return Kind.STRING | Flag.ASCII;
  return isUtf8(address, length) ? Kind.STRING : 0;
}

/** Reads what follows `:`. Returns the symbol's item in SYMBOLS, which may move when another is added. */
function defineSymbol(): usize {
  const length = readBytes();
  const address = reader.at - length;
  const item = append(SYMBOLS, SLOT_BYTES);
  fill(item, isAscii(address, length) ? Kind.SYMBOL | Flag.ASCII : Kind.FOREIGN_SYMBOL, length, address);
  return item;
}

/** Reads what follows `;`. */
// @inline
function linkedSymbol(start: usize): usize {
  const index = readLong();
  if (<u64>index < <u64>(usedBytes(SYMBOLS) / SLOT_BYTES)) return itemAt(SYMBOLS, <u32>index * SLOT_BYTES);
  fail(Fault.UNKNOWN_SYMBOL_LINK, start);
  return NO_SYMBOL;
}

/** If an item of OBJECTS is an encoding's name, returns the input address of its length. Otherwise returns 0. */
// @inline
export function encodingNameIn(item: u32): usize {
  return <usize>(item >> 1) * (item & 1);
}

/** Sets the reader's current encoding to the name whose length is at the input address `name`. */
export function setCurrentEncoding(name: usize): void {
  const at = reader.at;
  reader.at = name;
  reader.encodingLength = readBytes();
  reader.encoding = reader.at - reader.encodingLength;
  reader.at = at;
}

function readEncodingName(type: u32): bool {
  let name = reader.at;
  if (type == Type.STRING) {
    const length = readBytes();
    if (length == 0 || length > LONGEST_ENCODING_NAME || !isAscii(reader.at - length, length)) return false;
    addObject(name * 2 + 1);
  } else {
    const index = type == Type.OBJECT_LINK ? readLong() : -1;
    name = <u64>index < <u64>objectCount() ? encodingNameIn(load<u32>(objectAt(<u32>index))) : 0;
    if (name == 0 || hasFailed()) return false;
  }
  setCurrentEncoding(name);
  return true;
}

/** Reads a pair. Returns false if the pair is not an encoding, and then leaves the cursor somewhere inside it. */
export function readEncoding(): bool {
  const start = reader.at;
  const nameType = readByte();
  if (nameType != Type.SYMBOL && nameType != Type.SYMBOL_LINK) return false;
  const name = nameType == Type.SYMBOL ? defineSymbol() : linkedSymbol(start);
  const type = readByte();
  if (isSymbol(name, ENCODING, ENCODING_LENGTH)) return readEncodingName(type);
  if (!isSymbol(name, E, 1) || (type != Type.TRUE && type != Type.FALSE)) return false;

  reader.encodingPair = encodingPairFor(<i32>(name - itemAt(SYMBOLS, 0)) / SLOT_BYTES);
  reader.encoding = type == Type.TRUE ? UTF_8 : US_ASCII;
  reader.encodingLength = type == Type.TRUE ? UTF_8_LENGTH : US_ASCII_LENGTH;
  return true;
}

/** The head of a STRING if the bytes are valid UTF-8 or US-ASCII and the current encoding says so, else 0. */
function encodedHead(address: usize, length: u32): i32 {
  if (isText(reader.encoding, reader.encodingLength, UTF_8, UTF_8_LENGTH)) return utf8Head(address, length);
  const claimsAscii = isText(reader.encoding, reader.encodingLength, US_ASCII, US_ASCII_LENGTH);
  return claimsAscii && isAscii(address, length) ? US_ASCII_HEAD : 0;
}

function makeForeign(slot: usize, kind: Kind): void {
  store<i32>(slot, kind | (reader.encodingLength << VARIANT_SHIFT));
  store<u32>(slot, <u32>reader.encoding, Field.EXTRA);
}

/** Reads what follows `I:`. */
function defineEncodedSymbol(start: usize): usize {
  const offset = defineSymbol() - itemAt(SYMBOLS, 0);
  const pairs = readCount(2);
  if (pairs > 1 || (pairs == 1 && !readEncoding())) fail(Fault.SYMBOL_VARIABLES, start);
  const item = itemAt(SYMBOLS, <u32>offset);
  if (pairs == 0 || hasFailed()) return item;
  const head = encodedHead(addressOf(item), lengthOf(item));
  if (head == 0) makeForeign(item, Kind.FOREIGN_SYMBOL);
  else store<i32>(item, Kind.SYMBOL | (head & Flag.ASCII));
  return item;
}

/** Reads a symbol in any form, and returns its item in SYMBOLS. */
export function readSymbol(): usize {
  const start = reader.at;
  const type = readByte();
  if (type == Type.SYMBOL_LINK) return linkedSymbol(start);
  if (type == Type.SYMBOL) return defineSymbol();
  if (type == Type.VARIABLES && readByte() == Type.SYMBOL) return defineEncodedSymbol(start);
  fail(Fault.SYMBOL_EXPECTED, start);
  return NO_SYMBOL;
}

/** Reads a symbol, as a value or a name, onto the tape. */
// @inline
export function addSymbol(): void {
  const start = reader.at;
  let item: usize;
  if (peekByte() == Type.SYMBOL_LINK) {
    reader.at = start + 1;
    item = linkedSymbol(start);
    chargeCopy(lengthOf(item), start);
  } else {
    item = readSymbol();
  }
  v128.store(claimLeaf(start), v128.load(item));
  addFeatures(kindOf(item) == Kind.SYMBOL ? Feature.SYMBOL : Feature.SYMBOL | Feature.FOREIGN_TEXT);
}

/** The same as `addSymbol`, but not inlined. */
export function addName(): void {
  addSymbol();
}

/**
 * Adds the bytes of a string, a regexp's source or a dump. With `encoded`, the cursor is at a count of pairs of which
 * the first is known to be an encoding.
 */
export function addPayload(address: usize, length: u32, encoded: bool, start: usize): void {
  if (encoded) {
    readLong();
    readEncoding();
  }
  const head = encoded ? encodedHead(address, length) : UNLABELLED_HEAD;
  const slot = claimLeaf(start);
  fill(slot, head, length, address);
  if (head == 0) makeForeign(slot, Kind.FOREIGN_STRING);
  addFeatures(head == 0 ? Feature.FOREIGN_TEXT : encoded ? 0 : Feature.BYTES);
}
