// Reads object links, and flags the repeated values that Ruby would have linked but the input has in full.

import { addFeatures, hasFailed, tapeIndexOf } from '../../../core/tape/kernel/reader-support';
import { kindOf, lengthOf } from '../../../core/tape/kernel/slots';
import { Feature, Flag, Kind, SLOT_BYTES } from '../../../core/tape/layout';
import { Fault } from '../wire';
import { intern, NOT_FOUND, Pool } from './intern';
import { encodingNameIn, setCurrentEncoding, UNLABELLED_HEAD } from './read-text';
import { chargeCopy, claimLeaf, fail, fill, Mode, objectAt, objectCount, reader, readLong } from './reader-state';
import { isZone } from './rules';

/** The pool in which Ruby would intern the next child, if that is a string. */
// @inline
export function stringPool(): Pool {
  if (reader.mode == Mode.ENTRIES) return reader.left & 1 ? Pool.NONE : Pool.KEY;
  return reader.mode == Mode.VARIABLES && isZone(reader.slot) ? Pool.ZONE : Pool.NONE;
}

/** Interns the last leaf, which is object `number` and was written in full. Flags it UNLINKED if it is a repeat. */
export function internLastLeaf(pool: Pool, number: u32): void {
  if (hasFailed()) return;
  const slot = reader.slot - SLOT_BYTES;
  if (intern(pool, slot, number) == NOT_FOUND) store<u32>(objectAt(number), <u32>slot + pool * 2);
  else store<i32>(slot, load<i32>(slot) | Flag.UNLINKED);
}

/**
 * Whether a copy can replace the link: either the writer would link it again, or the output format ignores identity.
 */
// @inline
function copySuffices(target: usize, pool: Pool): bool {
  if (reader.exact) return pool != Pool.NONE && (pool <= Pool.CLASS || pool == stringPool());
  const kind = kindOf(target);
  if (kind == Kind.STRING || kind <= Kind.FLOAT || kind == Kind.CLASS) return true;
  return (kind == Kind.BYTES || kind == Kind.FOREIGN_STRING) && stringPool() != Pool.NONE;
}

function addEncodingName(name: usize, start: usize): void {
  setCurrentEncoding(name);
  chargeCopy(reader.encodingLength, start);
  fill(claimLeaf(start), UNLABELLED_HEAD, reader.encodingLength, reader.encoding);
  addFeatures(Feature.BYTES);
}

/** Reads what follows `@`. */
// @inline
export function addLink(start: usize): void {
  const number = readLong();
  if (<u64>number >= <u64>objectCount() || hasFailed()) {
    fail(Fault.UNKNOWN_OBJECT_LINK, start);
    return;
  }
  const item = load<u32>(objectAt(<u32>number));
  const target = <usize>item & ~(SLOT_BYTES - 1);
  if (encodingNameIn(item) != 0) {
    addEncodingName(encodingNameIn(item), start);
  } else if (copySuffices(target, <Pool>((item & (SLOT_BYTES - 1)) >> 1))) {
    chargeCopy(lengthOf(target), start);
    const slot = claimLeaf(start);
    v128.store(slot, v128.load(target));
    store<i32>(slot, load<i32>(target) & ~Flag.SHARED);
  } else {
    store<i32>(target, load<i32>(target) | Flag.SHARED);
    fill(claimLeaf(start), Kind.REFERENCE, 0, tapeIndexOf(target));
    addFeatures(Feature.REFERENCE);
  }
}
