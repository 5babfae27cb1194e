import type { ScalarEvent } from 'js-yaml';
import type { Advice } from '../../core/base/advice.js';
import { Cost } from '../../core/base/budget.js';
import { asBuffer } from '../../core/base/bytes.js';
import { bomLength } from '../../core/base/charsets.js';
import { CodecError, relocated } from '../../core/base/errors.js';
import { limitExceeded, limitValue } from '../../core/base/limits.js';
import type { Context } from '../../core/format/context.js';
import type { Format } from '../../core/format/format.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { FIRST_CONTAINER, FIRST_WITH_BYTES, Kind } from '../../core/tape/layout.js';
import { addCommonScalar } from './common-scalars.js';
import { skipBlank, wholeDocumentEnd } from './documents.js';
import { type CollectionEvent, MAPPING, PLAIN, SCALAR } from './events.js';
import { Children, eventFrame, type Frame, listFrame } from './frames.js';
import { Graph, ROOT } from './graph.js';
import { addLeaf, NULL } from './leaves.js';
import { sizeLimit } from './options.js';
import { parse } from './parse.js';
import { isAmbiguous, Scalars } from './scalars.js';
import { Source } from './source.js';
import { spansOf } from './spans.js';
import { TaggedCollections } from './tagged-collections.js';
import { classIn, type Meaning, nameOfTag } from './tags.js';
import { type Version, YAML_1_1, YAML_1_2 } from './versions.js';

const READ_ALL: Advice = {
  action: 'set-option',
  option: 'sequence',
  value: true,
  goal: 'to read a sequence of documents',
};
const NAME_VERSION: Advice = {
  action: 'set-option',
  option: 'dialect',
  value: 'yaml-1.1',
  goal: 'if it was written for Python or Ansible',
};

/**
 * These leaves are objects in Ruby, Python and JavaScript alike, so an alias to one becomes a reference, not a copy.
 */
const WITH_IDENTITY = [Kind.BYTES, Kind.TIME, Kind.DATE];

/** Appends a graph to the tape. A node is placed at its first occurrence, which after a merge may not be its anchor. */
class GraphReader {
  private readonly frames: Frame[] = [];
  private readonly tagged: TaggedCollections;
  /** For each node that is on the tape, its slot plus one. */
  private readonly slots: Int32Array | undefined;
  private readonly spans: Int32Array | undefined;

