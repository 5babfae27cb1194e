import { isAscii } from 'node:buffer';
import { asBuffer } from '../../core/base/bytes.js';
import { limitExceeded, limitValue } from '../../core/base/limits.js';
import { RubyFlag } from '../../core/base/regexp.js';
import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import type { Input } from '../../core/tape/input.js';
import { FIRST_CONTAINER, FIRST_WITH_BYTES, Kind, StringStyle } from '../../core/tape/layout.js';
import { documentEnd, skipBlank } from './documents.js';
import { type Entry, type Node, resolve } from './graph.js';
import { sizeLimit } from './options.js';
import { parse } from './parse.js';
import { rubyLeaf, rubySetMembers } from './ruby.js';
import type { Leaf } from './scalars.js';
import { Source } from './source.js';
import { classIn, nameOfTag } from './tags.js';

/**
 * These leaves are objects in Ruby, Python and JavaScript alike, so an alias to one becomes a reference, not a copy.
 */
const WITH_IDENTITY = [Kind.BYTES, Kind.TIME, Kind.DATE];

function isName({ target }: Node): boolean {
  return target.leaf.kind === Kind.STRING && target.meaning === 'plain';
}

/** Appends a graph to the tape. A node is placed at its first occurrence, which after a merge may not be its anchor. */
class GraphReader {
  constructor(
    private readonly source: Source,
    private readonly input: Input,
    private readonly tape: TapeBuilder,
    private readonly context: Context,
  ) {}

  value(node: Node): Descent | undefined {
    const { input, tape } = this;
    const { target } = node;
    input.position = this.source.offsetOf(node.start);
    input.beginValue();
    input.position = this.source.offsetOf(node.end);
    if (target.slot >= 0) {
      this.addAlias(target.slot);
      return undefined;
    }
    target.slot = tape.length;
    if (target.nodeType !== 'scalar') return this.collection(target);
    const isWrapped = this.openWrapper(target);
    this.leaf(target.leaf);
    if (isWrapped) tape.close();
    return undefined;
  }

  private addAlias(slot: number): void {
    const { tape } = this;
    const kind = tape.kind(slot);
    if (kind >= FIRST_CONTAINER || WITH_IDENTITY.includes(kind)) {
      tape.addReference(slot);
    } else {
      if (kind >= FIRST_WITH_BYTES) this.context.chargeCopy(tape.byteLength(slot));
      tape.copyLeaf(tape, slot);
    }
  }

  /**
   * Opens the SUBCLASS or TAG that a node's tag calls for, if any. A tag that does not fit its value is kept as a TAG.
   */
  private openWrapper({ tag, meaning, nodeType }: Node): boolean {
    const { tape } = this;
    if (meaning === 'plain' || (nodeType === 'scalar' && meaning !== undefined && meaning !== 'subclass')) return false;
    // A %TAG directive lets a few characters stand for a long tag.
    this.context.chargeCopy(tag.length);
    tape.open(meaning === 'subclass' ? Kind.SUBCLASS : Kind.TAG);
    if (meaning === 'subclass') tape.addText(classIn(tag), Kind.SYMBOL);
    else tape.addText(nameOfTag(tag));
    return true;
  }

  private leaf({ kind, text, variant, time, loss }: Leaf): void {
    const { tape } = this;
    if (loss !== undefined) this.context.lose(loss, tape, tape.length);
    if (kind <= Kind.TRUE) tape.push(kind, 0, 0, 0);
    else if (kind === Kind.INT) tape.addIntegerText(text);
    else if (kind === Kind.FLOAT) tape.addFloat(Number(text));
    else if (time !== undefined) tape.addTime(time);
    else if (kind === Kind.BYTES) tape.addData(Buffer.from(text, 'base64'));
    else if (kind === Kind.REGEXP) this.regexp(Buffer.from(text.slice(1, text.lastIndexOf('/'))), variant ?? 0);
    else tape.addText(text, kind, variant);
  }

  private regexp(source: Buffer, flags: number): void {
    const ascii = isAscii(source);
    this.tape.open(Kind.REGEXP, ascii ? flags : flags | RubyFlag.FIXED_ENCODING);
    this.tape.addData(source, Kind.STRING, ascii ? StringStyle.US_ASCII : StringStyle.UTF_8);
    this.tape.close();
  }

