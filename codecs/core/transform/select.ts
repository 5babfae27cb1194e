// The option `select`: finds a node by a JSON Pointer (RFC 6901) into what plain JSON would show.

import { decodeText } from '../base/encodings.js';
import { CodecError, quote } from '../base/errors.js';
import { TYPED_ARRAYS, typedArrayFrom } from '../base/typed-array.js';
import type { Context } from '../format/context.js';
import type { TapeBuilder } from '../tape/builder.js';
import type { Document } from '../tape/document.js';
import { ElementType, Kind } from '../tape/layout.js';
import { escapeToken, fieldToken, keyToken } from '../tape/pointer.js';
import type { Tape } from '../tape/tape.js';
import { recogniseRubyValue } from './ruby/recognise.js';

/** Appends a leaf that plain JSON shows as a member, but that is no value on the tape: a `$class`, say. */
type Part = (out: TapeBuilder) => void;

/** The value, or the node that has the part. */
interface Found {
  readonly slot: number;
  readonly part?: Part;
}

const INDEX = /^(0|[1-9]\d*)$/;
/** No encoding takes more bytes than this for one byte of UTF-8. */
const WIDEST_CHARACTER = 8;

function itemAt(tape: Tape, container: number, token: string, stride: number): Found | undefined {
  if (!INDEX.test(token) || Number(token) * stride >= tape.count(container)) return undefined;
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
  return decodeText(tape.bytes(slot), tape.encoding(slot) || 'UTF-8');
}

/** Whether plain JSON shows this key as `token` once it is decoded, or else in base64. */
function convertsTo(tape: Tape, key: number, token: string, isField: boolean): boolean {
  const slot = tape.content(key);
  if (tape.kind(slot) !== Kind.BYTES && !isForeign(tape, slot)) return false;
  if (tape.byteLength(slot) > (token.length + 1) * WIDEST_CHARACTER) return false;
  const text = (isForeign(tape, slot) ? foreignText(tape, slot) : undefined) ?? tape.text(slot, 'base64');
  return (isField ? text.replace(/^@/, '') : text) === token;
}

/** Of repeated keys the last counts. Keys that differ only in kind, as `:a` and `"a"`, are not chosen between. */
function valueAt(tape: Tape, container: number, token: string, pointer: string): Found | undefined {
  const isMap = tape.kind(container) === Kind.MAP;
  const longEnough = Buffer.byteLength(token) + 2;
  let found: number | undefined;
  let key = container + (isMap ? 1 : 2);
  for (let position = 0; key < tape.after(container); key = tape.after(tape.after(key)), position++) {
    // A key without a simple text goes by its position, as in the pointers of errors.
    const text = isMap ? (keyToken(tape, key, longEnough) ?? `(key ${position})`) : fieldToken(tape, key, longEnough);
    if (text !== token && !convertsTo(tape, key, token, !isMap)) continue;
    if (found !== undefined && tape.kind(tape.content(found)) !== tape.kind(tape.content(key))) {
      throw new CodecError('key-collision', `Two different keys read as ${quote(token)}`, { pointer });
    }
    found = key;
  }
  return found === undefined ? undefined : { slot: tape.after(found) };
}

function classOf(tape: Tape, slot: number): Found {
  const name = slot + 1;
  const text = (isForeign(tape, name) ? foreignText(tape, name) : undefined) ?? tape.text(name);
  return { slot, part: (out) => out.addText(text) };
}

function bytesOf(tape: Tape, slot: number): Found {
  return { slot, part: (out) => out.addLeaf(Kind.BYTES, tape.address(slot), tape.byteLength(slot)) };
}

function childAt(tape: Tape, parent: number, token: string, pointer: string): Found | undefined {
  const slot = tape.content(parent);
  const kind = tape.kind(slot);
  const ruby = recogniseRubyValue(tape, slot);
  if (ruby !== undefined) return ruby.kind === Kind.SET ? itemAt(tape, ruby.map, token, 2) : undefined;
  if (token === '$class' && kind >= Kind.ERROR && kind <= Kind.DUMPED_BYTES) return classOf(tape, slot);
  switch (kind) {
    case Kind.ARRAY:
    case Kind.SET:
      return itemAt(tape, slot, token, 1);
    case Kind.TYPED_ARRAY:
      return elementAt(tape, slot, token);
    case Kind.MAP:
    case Kind.OBJECT:
    case Kind.STRUCT:
    case Kind.ERROR:
      return valueAt(tape, slot, token, pointer);
    case Kind.TAG:
    case Kind.DUMPED_VALUE:
      if (kind === Kind.TAG && token === '$tag') return { slot: slot + 1 };
      return token === '$value' ? { slot: slot + 2 } : undefined;
    case Kind.DUMPED_BYTES:
      return token === '$bytes' ? bytesOf(tape, slot + 2) : undefined;
    case Kind.EXTENSION:
    case Kind.SIMPLE:
      if (kind === Kind.EXTENSION && token === '$bytes') return bytesOf(tape, slot);
      if (token !== (kind === Kind.EXTENSION ? '$ext' : '$simple')) return undefined;
      return { slot, part: (out) => out.addInteger(tape.variant(slot)) };
    default:
      return undefined;
  }
}

export function locate({ tape, root }: Document, pointer: string): Found {
  if (/^[^/]|~(?![01])/.test(pointer)) {
    const rule = 'it starts with "/", and writes "~" as "~0" and "/" in a key as "~1"';
    throw new CodecError('invalid-option', `The option select takes a JSON Pointer, not ${quote(pointer)}: ${rule}`);
  }
  let found: Found = { slot: root };
  let reached = '';
  for (const escaped of pointer.split('/').slice(1)) {
    const token = escaped.replaceAll('~1', '/').replaceAll('~0', '~');
    reached += `/${escapeToken(token)}`;
    const child = found.part === undefined ? childAt(tape, found.slot, token, reached) : undefined;
    if (child === undefined)
      throw new CodecError('nothing-selected', 'There is no such value to select', { pointer: reached });
    found = child;
  }
  return { ...found, slot: tape.resolve(found.slot) };
}

export function select(context: Context, document: Document, pointer: string): Document {
  const { slot, part } = locate(document, pointer);
  const { mayRepeatKeys } = document;
  if (part === undefined) return { tape: document.tape, root: slot, mayRepeatKeys };
  const tape = context.newTape();
  part(tape);
  return { tape, root: 0, mayRepeatKeys };
}
