// JSON Pointers (RFC 6901) to the nodes of a tape. They name what plain JSON would show.
import { MAX_POINTER_LENGTH } from '../base/errors.js';
import { floatText } from '../base/float-text.js';
import { KINDS, languageOf, rowAt } from './kinds.js';
import { LANGUAGES } from './languages.js';
import { FIRST_CONTAINER, FIRST_WITH_BYTES, Kind } from './layout.js';
import type { Tape } from './tape.js';

/** A pointer goes into error messages, so a huge key is cut short. */
const MAX_TOKEN_BYTES = 1024;

export function escapeToken(token: string): string {
  return token.replaceAll('~', '~0').replaceAll('/', '~1');
}

/** The text by which a pointer names a map key, or undefined for a key that has no simple text. */
export function keyToken(tape: Tape, key: number, maxBytes = Infinity): string | undefined {
  const slot = tape.content(key);
  const kind = tape.kind(slot);
  if (kind >= FIRST_CONTAINER) return undefined;
  if (kind >= FIRST_WITH_BYTES) {
    const { json } = KINDS[kind];
    const text = json.as === 'string' ? json.text?.(tape, slot) : undefined;
    return text ?? tape.bytes(slot).subarray(0, maxBytes).toString();
  }
  if (tape.isInteger(slot)) return tape.integerText(slot);
  if (kind === Kind.FLOAT) return floatText(tape.float(slot));
  if (kind === Kind.TRUE || kind === Kind.FALSE) return String(kind === Kind.TRUE);
  return kind === Kind.NULL ? 'null' : undefined;
}

/** The name of one of this container's fields as plain JSON shows it: in Ruby, without the `@`. */
export function shownFieldName(tape: Tape, container: number, name: string): string {
  const { fieldPrefix } = LANGUAGES[languageOf(tape, container)];
  return name.startsWith(fieldPrefix) ? name.slice(fieldPrefix.length) : name;
}

/** The token for the container's child at `index`. `previous` is the slot of the child before it. */
export function tokenOf(
  tape: Tape,
  container: number,
  index: number,
  child: number,
  previous: number,
  maxBytes = MAX_TOKEN_BYTES,
): string | undefined {
  const { children, json } = rowAt(tape, container);
  if (children === 'items') return String(index);
  if (children === 'entries') {
    const key = index % 2 === 0 ? child : previous;
    return key < tape.length ? (keyToken(tape, key, maxBytes) ?? `(key ${index >> 1})`) : undefined;
  }
  if (children === 'fields') {
    const isValue = index > 0 && index % 2 === 0;
    return isValue ? shownFieldName(tape, container, keyToken(tape, previous, maxBytes) ?? '') : undefined;
  }
  if (json.as !== 'object' || index !== 1) return undefined;
  return Object.entries(json.members).find(([, source]) => source === 'value')?.[0];
}

/**
 * The pointer from slot 0 to `slot`, as far as an error can show it. On a tape that is still being built, `slot` may be
 * the next one to come.
 */
export function pointerTo(tape: Tape, slot: number): string {
  // An open container has a negative end.
  const endOf = (node: number): number => (tape.after(node) < 0 ? Infinity : tape.after(node));
  let pointer = '';
  let container = 0;
  while (
    pointer.length <= MAX_POINTER_LENGTH &&
    container < slot &&
    tape.kind(container) >= FIRST_CONTAINER &&
    slot < endOf(container)
  ) {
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
