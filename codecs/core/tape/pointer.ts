// JSON Pointers (RFC 6901) to the nodes of a tape. They name what plain JSON would show.
import { FIRST_CONTAINER, FIRST_WITH_BYTES, Kind } from './layout.js';
import type { Tape } from './tape.js';

/** A pointer goes into error messages, so a huge key is cut short. */
const LONGEST_TOKEN = 1024;

export function escapeToken(token: string): string {
  return token.replaceAll('~', '~0').replaceAll('/', '~1');
}

/** The text by which a pointer names a map key, or undefined for a key that has no simple text. */
export function keyToken(tape: Tape, key: number, maxBytes = Infinity): string | undefined {
  const slot = tape.content(key);
  const kind = tape.kind(slot);
  if (kind >= FIRST_CONTAINER) return undefined;
  if (kind >= FIRST_WITH_BYTES) return tape.bytes(slot).subarray(0, maxBytes).toString();
  if (tape.isInteger(slot)) return tape.integerText(slot);
  if (kind === Kind.FLOAT) return String(tape.float(slot)).replace(/^-?\d+$/, '$&.0');
  if (kind === Kind.TRUE || kind === Kind.FALSE) return String(kind === Kind.TRUE);
  return kind === Kind.NULL ? 'null' : undefined;
}

/** The text by which a pointer names a field: without the `@` of an instance variable. */
export function fieldToken(tape: Tape, name: number, maxBytes = Infinity): string {
  return (keyToken(tape, name, maxBytes) ?? '').replace(/^@/, '');
}

function tokenOf(tape: Tape, container: number, index: number, child: number, previous: number): string | undefined {
  switch (tape.kind(container)) {
    case Kind.ARRAY:
    case Kind.SET:
      return String(index);
    case Kind.MAP: {
      const key = index % 2 === 0 ? child : previous;
      return key < tape.length ? (keyToken(tape, key, LONGEST_TOKEN) ?? `(key ${index >> 1})`) : undefined;
    }
    case Kind.OBJECT:
    case Kind.STRUCT:
    case Kind.ERROR:
    case Kind.VARIABLES:
      return index > 0 && index % 2 === 0 ? fieldToken(tape, previous, LONGEST_TOKEN) : undefined;
    case Kind.TAG:
    case Kind.DUMPED_VALUE:
      return index === 1 ? '$value' : undefined;
    default:
      return undefined;
  }
}

/** The pointer from slot 0 to `slot`. On a tape that is still being built, `slot` may be the next one to come. */
export function pointerTo(tape: Tape, slot: number): string {
  // An open container has a negative end.
  const endOf = (node: number): number => (tape.after(node) < 0 ? Infinity : tape.after(node));
  let pointer = '';
  let container = 0;
  while (container < slot && tape.kind(container) >= FIRST_CONTAINER && slot < endOf(container)) {
    let child = container + 1;
    let previous = container;
    let index = 0;
    for (; child < slot && endOf(child) <= slot; index++) {
      previous = child;
      child = endOf(child);
    }
    const token = tokenOf(tape, container, index, child, previous);
    if (token !== undefined) pointer += `/${escapeToken(token)}`;
    container = child;
  }
  return pointer;
}