  constructor(
    private readonly source: Source,
    private readonly graph: Graph,
    private readonly input: Input,
    private readonly tape: TapeBuilder,
    private readonly context: Context,
    /** Neither a directive nor a dialect says which version of YAML the document is in. */
    private readonly isVersionUnknown: boolean,
  ) {
    this.tagged = new TaggedCollections(graph, tape, this.frames, context);
    this.slots = graph.hasAliases ? new Int32Array(graph.events.length) : undefined;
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
      frame.isAtValue = children === Children.ENTRIES && !isAtValue;
      if (children === Children.ITEMS || isAtValue) this.value(child);
      else this.key(child, frame);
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

  private key(node: number, { children, nameFor }: Frame): void {
    const { tape, context } = this;
    let slot = tape.length;
    if (nameFor === undefined) {
      this.value(node, children === Children.ENTRIES);
    } else {
      const name = nameFor((this.graph.leafOf(node) ?? NULL).text);
      context.chargeCopy(name.length);
      this.locate(node);
      slot = tape.addText(name, Kind.SYMBOL) + 1;
    }
    for (let left = this.graph.takeOverrides(node); left > 0; left--)
      context.lose(children === Children.MEMBERS ? 'duplicate-member' : 'duplicate-key', tape, slot);
  }

  private value(node: number, isKey = false): void {
    const { graph, slots } = this;
    const target = graph.target(node);
    const type = graph.type(target);
    const event = graph.events[target];
    const start = type === SCALAR ? (event as ScalarEvent).valueStart : (event as CollectionEvent).start;
    if (target !== node) this.input.valueStart = this.source.start + graph.startOf(node);
    else if (start >= 0) this.input.valueStart = this.source.start + start;
    this.locate(node);
    if (slots !== undefined && slots[target] !== 0) {
      this.addAlias(slots[target] - 1);
      return;
    }
    if (slots !== undefined) slots[target] = this.tape.length + 1;
    if (type !== SCALAR) this.collection(target, event as CollectionEvent);
    else if (!addCommonScalar(this.source, event as ScalarEvent, this.tape))
      this.scalar(target, event as ScalarEvent, isKey);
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

  private scalar(node: number, event: ScalarEvent, isKey: boolean): void {
    const meaning = this.graph.meaningOf(node);
    const isWrapped = meaning === undefined || meaning === 'subclass';
    if (isWrapped) this.openWrapper(node, meaning);
    const leaf = this.graph.leafOf(node) ?? NULL;
    // A key such as `on:` is meant as a word, whatever the version.
    const mayDiffer = this.isVersionUnknown && !isKey && event.fast && event.style === PLAIN && event.tagStart < 0;
    if (mayDiffer && isAmbiguous(this.source.text.slice(event.valueStart, event.valueEnd))) this.reportAmbiguity();
    addLeaf(leaf, this.tape);
    if (isWrapped) this.tape.close();
  }

  private reportAmbiguity(): void {
    try {
      this.context.lose('ambiguous-scalar', this.tape, this.tape.length);
    } catch (error) {
      throw error instanceof CodecError ? relocated(error, {}, [NAME_VERSION]) : error;
    }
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

  private collection(node: number, { tagStart }: CollectionEvent): void {
    const { graph, tape, frames } = this;
    const { depth } = tape;
    const meaning = tagStart < 0 ? 'plain' : graph.meaningOf(node);
    if (meaning !== 'plain') {
      if (meaning !== undefined && meaning !== 'subclass' && this.tagged.open(node, meaning)) return;
      this.openWrapper(node, meaning);
    }
    const isMapping = graph.type(node) === MAPPING;
    const children = isMapping ? Children.ENTRIES : Children.ITEMS;
    tape.open(isMapping ? Kind.MAP : Kind.ARRAY);
    if (graph.isListed(node)) frames.push(listFrame(node, depth, children, graph.childrenOf(node)));
    else frames.push(eventFrame(node, depth, children, graph.after(node) - 1));
  }
}

function readDocument(source: Source, input: Input, tape: TapeBuilder, context: Context, dialect?: Version): void {
  const parsed = parse(source, context.budget, dialect?.ignoresFlowIndentation);
  if (parsed.events.length === 0) {
    tape.addNull();
    return;
  }
  const scalars = new Scalars(source, dialect ?? (parsed.version === '1.1' ? YAML_1_1 : YAML_1_2), context.workspace);
  const graph = new Graph(source, parsed, scalars, context.budget);
  new GraphReader(source, graph, input, tape, context, (dialect ?? parsed.version) === undefined).run();
}

/** A dialect's version overrides a `%YAML` directive, which the library that it stands for ignores. */
export function readerFor(dialect?: Version): Format['read'] {
  return (input, tape, context) => {
    const { budget, limits } = context;
    const bytes = asBuffer(input.bytes);
    if (input.remaining === 0) throw input.truncated();
    const start = skipBlank(bytes, input.position, input.end);
    const end = wholeDocumentEnd(bytes, start, input.end);
    if (end - start > limitValue(sizeLimit, limits)) throw limitExceeded(sizeLimit, limits, input.placeOf(start));
    budget.charge(Cost.RARE_VALUE + (end - start) * Cost.PARSED_BYTE);
    const source = new Source(input, limits, bytes, start + bomLength(bytes.subarray(start, end)), end);
    readDocument(source, input, tape, context, dialect);
    input.position = skipBlank(bytes, end, input.end);
    if (input.remaining > 0)
      throw input.malformedWithAdvice('a second document follows', READ_ALL, input.position, 'trailing-bytes');
  };
}

export const read = readerFor();
