import { isAscii } from 'node:buffer';
import type { ScalarEvent } from 'js-yaml';
import { Cost } from '../../core/base/budget.js';
import { asBuffer } from '../../core/base/bytes.js';
import { bomLength } from '../../core/base/charsets.js';
import { limitExceeded, limitValue } from '../../core/base/limits.js';
import { RubyFlag } from '../../core/base/regexp.js';
import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { FIRST_CONTAINER, FIRST_WITH_BYTES, Kind, StringStyle } from '../../core/tape/layout.js';
import { addCommonScalar } from './common-scalars.js';
import { skipBlank, wholeDocumentEnd } from './documents.js';
import { type CollectionEvent, MAPPING, SCALAR } from './events.js';
import { Graph, ROOT } from './graph.js';
import { type Leaf, NULL } from './leaves.js';
import { sizeLimit } from './options.js';
import { parse } from './parse.js';
import { allValuesAre, keysOf, rubyLeaf, rubySetMembers } from './ruby.js';
import { Scalars } from './scalars.js';
import { Source } from './source.js';
import { spansOf } from './spans.js';
import { classIn, type Meaning, nameOfTag } from './tags.js';
import { YAML_1_1, YAML_1_2 } from './versions.js';

/**
 * These leaves are objects in Ruby, Python and JavaScript alike, so an alias to one becomes a reference, not a copy.
 */
const WITH_IDENTITY = [Kind.BYTES, Kind.TIME, Kind.DATE];

/** What the children of an open container are. */
const enum Children {
  ITEMS,
  MEMBERS,
  ENTRIES,
  /** Pairs whose keys become names: as they are, or as instance variables. */
  FIELDS,
  VARIABLES,
}

/** A collection that is being appended. */
interface Frame {
  readonly node: number;
  readonly children: Children;
  /** The children's nodes. Without a list, they are the node's own events. */
  readonly list: Int32Array | undefined;
  /** The next position in the list, or else the next node. */
  next: number;
  readonly end: number;
  /** The next child is the second of a pair. */
  isAtValue: boolean;
  /** The tape's depth before the collection. */
  readonly depth: number;
}

/** Appends a graph to the tape. A node is placed at its first occurrence, which after a merge may not be its anchor. */
class GraphReader {
  private readonly frames: Frame[] = [];
  /** For each node that is on the tape, its slot plus one. */
  private readonly slots: Int32Array;
  private readonly spans: Int32Array | undefined;

  constructor(
    private readonly source: Source,
    private readonly graph: Graph,
    private readonly input: Input,
    private readonly tape: TapeBuilder,
    private readonly context: Context,
  ) {
    this.slots = new Int32Array(graph.events.length);
    this.spans = tape.trace === undefined ? undefined : spansOf(graph, source.text);
  }

  run(): void {
    const { frames, graph } = this;
    this.tape.reserve(graph.events.length);
    this.value(ROOT);
    while (frames.length > 0) {
      const frame = frames[frames.length - 1];
      const { list, next, children, isAtValue } = frame;
      if (next === frame.end) {
        this.close(frame);
        continue;
      }
      const child = list === undefined ? next : list[next];
      frame.next = list === undefined ? graph.after(next) : next + 1;
      frame.isAtValue = children >= Children.ENTRIES && !isAtValue;
      if (children === Children.ITEMS || isAtValue) this.value(child);
      else this.key(child, children);
    }
  }

  private close({ node, depth }: Frame): void {
    this.frames.pop();
    this.locate(node);
    while (this.tape.depth > depth) this.tape.close();
  }

  /** Tells the inspector which bytes the next slots stand for. */
  private locate(node: number): void {
    const { input, source, spans } = this;
    if (spans === undefined) return;
    input.valueStart = source.start + spans[2 * node];
    input.position = source.start + spans[2 * node + 1];
  }

  private key(node: number, children: Children): void {
    const { tape, context } = this;
    let slot = tape.length;
    if (children < Children.FIELDS) {
      this.value(node);
    } else {
      const name = (children === Children.VARIABLES ? '@' : '') + this.graph.leafOf(node)?.text;
      context.chargeCopy(name.length);
      this.locate(node);
      slot = tape.addText(name, Kind.SYMBOL) + 1;
    }
    for (let left = this.graph.takeOverrides(node); left > 0; left--)
      context.lose(children === Children.MEMBERS ? 'duplicate-member' : 'duplicate-key', tape, slot);
  }

