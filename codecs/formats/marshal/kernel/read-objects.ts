// The reader's general path, for every value that may have the prefixes `I`, `e` and `C`.

import { truncate, usedBytes } from '../../../core/tape/kernel/list';
import { addFeatures, hasFailed } from '../../../core/tape/kernel/reader-support';
import { ClassStyle, DumpStyle, Feature, Kind, VARIANT_SHIFT } from '../../../core/tape/layout';
import { Fault, Type } from '../wire';
import { Pool } from './intern';
import { internLastLeaf, stringPool } from './read-links';
import { addName, addPayload, readEncoding, readSymbol } from './read-text';
import {
  addObject,
  claimLeaf,
  expectPairs,
  fail,
  fill,
  Mode,
  OBJECTS,
  objectCount,
  open,
  readByte,
  readBytes,
  readCount,
  reader,
  SYMBOLS,
} from './reader-state';
import { isCompareByIdentity, neededPrefixLevel, PrefixLevel } from './rules';

function allowedPrefixLevel(type: u32): PrefixLevel {
  if (type == Type.STRING || type == Type.REGEXP || type == Type.ARRAY) return PrefixLevel.SUBCLASS;
  if (type == Type.HASH || type == Type.HASH_WITH_DEFAULT) return PrefixLevel.SUBCLASS;
  if (type == Type.OBJECT || type == Type.STRUCT) return PrefixLevel.MODULES;
  if (type == Type.MARSHAL_DUMP || type == Type.DUMP_DATA) return PrefixLevel.MODULES;
  const isModule = type == Type.CLASS || type == Type.MODULE || type == Type.CLASS_OR_MODULE;
  return isModule || type == Type.DUMP ? PrefixLevel.VARIABLES : PrefixLevel.NONE;
}

/**
 * Looks ahead from after `I`. Returns the count of pairs if the first pair is the encoding of a payload, and else 0.
 * The reader must know this early: a VARIABLES node precedes the value, and exists only if there is more than an
 * encoding.
 */
function encodedPairsAhead(): u32 {
  const at = reader.at;
  const symbolBytes = usedBytes(SYMBOLS);
  const objectBytes = usedBytes(OBJECTS);
  let type = readByte();
  for (; type == Type.EXTENDED || type == Type.SUBCLASS; type = readByte()) readSymbol();
  let pairs: u32 = 0;
  if (type == Type.STRING || type == Type.REGEXP || type == Type.DUMP) {
    if (type == Type.DUMP) readSymbol();
    readBytes();
    if (type == Type.REGEXP) readByte();
    pairs = readCount(2);
    if (pairs > 0 && !readEncoding()) pairs = 0;
  }
  if (hasFailed()) return 0;
  reader.at = at;
  truncate(SYMBOLS, symbolBytes);
  truncate(OBJECTS, objectBytes);
  return pairs;
}

function openNamed(head: i32, children: u32, start: usize): void {
  open(head, children, Mode.VALUES, start);
  addName();
}

function openHash(hasDefault: bool, byIdentity: bool, start: usize): void {
  const entries = readCount(2);
  if (hasDefault) {
    open(Kind.DEFAULTED, 2, Mode.VALUES, start);
    addFeatures(Feature.RUBY_ANNOTATION);
  }
  open(Kind.MAP, entries * 2, byIdentity ? Mode.VALUES : Mode.ENTRIES, start);
}

function addString(encoded: bool, isBare: bool, start: usize): void {
  const number = objectCount() - 1;
  const pool = isBare && reader.exact ? stringPool() : Pool.NONE;
  const length = readBytes();
  addPayload(reader.at - length, length, encoded, start);
  if (pool != Pool.NONE) internLastLeaf(pool, number);
}

function addRegexp(encoded: bool, start: usize): void {
  const sourceStart = reader.at;
  const length = readBytes();
  const address = reader.at - length;
  open(Kind.REGEXP | (readByte() << VARIANT_SHIFT), 1, Mode.VALUES, start);
  addPayload(address, length, encoded, sourceStart);
  addFeatures(Feature.RUBY_REGEXP);
}

