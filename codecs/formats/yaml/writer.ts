// Writes block style directly from the tape. js-yaml's writer is not used, because it recurses and needs the document as
// JavaScript objects.

import { Cost } from '../../core/base/budget.js';
import { quote } from '../../core/base/errors.js';
import { limitExceeded } from '../../core/base/limits.js';
import { formatTime } from '../../core/base/time.js';
import type { Context } from '../../core/format/context.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import { ClassStyle, FIRST_CONTAINER, Flag, Kind } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import { pointerTo } from '../../core/tape/pointer.js';
import type { Tape } from '../../core/tape/tape.js';
import { isRange } from './holds.js';
import { MAX_YAML_DEPTH } from './options.js';
import { fitsBlock, inlineText, quotedText, yamlFloatText } from './quoting.js';
import { STANDARD, tagOfName } from './tags.js';

/** What precedes a value on its line. */
const enum After {
  NOTHING,
  /** `-`, `?`, or the `:` of a `?`. A collection may begin on the same line. */
  INDICATOR,
  KEY,
}

const INDENT = '  ';
/** A longer key needs `?`: YAML allows 1024 characters, and libyaml counts bytes. */
const MAX_IMPLICIT_KEY_LENGTH = 250;

/** With its key, if it has one. */
const STEPS_PER_VALUE = 4 * Cost.VALUE;

class Writer {
  private readonly anchors = new Map<number, number>();

  constructor(
    private readonly tape: Tape,
    private readonly output: Output,
    private readonly context: Context,
  ) {}

  /** `indent` is the indentation of the lines inside the value. */
  value(slot: number, after: After, indent: string): Descent | undefined {
    const { tape } = this;
    const node = tape.kind(slot) === Kind.TAG ? slot + 2 : slot;
    const kind = tape.kind(node);
    this.context.budget.charge(STEPS_PER_VALUE);
    const properties = (after === After.NOTHING ? '' : ' ') + this.anchor(slot) + this.tag(slot);
    if (kind < FIRST_CONTAINER) {
      const text = kind === Kind.STRING ? tape.text(node) : '';
      if (after !== After.NOTHING && fitsBlock(text)) this.block(properties, text, indent);
      else this.output.text(`${properties}${node === slot ? this.scalar(node) : quotedText(text)}\n`);
      return undefined;
    }
    if (indent.length >= MAX_YAML_DEPTH * INDENT.length) {
      throw limitExceeded(
        'maxDepth',
        { ...this.context.limits, maxDepth: MAX_YAML_DEPTH },
        { pointer: pointerTo(tape, slot) },
      );
    }
    const first = kind === Kind.OBJECT || kind === Kind.STRUCT ? node + 2 : node + 1;
    if (first === tape.after(node)) {
      this.output.text(properties + (kind === Kind.ARRAY ? '[]\n' : '{}\n'));
      return undefined;
    }
    const isCompact = after !== After.KEY && properties.trim() === '';
    this.output.text(isCompact ? properties : `${properties.trimEnd()}\n${indent}`);
    return this.children(node, first, indent);
  }

  private *children(container: number, first: number, indent: string): Descent {
    const { tape } = this;
    const kind = tape.kind(container);
    const inner = indent + INDENT;
    for (let child = first, end = tape.after(container); child < end; child = tape.after(child)) {
      const margin = child === first ? '' : indent;
      let after = After.INDICATOR;
      if (kind === Kind.ARRAY || kind === Kind.SET) {
        this.output.text(margin + (kind === Kind.ARRAY ? '-' : '?'));
      } else {
        const key = this.key(kind, child);
        if (key !== undefined && key.length <= MAX_IMPLICIT_KEY_LENGTH) {
          this.output.text(`${margin}${key}:`);
          after = After.KEY;
        } else {
          this.output.text(key === undefined ? `${margin}?` : `${margin}? ${key}\n`);
          const inKey = key === undefined ? this.value(child, After.INDICATOR, inner) : undefined;
          if (inKey !== undefined) yield inKey;
          this.output.text(`${indent}:`);
        }
        child = tape.after(child);
      }
      const inValue = this.value(child, after, inner);
      if (inValue !== undefined) yield inValue;
    }
  }

