// The option `keys=symbol`.
import { isAscii } from 'node:buffer';
import { BytesStyle, Kind } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';
import type { Leaves } from './leaves.js';

/** The MAP itself, or the DEFAULTED around it. */
function withDefault(tape: Tape, map: number): number {
  return map > 0 && tape.kind(map - 1) === Kind.DEFAULTED ? map - 1 : map;
}

/** Whether a SUBCLASS of this name stands directly around a MAP. Ruby marks a hash compared by identity as `Hash`. */
export function isHashOfClass(tape: Tape, map: number, name: string): boolean {
  const slot = withDefault(tape, map);
  return slot > 1 && tape.kind(slot - 2) === Kind.SUBCLASS && tape.textIs(slot - 1, name);
}

/**
 * The keys of a Set's hash are its members. HashWithIndifferentAccess stores string keys, so symbol keys would be
 * unreachable.
 */
export function mustKeepStringKeys(tape: Tape, map: number): boolean {
  if (isHashOfClass(tape, map, 'ActiveSupport::HashWithIndifferentAccess')) return true;
  const defaulted = withDefault(tape, map);
  const name = defaulted - (isHashOfClass(tape, map, 'Hash') ? 3 : 1);
  return defaulted !== map && name >= 0 && tape.kind(name) === Kind.SYMBOL && tape.textIs(name, '@hash');
}

/** Writes a string as the symbol that Ruby's `to_sym` makes of it. Returns false if the node is not a string. */
export function lowerToSymbol(leaves: Leaves, slot: number): boolean {
  const { source, out, context } = leaves;
  const kind = source.kind(slot);
  const isUnlabelled = kind === Kind.BYTES && source.variant(slot) === BytesStyle.UNLABELLED;
  if (kind !== Kind.STRING && kind !== Kind.FOREIGN_STRING && !isUnlabelled) return false;
  context.chargeCopy(source.byteLength(slot));
  if (kind === Kind.STRING || (isUnlabelled && isAscii(source.bytes(slot)))) {
    leaves.retag(slot, Kind.SYMBOL);
    return true;
  }
  const tentative = out.length;
  out.addForeign(
    Kind.FOREIGN_SYMBOL,
    source.address(slot),
    source.byteLength(slot),
    isUnlabelled ? '' : source.encoding(slot),
  );
  if (leaves.holdsNode(out, tentative) && !(isUnlabelled && context.options.strings === 'text')) return true;
  out.retract(tentative);
  if (!isUnlabelled) leaves.lose('encoding-to-utf8', slot);
  leaves.addGeneratedText(leaves.textOf(slot), Kind.SYMBOL);
  return true;
}