function addClass(type: u32, isBare: bool, start: usize): void {
  const style = type == Type.CLASS ? ClassStyle.CLASS : type == Type.MODULE ? ClassStyle.MODULE : ClassStyle.EITHER;
  const length = readBytes();
  fill(claimLeaf(start), Kind.CLASS | (style << VARIANT_SHIFT), length, reader.at - length);
  if (isBare && reader.exact) internLastLeaf(Pool.CLASS, objectCount() - 1);
}

/** An object with `_dump` is numbered last: after its encoding's name, and after its variables if it has any. */
function addDump(encoded: bool, isBare: bool, start: usize): void {
  const slot = reader.slot;
  openNamed(Kind.DUMPED_BYTES, 2, start);
  const payloadStart = reader.at;
  const length = readBytes();
  addPayload(reader.at - length, length, encoded, payloadStart);
  if (isBare) addObject(slot);
}

function addRubyObject(type: u32, encoded: bool, isBare: bool, start: usize): void {
  addFeatures(Feature.RUBY_OBJECT);
  if (type == Type.OBJECT || type == Type.STRUCT) {
    openNamed(type == Type.OBJECT ? Kind.OBJECT : Kind.STRUCT, 1, start);
    expectPairs(Mode.FIELDS);
  } else if (type == Type.MARSHAL_DUMP || type == Type.DUMP_DATA) {
    const style = type == Type.DUMP_DATA ? DumpStyle.DUMP_DATA : DumpStyle.MARSHAL_DUMP;
    openNamed(Kind.DUMPED_VALUE | (style << VARIANT_SHIFT), 2, start);
  } else if (type == Type.DUMP) {
    addDump(encoded, isBare, start);
  } else {
    addClass(type, isBare, start);
  }
}

/** Reads the prefixes of a value and its header. The main loop fills and closes any containers that this opens. */
export function addPrefixed(): void {
  const outermost = reader.slot;
  let start = reader.at;
  let needed = PrefixLevel.NONE;
  let encoded = false;
  let byIdentity = false;
  let type = readByte();
  for (; type == Type.VARIABLES || type == Type.EXTENDED || type == Type.SUBCLASS; type = readByte()) {
    const kind = type == Type.VARIABLES ? Kind.VARIABLES : type == Type.EXTENDED ? Kind.EXTENDED : Kind.SUBCLASS;
    needed = neededPrefixLevel(needed, kind);
    if (kind == Kind.VARIABLES) {
      const pairs = encodedPairsAhead();
      encoded = pairs > 0;
      if (pairs == 1) continue;
      open(kind, encoded ? pairs * 2 - 1 : 1, encoded ? Mode.VARIABLES : Mode.BEFORE_VARIABLES, start);
    } else {
      openNamed(kind, 2, start);
    }
    byIdentity = !hasFailed() && isCompareByIdentity(reader.parent);
    addFeatures(Feature.RUBY_ANNOTATION);
    start = reader.at;
  }
  if (allowedPrefixLevel(type) < max(needed, PrefixLevel.VARIABLES)) {
    fail(needed == PrefixLevel.NONE ? Fault.UNKNOWN_TYPE : Fault.MISPLACED_PREFIX, reader.at - 1);
    return;
  }

  const isBare = reader.slot == outermost;
  if (type != Type.DUMP) addObject(outermost);
  if (type == Type.STRING) addString(encoded, isBare, start);
  else if (type == Type.REGEXP) addRegexp(encoded, start);
  else if (type == Type.ARRAY) open(Kind.ARRAY, readCount(1), Mode.VALUES, start);
  else if (type == Type.HASH || type == Type.HASH_WITH_DEFAULT) openHash(type != Type.HASH, byIdentity, start);
  else addRubyObject(type, encoded, isBare, start);
}
