// The option `select`: finds a node by a JSON Pointer (RFC 6901) into what plain JSON would show.

import { Cost } from '../base/budget.js';
import { CodecError, quote } from '../base/errors.js';
import { TYPED_ARRAYS, typedArrayFrom } from '../base/typed-array.js';
import type { Context } from '../format/context.js';
import type { TapeBuilder } from '../tape/builder.js';
import type { Document } from '../tape/document.js';
import type { MemberSource } from '../tape/kind-row.js';
import { rowAt } from '../tape/kinds.js';
import { ElementType, FIRST_CONTAINER, Kind } from '../tape/layout.js';
import { escapeToken, keyToken, shownFieldName } from '../tape/pointer.js';
import type { Tape } from '../tape/tape.js';
import { recogniseRubyValue } from './ruby/recognise.js';

/** Appends a leaf that plain JSON shows as a member, but that is not a value on the tape, such as `$class`. */
type Part = (out: TapeBuilder) => void;

/** The value, or the node that has the part. */
interface Found {
  readonly slot: number;
  readonly part?: Part;
}

const INDEX = /^(0|[1-9]\d*)$/;
/** No encoding takes more bytes than this for one byte of UTF-8. */
const MAX_BYTES_PER_CHARACTER = 8;

function itemAt(tape: Tape, container: number, token: string, stride: number): Found | undefined {
  if (!INDEX.test(token) || Number(token) * stride >= tape.count(container)) return undefined;
  tape.workspace.budget.charge(Number(token) * stride * Cost.SLOT);
  let slot = container + 1;
  for (let skip = Number(token) * stride; skip > 0; skip--) slot = tape.after(slot);
  return { slot };
}

function elementAt(tape: Tape, slot: number, token: string): Found | undefined {
  const type = tape.variant(slot);
  const size = TYPED_ARRAYS[type].BYTES_PER_ELEMENT;
  const start = Number(token) * size;
  if (!INDEX.test(token) || start >= tape.byteLength(slot)) return undefined;
  const [element] = typedArrayFrom(type, tape.bytes(slot).subarray(start, start + size));
  const isFloat = type === ElementType.FLOAT32 || type === ElementType.FLOAT64;
  return { slot, part: (out) => (isFloat ? out.addFloat(Number(element)) : out.addInteger(element)) };
}

function isForeign(tape: Tape, slot: number): boolean {
  return tape.kind(slot) === Kind.FOREIGN_STRING || tape.kind(slot) === Kind.FOREIGN_SYMBOL;
}

function foreignText(tape: Tape, slot: number): string | undefined {
  return tape.foreignText(slot, tape.encoding(slot) || 'UTF-8');
}

/**
 * The text of a key that plain JSON has to decode, or write in base64. Undefined if it cannot be as short as `token`.
 */
function convertedKey(tape: Tape, key: number, token: string): string | undefined {
  const slot = tape.content(key);
  if (tape.kind(slot) !== Kind.BYTES && !isForeign(tape, slot)) return undefined;
  if (tape.byteLength(slot) > (token.length + 1) * MAX_BYTES_PER_CHARACTER) return undefined;
  return (isForeign(tape, slot) ? foreignText(tape, slot) : undefined) ?? tape.text(slot, 'base64');
}

/** Of repeated keys the last counts. Keys that differ only in kind, as `:a` and `"a"` do, are an error. */
function valueAt(tape: Tape, container: number, token: string, pointer: string): Found | undefined {
  const isMap = rowAt(tape, container).children === 'entries';
  const matches = (text: string | undefined): boolean =>
    text !== undefined && (isMap ? text : shownFieldName(tape, container, text)) === token;
  const longEnough = Buffer.byteLength(token) + 2;
  let found: number | undefined;
  let key = container + (isMap ? 1 : 2);
  for (let position = 0; key < tape.after(container); key = tape.after(tape.after(key)), position++) {
    tape.workspace.budget.charge(Cost.VALUE);
    // A key without a simple text is named by its position, as in the pointers of errors.
    const text = keyToken(tape, key, longEnough) ?? `(key ${position})`;
    if (!matches(text) && !matches(convertedKey(tape, key, token))) continue;
    if (found !== undefined && tape.kind(tape.content(found)) !== tape.kind(tape.content(key))) {
      throw new CodecError('key-collision', `Two different keys read as ${quote(token)}`, { pointer });
    }
    found = key;
  }
  return found === undefined ? undefined : { slot: tape.after(found) };
}

