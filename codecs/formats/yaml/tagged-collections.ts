// Collections whose tag makes them another kind of value: sets, ordered maps, and what Psych writes for Ruby's objects.
import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { Kind } from '../../core/tape/layout.js';
import { MAPPING, SEQUENCE } from './events.js';
import { Children, type Frame, listFrame } from './frames.js';
import type { Graph } from './graph.js';
import { addLeaf } from './leaves.js';
import { allValuesAre, COMPLEX_FIELDS, EXCEPTION_FIELDS, fields, keysOf, rubyLeaf, rubySetMembers } from './ruby.js';
import { classIn, type Meaning } from './tags.js';

const asWritten = (key: string): string => key;
const asVariable = (key: string): string => `@${key}`;
const asExceptionField = (key: string): string => EXCEPTION_FIELDS.find((one) => one.key === key)?.field ?? `@${key}`;

/** Each method opens containers and pushes the frames that fill them, or returns false if the content does not fit. */
export class TaggedCollections {
  /**
   * An OpenStruct or a Complex becomes what Marshal dumps for it. Its keys are not its instance variables, so Ruby could
   * not load the plain object that it otherwise is.
   */
  private readonly usesDumps: boolean;

  constructor(
    private readonly graph: Graph,
    private readonly tape: TapeBuilder,
    private readonly frames: Frame[],
    private readonly context: Context,
  ) {
    this.usesDumps = graph.isRuby || context.target?.rubyValues === 'emit';
  }

  open(node: number, meaning: Meaning): boolean {
    const { graph } = this;
    const children = graph.childrenOf(node);
    if (meaning === 'set') return allValuesAre(graph, children, Kind.NULL) && this.set(node, children);
    if (meaning === 'omap') return this.orderedMap(node, children);
    if (!keysOf(children).every((key) => this.isText(key, Kind.STRING))) return false;
    const className = classIn(graph.tagOf(node));
    switch (meaning) {
      case 'object':
        return (
          this.valueClass(node, className, children) || this.object(node, Kind.OBJECT, className, children, asVariable)
        );
      case 'struct':
        return this.object(node, Kind.STRUCT, className, children, asWritten);
      case 'range':
        return this.object(node, Kind.OBJECT, 'Range', children, asWritten);
      case 'exception':
        return this.object(node, Kind.OBJECT, className, children, asExceptionField);
      case 'string with variables':
        return this.stringWithVariables(node, children);
      default:
        return this.collectionWithVariables(node, children, meaning === 'hash with variables');
    }
  }

  private isText(node: number, kind: Kind): boolean {
    const meaning = this.graph.leafOf(node)?.kind === kind ? this.graph.meaningOf(this.graph.target(node)) : undefined;
    return meaning !== undefined && meaning !== 'subclass';
  }

  private isUntagged(node: number | undefined, type: number): node is number {
    return node !== undefined && this.graph.type(node) === type && this.graph.meaningOf(node) === 'plain';
  }

  private openNamed(kind: Kind, className: string): void {
    this.context.chargeCopy(className.length);
    this.tape.open(kind);
    this.tape.addText(className, Kind.SYMBOL);
  }

  /** Has these children appended to whatever is opened next. Frames are filled in the reverse of this order. */
  private fill(node: number, children: Children, list: Int32Array, nameFor?: Frame['nameFor']): void {
    this.frames.push(listFrame(node, this.tape.depth, children, list, nameFor));
  }

  private set(node: number, entries: Int32Array): true {
    this.fill(node, Children.MEMBERS, keysOf(entries));
    this.tape.open(Kind.SET);
    return true;
  }

  private orderedMap(node: number, items: Int32Array): boolean {
    const { graph } = this;
    const entries = new Int32Array(items.length * 2);
    for (const [index, item] of items.entries()) {
      const entry = graph.type(graph.target(item)) === MAPPING ? graph.childrenOf(graph.target(item)) : [];
      if (entry.length !== 2) return false;
      entries.set(entry, index * 2);
    }
    this.fill(node, Children.ENTRIES, entries);
    this.tape.open(Kind.MAP);
    return true;
  }

