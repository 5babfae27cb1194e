// Writes block style directly from the tape. js-yaml's writer is not used, because it recurses and needs the document as
// JavaScript objects.

import { Cost } from '../../core/base/budget.js';
import { quote } from '../../core/base/errors.js';
import { limitExceeded } from '../../core/base/limits.js';
import { regexpLetters } from '../../core/base/regexp.js';
import { formatTime } from '../../core/base/time.js';
import type { Context } from '../../core/format/context.js';
import { indentOf } from '../../core/format/options.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import { ClassStyle, FIRST_CONTAINER, Flag, Kind } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import { pointerTo } from '../../core/tape/pointer.js';
import type { Tape } from '../../core/tape/tape.js';
import { mappingFor, type TaggedMapping } from './objects.js';
import { MAX_YAML_DEPTH } from './options.js';
import { chargePieces, fitsBlock, inlineText, linesOf, quotedText, yamlFloatText } from './quoting.js';
import { STANDARD, tagOfName } from './tags.js';

/** What precedes a value on its line. */
const enum After {
  NOTHING,
  /** `-`, `?`, or the `:` of a `?`. A collection may begin on the same line. */
  INDICATOR,
  KEY,
}

/** Less would leave no space after the dash of a collection that begins on the same line. */
const MIN_INDENT = 2;
/** A longer key needs `?`: YAML allows 1024 characters, and libyaml counts bytes. */
const MAX_IMPLICIT_KEY_LENGTH = 250;
/** With its key, if it has one. */
const STEPS_PER_VALUE = 4 * Cost.VALUE;
const BARE_SYMBOL = /^[A-Za-z_]\w*[?!=]?$/;
const SUBCLASS_TAGS = new Map([
  [Kind.STRING, '!ruby/string:'],
  [Kind.ARRAY, '!ruby/array:'],
  [Kind.MAP, '!ruby/hash:'],
]);

function isScalar(kind: Kind): boolean {
  return kind < FIRST_CONTAINER || kind === Kind.REGEXP;
}

class Writer {
  private readonly anchors = new Map<number, number>();
  /** The indentation of one level. */
  private readonly step: string;

  constructor(
    private readonly tape: Tape,
    private readonly output: Output,
    private readonly context: Context,
    private readonly isRuby: boolean,
  ) {
    this.step = ' '.repeat(Math.max(indentOf(context.options), MIN_INDENT));
  }

  /** `indent` is the indentation of the lines inside the value. */
  value(slot: number, after: After, indent: string): Descent | undefined {
    const { tape, output } = this;
    const node = tape.kind(slot) === Kind.TAG || tape.kind(slot) === Kind.SUBCLASS ? slot + 2 : slot;
    const kind = tape.kind(node);
    const { budget } = this.context;
    budget.charge(STEPS_PER_VALUE);
    const isObject = kind === Kind.OBJECT || kind === Kind.STRUCT || kind === Kind.DUMPED_VALUE;
    const object = isObject ? mappingFor(tape, node, this.isRuby) : undefined;
    const tag = object === undefined ? this.tag(slot) : `${object.tag} `;
    const properties = (after === After.NOTHING ? '' : ' ') + this.anchor(slot) + tag;
    if (isScalar(kind)) {
      const text = kind === Kind.STRING ? tape.text(node) : undefined;
      if (text === undefined) output.text(`${properties}${this.scalar(node)}\n`);
      else if (after !== After.NOTHING && fitsBlock(text)) this.block(properties, text, indent);
      else output.text(`${properties}${node === slot ? inlineText(text, budget) : quotedText(text, budget)}\n`);
      return undefined;
    }
    if (indent.length >= MAX_YAML_DEPTH * this.step.length) {
      const limits = { ...this.context.limits, maxDepth: MAX_YAML_DEPTH };
      throw limitExceeded('maxDepth', limits, { pointer: pointerTo(tape, slot) });
    }
    if (kind === Kind.SET && this.isRuby) {
      const inner = indent + this.step;
      output.text(`${properties.trimEnd()}\n${indent}hash:${tape.count(node) === 0 ? ' {}\n' : `\n${inner}`}`);
      return this.members(node, inner);
    }
    if ((object?.keys.length ?? tape.count(node)) === 0) {
      output.text(properties + (kind === Kind.ARRAY ? '[]\n' : '{}\n'));
      return undefined;
    }
    if (after === After.KEY || properties.length > ' '.length) output.text(`${properties.trimEnd()}\n${indent}`);
    else if (after === After.INDICATOR) output.text(this.step.slice('-'.length));
    if (object !== undefined) return this.fields(object, indent);
    return kind === Kind.SET ? this.members(node, indent) : this.children(node, indent);
  }

  private *children(container: number, indent: string): Descent {
    const { tape, output } = this;
    const isArray = tape.kind(container) === Kind.ARRAY;
    const inner = indent + this.step;
    for (let child = container + 1, end = tape.after(container); child < end; child = tape.after(child)) {
      const margin = child === container + 1 ? '' : indent;
      let after = After.INDICATOR;
      if (isArray) {
        output.text(`${margin}-`);
      } else {
        const key = this.simpleKey(child);
        if (key === undefined) yield this.complexKey(child, margin, indent, ':');
        else after = this.key(key, margin, indent);
        child = tape.after(child);
      }
      const inValue = this.value(child, after, inner);
      if (inValue !== undefined) yield inValue;
    }
  }