  private value(node: number): void {
    const { graph, slots } = this;
    const target = graph.target(node);
    const type = graph.type(target);
    const event = graph.events[target];
    const start = type === SCALAR ? (event as ScalarEvent).valueStart : (event as CollectionEvent).start;
    if (target !== node) this.input.valueStart = this.source.start + graph.startOf(node);
    else if (start >= 0) this.input.valueStart = this.source.start + start;
    this.locate(node);
    if (slots[target] !== 0) {
      this.addAlias(slots[target] - 1);
      return;
    }
    slots[target] = this.tape.length + 1;
    if (type !== SCALAR) this.collection(target, event as CollectionEvent);
    else if (!addCommonScalar(this.source, event as ScalarEvent, this.tape)) this.scalar(target);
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

  private scalar(node: number): void {
    const meaning = this.graph.meaningOf(node);
    const isWrapped = meaning === undefined || meaning === 'subclass';
    if (isWrapped) this.openWrapper(node, meaning);
    this.leaf(this.graph.leafOf(node) ?? NULL);
    if (isWrapped) this.tape.close();
  }

  /** Opens the SUBCLASS or TAG that a node's tag calls for. A tag that does not fit its value is kept as a TAG. */
  private openWrapper(node: number, meaning: Meaning | undefined): void {
    const { tape } = this;
    const tag = this.graph.tagOf(node);
    // A %TAG directive lets a few characters stand for a long tag.
    this.context.chargeCopy(tag.length);
    tape.open(meaning === 'subclass' ? Kind.SUBCLASS : Kind.TAG);
    if (meaning === 'subclass') tape.addText(classIn(tag), Kind.SYMBOL);
    else tape.addText(nameOfTag(tag));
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

  private descend(node: number, depth: number, children: Children, list?: Int32Array): void {
    const next = list === undefined ? node + 1 : 0;
    const end = list === undefined ? this.graph.after(node) - 1 : list.length;
    this.frames.push({ node, children, list, next, end, isAtValue: false, depth });
  }

  private collection(node: number, { tagStart }: CollectionEvent): void {
    const { graph, tape } = this;
    const { depth } = tape;
    const meaning = tagStart < 0 ? 'plain' : graph.meaningOf(node);
    if (meaning !== 'plain') {
      if (this.openTagged(node, meaning)) return;
      this.openWrapper(node, meaning);
    }
    const isMapping = graph.type(node) === MAPPING;
    tape.open(isMapping ? Kind.MAP : Kind.ARRAY);
    const list = graph.isListed(node) ? graph.childrenOf(node) : undefined;
    this.descend(node, depth, isMapping ? Children.ENTRIES : Children.ITEMS, list);
  }

  /** Begins the value that a collection's tag stands for. Returns false if there is none, or the content does not fit. */
  private openTagged(node: number, meaning: Meaning | undefined): boolean {
    if (meaning === undefined || meaning === 'subclass') return false;
    const { graph, tape, context } = this;
    const { depth } = tape;
    const children = graph.childrenOf(node);
    if (meaning === 'set') return allValuesAre(graph, children, Kind.NULL) && this.openSet(node, children);
    if (meaning === 'omap') {
      const entries = new Int32Array(children.length * 2);
      for (const [index, item] of children.entries()) {
        const entry = graph.type(graph.target(item)) === MAPPING ? graph.childrenOf(graph.target(item)) : [];
        if (entry.length !== 2) return false;
        entries.set(entry, index * 2);
      }
      tape.open(Kind.MAP);
      this.descend(node, depth, Children.ENTRIES, entries);
      return true;
    }
    const isName = (key: number): boolean =>
      graph.leafOf(key)?.kind === Kind.STRING && ['plain', 'bare'].includes(graph.meaningOf(graph.target(key)) ?? '');
    if (!keysOf(children).every(isName)) return false;
    const className = meaning === 'range' ? 'Range' : classIn(graph.tagOf(node));
    const members = meaning === 'object' ? rubySetMembers(graph, className, children) : undefined;
    if (members !== undefined) return this.openSet(node, members);
    const leaf = meaning === 'object' ? rubyLeaf(graph, className, children) : undefined;
    context.chargeCopy((leaf?.text ?? className).length);
    if (leaf !== undefined) {
      this.leaf(leaf);
    } else {
      tape.open(meaning === 'struct' ? Kind.STRUCT : Kind.OBJECT);
      tape.addText(className, Kind.SYMBOL);
      this.descend(node, depth, meaning === 'object' ? Children.VARIABLES : Children.FIELDS, children);
    }
    return true;
  }

  private openSet(node: number, entries: Int32Array): true {
    this.descend(node, this.tape.depth, Children.MEMBERS, keysOf(entries));
    this.tape.open(Kind.SET);
    return true;
  }
}

export function read(input: Input, tape: TapeBuilder, context: Context): void {
  const { budget, limits } = context;
  const bytes = asBuffer(input.bytes);
  if (input.remaining === 0) throw input.truncated();
  const start = skipBlank(bytes, input.position, input.end);
  const end = wholeDocumentEnd(bytes, start, input.end);
  if (end - start > limitValue(sizeLimit, limits)) throw limitExceeded(sizeLimit, limits, input.placeOf(start));
  budget.charge(Cost.RARE_VALUE + (end - start) * Cost.PARSED_BYTE);
  const source = new Source(input, limits, bytes, start + bomLength(bytes.subarray(start, end)), end);
  const parsed = parse(source, budget);
  if (parsed.events.length === 0) {
    tape.addNull();
  } else {
    const scalars = new Scalars(source, parsed.version === '1.1' ? YAML_1_1 : YAML_1_2, budget);
    new GraphReader(source, new Graph(source, parsed, scalars, budget), input, tape, context).run();
  }
  input.position = skipBlank(bytes, end, input.end);
}
