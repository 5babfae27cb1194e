// Links, and the repeats that Ruby would have linked.

import { addFeatures, hasFailed, tapeIndexOf } from '../../../core/tape/kernel/reader-support';
import { kindOf, lengthOf } from '../../../core/tape/kernel/slots';
import { Feature, Flag, Kind, SLOT_BYTES } from '../../../core/tape/layout';
import { Fault } from '../wire';
import { intern, Realm, UNSEEN } from './intern';
import { encodingNameIn, recallEncoding, UNLABELLED_HEAD } from './read-text';
import { chargeCopy, claimLeaf, fail, fill, Mode, objectAt, objectCount, reader, readLong } from './reader-state';
import { isZone } from './rules';

/** Where Ruby would intern a string that is the next child. */
// @inline
export function stringRealm(): Realm {
  if (reader.mode == Mode.ENTRIES) return reader.left & 1 ? Realm.NONE : Realm.KEY;
  return reader.mode == Mode.VARIABLES && isZone(reader.slot) ? Realm.ZONE : Realm.NONE;
}

/** For the last leaf, which was written in full and is the object of this number. */
export function noteRepeatable(realm: Realm, number: u32): void {
  if (hasFailed()) return;
  const slot = reader.slot - SLOT_BYTES;
  if (intern(realm, slot, number) == UNSEEN) store<u32>(objectAt(number), <u32>slot + realm * 2);
  else store<i32>(slot, load<i32>(slot) | Flag.UNLINKED);
}

/** Whether a copy says as much as the link: the writer would link it again, or the target does not care. */
// @inline
function copySuffices(target: usize, realm: Realm): bool {
  if (reader.exact) return realm != Realm.NONE && (realm <= Realm.CLASS || realm == stringRealm());
  const kind = kindOf(target);
  if (kind == Kind.STRING || kind <= Kind.FLOAT || kind == Kind.CLASS) return true;
  return (kind == Kind.BYTES || kind == Kind.FOREIGN_STRING) && stringRealm() != Realm.NONE;
}

function addEncodingName(name: usize, start: usize): void {
  recallEncoding(name);
  chargeCopy(reader.encodingLength, start);
  fill(claimLeaf(start), UNLABELLED_HEAD, reader.encodingLength, reader.encoding);
  addFeatures(Feature.BYTES);
}

/** After `@`. */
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
  } else if (copySuffices(target, <Realm>((item & (SLOT_BYTES - 1)) >> 1))) {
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