  private *collection(node: Node): Descent {
    const { tape } = this;
    const { depth } = tape;
    yield this.openContent(node);
    this.input.position = this.source.offsetOf(node.end);
    while (tape.depth > depth) tape.close();
  }

  /** Opens the containers for a collection, and returns a Descent that fills them. */
  private openContent(node: Node): Descent {
    const { tape } = this;
    const { meaning, items = [], entries = [] } = node;
    if (
      meaning === 'set' &&
      entries.every(({ value }) => value.target.nodeType === 'scalar' && value.target.leaf.kind === Kind.NULL)
    ) {
      return this.entries(Kind.SET, entries);
    }
    if (meaning === 'omap' && items.every(({ target }) => target.entries?.length === 1)) {
      return this.entries(
        Kind.MAP,
        items.flatMap(({ target }) => target.entries ?? []),
      );
    }
    const isRuby = meaning === 'object' || meaning === 'struct' || meaning === 'range';
    if (isRuby && entries.every(({ key }) => isName(key))) return this.object(node, entries);
    this.openWrapper(node);
    if (node.nodeType === 'mapping') return this.entries(Kind.MAP, entries);
    tape.open(Kind.ARRAY);
    return this.items(items);
  }

  private *items(items: Node[]): Descent {
    for (const item of items) {
      const inner = this.value(item);
      if (inner !== undefined) yield inner;
    }
  }

  private *entries(kind: Kind, entries: Entry[]): Descent {
    this.tape.open(kind);
    for (const entry of entries) {
      const slot = this.tape.length;
      const inKey = this.value(entry.key);
      if (inKey !== undefined) yield inKey;
      this.reportRepeats(entry, kind === Kind.SET ? 'duplicate-member' : 'duplicate-key', slot);
      const inValue = kind === Kind.SET ? undefined : this.value(entry.value);
      if (inValue !== undefined) yield inValue;
    }
  }

  private *object({ meaning, tag }: Node, entries: Entry[]): Descent {
    const { tape, context } = this;
    const className = meaning === 'range' ? 'Range' : classIn(tag);
    const leaf = meaning === 'object' ? rubyLeaf(className, entries) : undefined;
    const members = meaning === 'object' ? rubySetMembers(className, entries) : undefined;
    if (leaf !== undefined) {
      context.chargeCopy(leaf.text.length);
      this.leaf(leaf);
    } else if (members !== undefined) {
      yield this.entries(Kind.SET, members);
    } else {
      context.chargeCopy(className.length);
      tape.open(meaning === 'struct' ? Kind.STRUCT : Kind.OBJECT);
      tape.addText(className, Kind.SYMBOL);
      for (const entry of entries) {
        const name = (meaning === 'object' ? '@' : '') + entry.key.target.leaf.text;
        context.chargeCopy(name.length);
        tape.addText(name, Kind.SYMBOL);
        this.reportRepeats(entry, 'duplicate-key', tape.length);
        const inner = this.value(entry.value);
        if (inner !== undefined) yield inner;
      }
    }
  }

  private reportRepeats(entry: Entry, loss: 'duplicate-key' | 'duplicate-member', slot: number): void {
    for (; entry.repeats > 0; entry.repeats--) this.context.lose(loss, this.tape, slot);
  }
}

export function read(input: Input, tape: TapeBuilder, context: Context): void {
  const bytes = asBuffer(input.bytes);
  if (input.remaining === 0) throw input.truncated();
  const start = skipBlank(bytes, input.position, input.end);
  const found = documentEnd(bytes, start, input.end);
  const end = found < 0 ? input.end : found;
  if (end - start > limitValue(sizeLimit, context.limits))
    throw limitExceeded(sizeLimit, context.limits, input.placeOf(start));
  const source = new Source(input, context.limits, bytes, start, end);
  runDescent(new GraphReader(source, input, tape, context).value(resolve(source, parse(source))));
  input.position = skipBlank(bytes, end, input.end);
}
