// The option `select`: finds a node by a JSON Pointer (RFC 6901) into what plain JSON would show.
import { PolywireError, quote } from './errors.js';
import { recogniseRubyValue } from './ruby/recognise.js';
import type { Document } from './tape/document.js';
import { Kind } from './tape/layout.js';
import { escapeToken, fieldToken, keyToken } from './tape/pointer.js';
import type { Tape } from './tape/tape.js';

function itemAt(tape: Tape, container: number, token: string, stride: number): number | undefined {
  if (!/^(0|[1-9]\d*)$/.test(token) || Number(token) * stride >= tape.count(container)) return undefined;
  let item = container + 1;
  for (let skip = Number(token) * stride; skip > 0; skip--) item = tape.after(item);
  return item;
}

/** Of repeated keys the last counts. Keys that differ only in kind, as `:a` and `"a"`, are not chosen between. */
function valueAt(tape: Tape, container: number, token: string, pointer: string): number | undefined {
  const isMap = tape.kind(container) === Kind.MAP;
  const longEnough = Buffer.byteLength(token) + 2;
  let found: number | undefined;
  for (
    let key = container + (isMap ? 1 : 2), end = tape.after(container);
    key < end;
    key = tape.after(tape.after(key))
  ) {
    if ((isMap ? keyToken : fieldToken)(tape, key, longEnough) !== token) continue;
    if (found !== undefined && tape.kind(tape.content(found)) !== tape.kind(tape.content(key))) {
      throw new PolywireError('key-collision', `Two different keys read as ${quote(token)}`, { pointer });
    }
    found = key;
  }
  return found === undefined ? undefined : tape.after(found);
}

function childAt(tape: Tape, parent: number, token: string, pointer: string): number | undefined {
  const slot = tape.content(parent);
  const ruby = recogniseRubyValue(tape, slot);
  if (ruby !== undefined) return ruby.kind === Kind.SET ? itemAt(tape, ruby.map, token, 2) : undefined;
  switch (tape.kind(slot)) {
    case Kind.ARRAY:
    case Kind.SET:
      return itemAt(tape, slot, token, 1);
    case Kind.MAP:
    case Kind.OBJECT:
    case Kind.STRUCT:
    case Kind.ERROR:
      return valueAt(tape, slot, token, pointer);
    case Kind.TAG:
    case Kind.DUMPED_VALUE:
      return token === '$value' ? slot + 2 : undefined;
    default:
      return undefined;
  }
}

export function select(document: Document, pointer: string): Document {
  if (/^[^/]|~(?![01])/.test(pointer)) {
    const rule = 'it starts with "/", and writes "~" as "~0" and "/" in a key as "~1"';
    throw new PolywireError('invalid-option', `The option select takes a JSON Pointer, not ${quote(pointer)}: ${rule}`);
  }
  let { root } = document;
  let reached = '';
  for (const escaped of pointer.split('/').slice(1)) {
    const token = escaped.replaceAll('~1', '/').replaceAll('~0', '~');
    reached += `/${escapeToken(token)}`;
    const child = childAt(document.tape, root, token, reached);
    if (child === undefined)
      throw new PolywireError('nothing-selected', 'There is no such value to select', { pointer: reached });
    root = child;
  }
  return { ...document, root: document.tape.resolve(root) };
}
