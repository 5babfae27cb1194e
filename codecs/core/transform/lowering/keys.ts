// Repeated and colliding map keys.

import { createHash } from 'node:crypto';
import type { Context } from '../../format/context.js';
import { languageOf } from '../../tape/kinds.js';
import { Feature, FIRST_CONTAINER, FIRST_WITH_BYTES, Kind } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';

/** V8 hashes a very long string by its length alone, which would make a Map of them quadratic. */
const MAX_PLAIN_FINGERPRINT = 1024;

function fingerprintOfNode(tape: Tape, slot: number, key: number): string {
  const kind = tape.kind(slot);
  if (kind >= FIRST_CONTAINER)
    return `${kind}(${tape.count(slot)},${kind === Kind.REGEXP ? tape.variant(slot) : languageOf(tape, slot)},`;
  if (kind >= FIRST_WITH_BYTES) {
    const foreign = kind === Kind.FOREIGN_STRING || kind === Kind.FOREIGN_SYMBOL;
    const detail = foreign
      ? tape.encoding(slot)
      : kind === Kind.EXTENSION || kind === Kind.TYPED_ARRAY
        ? tape.variant(slot)
        : languageOf(tape, slot);
    return `${kind}"${detail},${tape.byteLength(slot)},${tape.text(slot, 'latin1')}`;
  }
  if (kind === Kind.INT || kind === Kind.UINT || kind === Kind.FLOAT)
    return `${kind}=${tape.word(slot, 2)},${tape.word(slot, 3)};`;
  if (kind === Kind.TIME) return `${kind}=${tape.word(slot, 1)},${tape.word(slot, 2)},${tape.word(slot, 3)};`;
  if (kind !== Kind.REFERENCE) return `${kind}=${tape.variant(slot)};`;
  const target = tape.resolve(slot);
  if (tape.kind(target) < FIRST_CONTAINER) return fingerprintOfNode(tape, target, key);
  return target < key ? `@${target};` : `@+${target - key};`;
}

/** Text that is equal for two keys if and only if they are the same key. */
function fingerprint(tape: Tape, key: number): string {
  let text = '';
  for (let slot = key, end = tape.after(key); slot < end; slot++) text += fingerprintOfNode(tape, slot, key);
  return text.length <= MAX_PLAIN_FINGERPRINT
    ? text
    : `#${createHash('sha256').update(text, 'latin1').digest('base64')}`;
}

/** The position of the first key of a MAP, or member of a SET, that equals an earlier one; -1 if there is none. */
export function findCollision(tape: Tape, container: number): number {
  const isMap = tape.kind(container) === Kind.MAP;
  if (tape.count(container) <= (isMap ? 2 : 1)) return -1;
  if (isMap && tape.workspace.kernels.scanMapKeys(tape.base, container) === 0) return -1;
  const seen = new Set<string>();
  for (
    let key = container + 1, end = tape.after(container);
    key < end;
    key = tape.after(isMap ? tape.after(key) : key)
  ) {
    const position = seen.size;
    if (seen.add(fingerprint(tape, key)).size === position) return position;
  }
  return -1;
}

/** For a MAP with repeated string keys: its children, each key in its first place with its last value. */
export function withoutRepeats(context: Context, tape: Tape, map: number): number[] | undefined {
  if (tape.workspace.kernels.scanMapKeys(tape.base, map) !== Feature.REPEATED_KEYS) return undefined;
  const children: number[] = [];
  const valuePositions = new Map<string, number>();
  for (let key = map + 1, end = tape.after(map); key < end; key = tape.after(tape.after(key))) {
    const print = tape.kind(key) === Kind.STRING ? fingerprint(tape, key) : undefined;
    const position = print === undefined ? undefined : valuePositions.get(print);
    if (position === undefined) {
      children.push(key, tape.after(key));
      if (print !== undefined) valuePositions.set(print, children.length - 1);
    } else {
      if (context.losses['lone-surrogate'] && tape.bytes(key).includes('\ufffd')) {
        throw context.refusal(
          'Two keys would become the same, with U+FFFD for half a surrogate pair',
          tape,
          key,
          'key-collision',
        );
      }
      context.lose('duplicate-key', tape, key);
      children[position] = tape.after(key);
    }
  }
  return children;
}