  /** Returns the text of a key that is a scalar without an anchor, and undefined for any other key. */
  private key(container: Kind, slot: number): string | undefined {
    const { tape } = this;
    if (container !== Kind.MAP)
      return inlineText(container === Kind.OBJECT ? tape.text(slot).replace(/^@/, '') : tape.text(slot));
    const kind = tape.kind(slot);
    const isSimple = kind < FIRST_CONTAINER && kind !== Kind.REFERENCE && !tape.has(slot, Flag.SHARED);
    return isSimple ? this.tag(slot) + this.scalar(slot) : undefined;
  }

  private anchor(slot: number): string {
    if (!this.tape.has(slot, Flag.SHARED)) return '';
    this.anchors.set(slot, this.anchors.size + 1);
    return `&a${this.anchors.size} `;
  }

  private tag(slot: number): string {
    const { tape } = this;
    switch (tape.kind(slot)) {
      case Kind.SYMBOL:
        return '!ruby/symbol ';
      case Kind.BYTES:
        return '!!binary ';
      case Kind.SET:
        return '!!set ';
      case Kind.CLASS:
        return tape.variant(slot) === ClassStyle.CLASS ? '!ruby/class ' : '!ruby/module ';
      case Kind.OBJECT:
        return isRange(tape, slot) ? '!ruby/range ' : `!ruby/object:${tape.text(slot + 1)} `;
      case Kind.STRUCT:
        return `!ruby/struct:${tape.text(slot + 1)} `;
      case Kind.TAG:
        return `${this.applicationTag(slot)} `;
      default:
        return '';
    }
  }

  private applicationTag(slot: number): string {
    const { tape, context } = this;
    const tag = tagOfName(tape.text(slot + 1));
    if (context.options.safe || context.options.allowClass !== undefined) {
      throw context.refusal(
        `A YAML reader may take the tag ${quote(tag)} for a class`,
        tape,
        slot,
        'class-not-allowed',
      );
    }
    if (tag.startsWith('!')) return tag;
    return tag.startsWith(STANDARD) && /^[\w/:.]+$/.test(tag.slice(STANDARD.length))
      ? `!!${tag.slice(STANDARD.length)}`
      : `!<${tag}>`;
  }

  private scalar(slot: number): string {
    const { tape } = this;
    const kind = tape.kind(slot);
    switch (kind) {
      case Kind.STRING:
        return inlineText(tape.text(slot));
      case Kind.SYMBOL:
      case Kind.CLASS:
        return tape.textIs(slot, '<<') ? '"<<"' : inlineText(tape.text(slot));
      case Kind.NULL:
        return 'null';
      case Kind.FALSE:
      case Kind.TRUE:
        return String(kind === Kind.TRUE);
      case Kind.FLOAT:
        return yamlFloatText(tape.float(slot));
      case Kind.BYTES:
        return tape.text(slot, 'base64') || '""';
      case Kind.TIME:
        return formatTime(tape.time(slot));
      case Kind.DATE:
        return tape.text(slot);
      case Kind.REFERENCE:
        return `*a${this.anchors.get(tape.resolve(slot))}`;
      default:
        return tape.integerText(slot);
    }
  }

  private block(properties: string, text: string, indent: string): void {
    const isEnded = text.endsWith('\n');
    this.output.text(properties + (isEnded ? '|\n' : '|-\n'));
    for (const line of (isEnded ? text.slice(0, -1) : text).split('\n')) {
      this.output.text(line === '' ? '\n' : `${indent}${line}\n`);
    }
  }
}

export function write(tape: Tape, root: number, output: Output, context: Context): void {
  runDescent(new Writer(tape, output, context).value(root, After.NOTHING, ''));
}