  private object(node: number, kind: Kind, className: string, entries: Int32Array, nameFor: Frame['nameFor']): true {
    this.fill(node, Children.ENTRIES, entries, nameFor);
    this.openNamed(kind, className);
    return true;
  }

  private valueClass(node: number, className: string, entries: Int32Array): boolean {
    const { graph, tape, context } = this;
    const members = rubySetMembers(graph, className, entries);
    if (members !== undefined) {
      if (context.target?.dropsRubySetClass) context.lose('class-dropped', tape, tape.length);
      return this.set(node, members);
    }
    const leaf = rubyLeaf(graph, className, entries);
    if (leaf === undefined) return this.usesDumps && this.dump(node, className, entries);
    context.chargeCopy(leaf.text.length);
    addLeaf(leaf, tape);
    return true;
  }

  private dump(node: number, className: string, entries: Int32Array): boolean {
    const { graph } = this;
    const parts = className === 'Complex' ? fields(graph, entries, ...COMPLEX_FIELDS) : [];
    if (parts.length > 0) {
      this.fill(node, Children.ITEMS, Int32Array.from(parts));
    } else if (className === 'OpenStruct') {
      // Before Ruby 3.0, the fields were inside `table`.
      const [table] = [...fields(graph, entries, 'table'), ...fields(graph, entries, 'table', 'modifiable')];
      if (this.isUntagged(table, MAPPING)) this.fill(node, Children.ENTRIES, graph.childrenOf(table));
      else this.fill(node, Children.ENTRIES, entries, asWritten);
    } else {
      return false;
    }
    this.openNamed(Kind.DUMPED_VALUE, className);
    this.tape.open(parts.length > 0 ? Kind.ARRAY : Kind.MAP);
    return true;
  }

  private openSubclassIfNamed(node: number): void {
    const tag = this.graph.tagOf(node);
    if (tag.includes(':')) this.openNamed(Kind.SUBCLASS, classIn(tag));
  }

  /** `{str: text, name: value, …}` */
  private stringWithVariables(node: number, entries: Int32Array): boolean {
    const { graph, tape } = this;
    const content = this.isText(entries[1] ?? node, Kind.STRING) ? graph.leafOf(entries[1]) : undefined;
    if (content === undefined || graph.leafOf(entries[0])?.text !== 'str') return false;
    this.fill(node, Children.ENTRIES, entries.subarray(2), asVariable);
    tape.open(Kind.VARIABLES);
    const { depth } = tape;
    this.openSubclassIfNamed(node);
    this.context.chargeCopy(content.text.length);
    addLeaf(content, tape);
    if (tape.depth > depth) tape.close();
    return true;
  }

  /** `{elements: {…}, ivars: {:@name: value}}` for a hash, and `internal: […]` in place of `elements` for an array. */
  private collectionWithVariables(node: number, entries: Int32Array, isHash: boolean): boolean {
    const { graph, tape } = this;
    const [content, ivars] = fields(graph, entries, isHash ? 'elements' : 'internal', 'ivars');
    if (!this.isUntagged(content, isHash ? MAPPING : SEQUENCE) || !this.isUntagged(ivars, MAPPING)) return false;
    const variables = graph.childrenOf(ivars);
    const isVariable = (key: number) => this.isText(key, Kind.SYMBOL) && graph.leafOf(key)?.text.startsWith('@');
    if (!keysOf(variables).every(isVariable)) return false;
    this.fill(node, Children.ENTRIES, variables, asWritten);
    tape.open(Kind.VARIABLES);
    this.fill(content, isHash ? Children.ENTRIES : Children.ITEMS, graph.childrenOf(content));
    this.openSubclassIfNamed(node);
    tape.open(isHash ? Kind.MAP : Kind.ARRAY);
    return true;
  }
}