/** A `$` member of the object that plain JSON shows for the node in `slot`. */
function memberAt(tape: Tape, slot: number, source: MemberSource): Found {
  switch (source) {
    case 'name': {
      const text = (isForeign(tape, slot + 1) ? foreignText(tape, slot + 1) : undefined) ?? tape.text(slot + 1);
      return { slot, part: (out) => out.addText(text) };
    }
    case 'label':
      return { slot: slot + 1 };
    case 'value':
      return { slot: slot + 2 };
    case 'bytes': {
      const leaf = tape.kind(slot) < FIRST_CONTAINER ? slot : slot + 2;
      return { slot: leaf, part: (out) => out.addLeaf(Kind.BYTES, tape.address(leaf), tape.byteLength(leaf)) };
    }
    case 'variant':
      return { slot, part: (out) => out.addInteger(tape.variant(slot)) };
  }
}

function childAt(tape: Tape, parent: number, token: string, pointer: string): Found | undefined {
  const slot = tape.content(parent);
  const ruby = recogniseRubyValue(tape, slot);
  if (ruby !== undefined) return ruby.kind === Kind.SET ? itemAt(tape, ruby.map, token, 2) : undefined;
  const { json, children } = rowAt(tape, slot);
  if (json.as === 'object' && Object.hasOwn(json.members, token)) {
    return memberAt(tape, slot, json.members[token as `$${string}`]);
  }
  if (children === 'items') return itemAt(tape, slot, token, 1);
  if (children !== undefined) return valueAt(tape, slot, token, pointer);
  return tape.kind(slot) === Kind.TYPED_ARRAY ? elementAt(tape, slot, token) : undefined;
}

export function locate({ tape, root, isSequence }: Document, pointer: string): Found {
  if (/^[^/]|~(?![01])/.test(pointer)) {
    const rule = 'it starts with "/", and writes "~" as "~0" and "/" in a key as "~1"';
    throw new CodecError('invalid-option', `The option select takes a JSON Pointer, not ${quote(pointer)}: ${rule}`);
  }
  let found: Found = { slot: root };
  let reached = '';
  // A pointer can go round a cycle thousands of times, and would search the same keys each time.
  const taken = new Map<string, Found>();
  tape.workspace.budget.charge(pointer.length * Cost.VALUE);
  for (const escaped of pointer.split('/').slice(1)) {
    const token = escaped.replaceAll('~1', '/').replaceAll('~0', '~');
    const step = `${tape.resolve(found.slot)}/${token}`;
    reached += `/${escapeToken(token)}`;
    const child = found.part === undefined ? (taken.get(step) ?? childAt(tape, found.slot, token, reached)) : undefined;
    if (child === undefined) {
      const lacksIndex = isSequence && taken.size === 0 && !/^\d+$/.test(token);
      const help = lacksIndex
        ? `. This sequence is read as one array, so its first record's is ${quote(`/0${pointer}`)}`
        : '';
      throw new CodecError('nothing-selected', `There is no such value to select${help}`, { pointer: reached });
    }
    taken.set(step, child);
    found = child;
  }
  return { ...found, slot: tape.resolve(found.slot) };
}

export function select(context: Context, document: Document, pointer: string): Document {
  const { slot, part } = locate(document, pointer);
  const { mayRepeatKeys, keyEquality } = document;
  if (part === undefined) return { tape: document.tape, root: slot, mayRepeatKeys, keyEquality };
  const tape = context.newTape();
  part(tape);
  return { tape, root: 0, mayRepeatKeys };
}
