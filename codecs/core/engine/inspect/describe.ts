// A node's value as short text.

import { decodeText } from '../../base/encodings.js';
import { floatText } from '../../base/float-text.js';
import { regexpLetters } from '../../base/regexp.js';
import { formatTime } from '../../base/time.js';
import { TYPED_ARRAYS } from '../../base/typed-array.js';
import { KINDS } from '../../tape/kinds.js';
import { FIRST_CONTAINER, Kind } from '../../tape/layout.js';
import { type RubyValue, recogniseRubyValue } from '../../transform/ruby/recognise.js';
import type { TracedTape } from './traced-tape.js';

const SHOWN_TEXT_BYTES = 200;
const SHOWN_BINARY_BYTES = 32;

function cutShort(text: string): string {
  return text.length > SHOWN_TEXT_BYTES ? `${text.slice(0, SHOWN_TEXT_BYTES).toWellFormed()}…` : text;
}

function shownText(bytes: Buffer): string {
  return cutShort(bytes.toString('utf8', 0, SHOWN_TEXT_BYTES * 4));
}

function shownHex(bytes: Buffer): string {
  return bytes.toString('hex', 0, SHOWN_BINARY_BYTES) + (bytes.length > SHOWN_BINARY_BYTES ? '…' : '');
}

function describeLeaf(traced: TracedTape, slot: number): string {
  const { tape } = traced;
  switch (tape.kind(slot)) {
    case Kind.NULL:
    case Kind.UNDEFINED:
      return KINDS[tape.kind(slot)].name;
    case Kind.TRUE:
    case Kind.FALSE:
      return String(tape.kind(slot) === Kind.TRUE);
    case Kind.INT:
    case Kind.UINT:
      return tape.integerText(slot);
    case Kind.FLOAT:
      return floatText(tape.float(slot));
    case Kind.SIMPLE:
      return String(tape.variant(slot));
    case Kind.REFERENCE:
      return `to byte ${traced.offset(tape.resolve(slot))}`;
    case Kind.BYTES:
      return shownHex(tape.bytes(slot));
    case Kind.EXTENSION:
      return `type ${tape.variant(slot)}: ${shownHex(tape.bytes(slot))}`;
    case Kind.TYPED_ARRAY:
      return `${TYPED_ARRAYS[tape.variant(slot)].name}: ${shownHex(tape.bytes(slot))}`;
    case Kind.FOREIGN_STRING:
    case Kind.FOREIGN_SYMBOL: {
      const bytes = tape.bytes(slot);
      const text = bytes.length > SHOWN_TEXT_BYTES * 4 ? undefined : decodeText(bytes, tape.encoding(slot));
      return `${text === undefined ? shownHex(bytes) : cutShort(text)} (${tape.encoding(slot) || 'binary'})`;
    }
    default: {
      const { json } = KINDS[tape.kind(slot)];
      return (json.as === 'string' ? json.text?.(tape, slot) : undefined) ?? shownText(tape.bytes(slot));
    }
  }
}

/** In a payload cut short, a reference may lead into a container that is still open, so nothing is recognised. */
function rubyValueAt(traced: TracedTape, slot: number): RubyValue | undefined {
  return traced.isOpen(0) ? undefined : recogniseRubyValue(traced.tape, slot);
}

/** A Ruby Time is reported as a `time`, although the tape has it as an object. */
export function describeKind(traced: TracedTape, slot: number): string {
  return KINDS[rubyValueAt(traced, slot)?.kind ?? traced.tape.kind(slot)].name;
}

export function describeValue(traced: TracedTape, slot: number): string | undefined {
  const { tape } = traced;
  if (tape.kind(slot) < FIRST_CONTAINER) return describeLeaf(traced, slot);
  if (tape.kind(slot) === Kind.REGEXP && !traced.isOpen(slot)) {
    return `/${shownText(tape.bytes(slot + 1))}/${regexpLetters(tape.variant(slot))}`;
  }
  const ruby = rubyValueAt(traced, slot);
  if (ruby === undefined) return traced.hasLabel(slot) ? describeLeaf(traced, slot + 1) : undefined;
  if (ruby.kind === Kind.SET) return undefined;
  return ruby.kind === Kind.TIME ? formatTime(ruby.time) : cutShort(ruby.text);
}