  private *fields({ keys, values }: TaggedMapping, indent: string): Descent {
    for (const [index, key] of keys.entries()) {
      const after = this.key(inlineText(key, this.context.budget), index === 0 ? '' : indent, indent);
      const inValue = this.value(values[index], after, indent + this.step);
      if (inValue !== undefined) yield inValue;
    }
  }

  /** Members are keys: without values in `!!set`, and with `true` in the hash of a Ruby Set. */
  private *members(set: number, indent: string): Descent {
    const { tape, output, isRuby } = this;
    for (let member = set + 1, end = tape.after(set); member < end; member = tape.after(member)) {
      const margin = member === set + 1 ? '' : indent;
      const key = this.simpleKey(member);
      if (key !== undefined && isRuby) this.key(key, margin, indent);
      else yield this.complexKey(member, margin, indent, isRuby ? ':' : undefined);
      if (isRuby) output.text(' true\n');
      this.context.budget.charge(STEPS_PER_VALUE);
    }
  }

  /** Writes a key and its colon. */
  private key(text: string, margin: string, indent: string): After {
    const isImplicit = text.length <= MAX_IMPLICIT_KEY_LENGTH;
    this.output.text(isImplicit ? `${margin}${text}:` : `${margin}? ${text}\n${indent}:`);
    return isImplicit ? After.KEY : After.INDICATOR;
  }

  private *complexKey(slot: number, margin: string, indent: string, colon: ':' | undefined): Descent {
    this.output.text(`${margin}?`);
    const inKey = this.value(slot, After.INDICATOR, indent + this.step);
    if (inKey !== undefined) yield inKey;
    if (colon !== undefined) this.output.text(indent + colon);
  }

  /** Returns the text of a key that is a scalar without an anchor, and undefined for any other key. */
  private simpleKey(slot: number): string | undefined {
    const kind = this.tape.kind(slot);
    const isSimple = isScalar(kind) && kind !== Kind.REFERENCE && !this.tape.has(slot, Flag.SHARED);
    return isSimple ? this.tag(slot) + this.scalar(slot) : undefined;
  }

  private isBareSymbol(slot: number): boolean {
    return this.isRuby && BARE_SYMBOL.test(this.tape.text(slot));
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
        return this.isBareSymbol(slot) ? '' : '!ruby/symbol ';
      case Kind.BYTES:
        return '!!binary ';
      case Kind.SET:
        return this.isRuby ? '!ruby/object:Set ' : '!!set ';
      case Kind.CLASS:
        return tape.variant(slot) === ClassStyle.CLASS ? '!ruby/class ' : '!ruby/module ';
      case Kind.DECIMAL:
        return '!ruby/object:BigDecimal ';
      case Kind.RATIONAL:
        return '!ruby/object:Rational ';
      case Kind.REGEXP:
        return '!ruby/regexp ';
      case Kind.SUBCLASS:
        return `${SUBCLASS_TAGS.get(tape.kind(slot + 2))}${tape.text(slot + 1)} `;
      case Kind.TAG:
        return `${this.applicationTag(slot)} `;
      default:
        return '';
    }
  }

  private applicationTag(slot: number): string {
    const { tape, context } = this;
    chargePieces(tape.byteLength(slot + 1), context.budget);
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
    const { budget } = this.context;
    const kind = tape.kind(slot);
    switch (kind) {
      case Kind.STRING:
        return inlineText(tape.text(slot), budget);
      case Kind.SYMBOL:
      case Kind.CLASS:
        if (kind === Kind.SYMBOL && this.isBareSymbol(slot)) return `:${tape.text(slot)}`;
        return tape.textIs(slot, '<<') ? '"<<"' : inlineText(tape.text(slot), budget);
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
      case Kind.RATIONAL:
        return tape.text(slot);
      case Kind.DECIMAL:
        // What precedes the colon is a precision, and 0 leaves it to the digits.
        return `0:${tape.text(slot)}`;
      case Kind.REGEXP:
        return inlineText(`/${tape.text(slot + 1)}/${regexpLetters(tape.variant(slot))}`, budget);
      case Kind.REFERENCE:
        return `*a${this.anchors.get(tape.resolve(slot))}`;
      default:
        return tape.integerText(slot);
    }
  }

  private block(properties: string, text: string, indent: string): void {
    const isEnded = text.endsWith('\n');
    this.output.text(properties + (isEnded ? '|\n' : '|-\n'));
    for (const line of linesOf(isEnded ? text.slice(0, -1) : text, this.context.budget)) {
      this.output.text(line === '' ? '\n' : `${indent}${line}\n`);
    }
  }
}

export function write(tape: Tape, root: number, output: Output, context: Context): void {
  runDescent(new Writer(tape, output, context, false).value(root, After.NOTHING, ''));
}

export function writeForRuby(tape: Tape, root: number, output: Output, context: Context): void {
  runDescent(new Writer(tape, output, context, true).value(root, After.NOTHING, ''));
}
