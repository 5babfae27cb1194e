// Makes a graph of the parser's events: finds each collection's end and each alias's anchor, and works out the entries
// of mappings that have merge keys or repeated keys. A node is the index of its event, so nothing is copied.
import type { AliasEvent, Event, ScalarEvent } from 'js-yaml';
import { type Budget, Cost } from '../../core/base/budget.js';
import { quote } from '../../core/base/errors.js';
import { hashKeyOf } from '../../core/base/hash-keys.js';
import { formatTime } from '../../core/base/time.js';
import { Kind } from '../../core/tape/layout.js';
import { isVerbatimText } from './common-scalars.js';
import { ALIAS, BLOCK, type CollectionEvent, MAPPING, PLAIN, POP, SCALAR, SEQUENCE, scalarStart } from './events.js';
import { type Leaf, NULL } from './leaves.js';
import { MAX_YAML_DEPTH } from './options.js';
import type { Parsed } from './parse.js';
import type { Scalars } from './scalars.js';
import type { Source } from './source.js';
import { expandTag, type Meaning, meaningOf, type NodeType, STANDARD } from './tags.js';

/** The document's own event comes before it. */
export const ROOT = 1;

const TYPE_MASK = 7;
const IN_RUBY = 8;
const ONE_OVERRIDE = 16;
/** The id of every merge key. Equal keys have the same id throughout a document. */
const MERGE = 1;
/** Who supplied an entry: the mapping itself, or else the merge key that is this node. */
const OWN = 0;
const RECENT_KEYS = 128;
/** What may precede a block mapping on its line. */
const BEFORE_BLOCK_MAPPING = '-?: \t';

/** A Map's key for a scalar. The name of a node that is equal only to itself begins with `@` instead. */
function nameOf(kind: Kind, text: string): string {
  return kind === Kind.STRING ? hashKeyOf(text) : kind + hashKeyOf(text);
}

export class Graph {
  readonly events: readonly Event[];
  readonly isRuby: boolean;
  /** Only then can a node occur more than once. */
  hasAliases = false;
  /** By node: the event's type, then `IN_RUBY`, then for a key how many entries it overrode that are not yet reported. */
  private readonly heads: Int32Array;
  /** For a collection, the node after its end, or 0 while it is open. For an alias, its target. */
  private readonly links: Int32Array;
  /** For a scalar, its key id. For a mapping with merged or repeated keys, where its entries are in `lists`. Else 0. */
  private readonly details: Int32Array;
  /** For each listed mapping: the count of its keys and values, and then those nodes. */
  private lists = new Int32Array(1);
  private listsEnd = 1;
  private readonly keyIds = new Map<string, number>();
  /** Indexed by key id: the last visit to a mapping that had the key, and the key's position among its entries. */
  private readonly seenIn = [0, 0];
  private readonly seenAt = [0, 0];
  private readonly recentKeys = new Array<number | undefined>(RECENT_KEYS);
  private visits = 0;
  private mergedEntries = 0;

  constructor(
    private readonly source: Source,
    private readonly parsed: Parsed,
    private readonly scalars: Scalars,
    private readonly budget: Budget,
  ) {
    this.events = parsed.events;
    this.isRuby = scalars.version.isRuby === true;
    const { length } = this.events;
    const words = new Int32Array(3 * length);
    [this.heads, this.links, this.details] = [0, 1, 2].map((part) =>
      words.subarray(part * length, (part + 1) * length),
    );
    this.link();
    if (this.after(ROOT) + 1 < this.events.length) {
      const second = this.startOf(this.after(ROOT) + 2);
      // A final `---` without a line break is ignored.
      if (!source.text.endsWith('---')) throw source.malformed('a second document begins without a marker', second);
    }
  }

  type(node: number): number {
    return this.heads[node] & TYPE_MASK;
  }

  /** The node after this one and all that it contains. A collection's last event is its end. */
  after(node: number): number {
    const type = this.type(node);
    return type === SCALAR || type === ALIAS ? node + 1 : this.links[node];
  }

  /** The node that an alias refers to. Any other node is its own target. */
  target(node: number): number {
    return this.type(node) === ALIAS ? this.links[node] : node;
  }

  /** Where the node begins in the source. A scalar that is left out has the place of the node before it. */
  startOf(node: number): number {
    for (let at = node; at >= ROOT; at--) {
      const event = this.events[at];
      if (event.type === ALIAS) return event.anchorStart - 1;
      if (event.type === MAPPING || event.type === SEQUENCE) return event.start;
      if (event.type === SCALAR && scalarStart(event) >= 0) return scalarStart(event);
    }
    return 0;
  }

  /** The full tag of a node other than an alias, or an empty string. */
  tagOf(node: number): string {
    const { tagStart, tagEnd } = this.events[node] as ScalarEvent | CollectionEvent;
    if (tagStart < 0) return '';
    const tag = expandTag(this.source.text.slice(tagStart, tagEnd), this.parsed.prefixes);
    if (tag === undefined) throw this.source.malformed('the tag is incomplete or has an invalid escape', tagStart);
    this.budget.charge(Cost.VALUE + tag.length * Cost.PARSED_BYTE);
    return tag;
  }

  /** Undefined for an unknown tag. */
  meaningOf(node: number): Meaning | undefined {
    const tag = this.tagOf(node);
    const type = this.type(node);
    const nodeType: NodeType = type === SCALAR ? 'scalar' : type === MAPPING ? 'mapping' : 'sequence';
    return tag === '' ? 'plain' : meaningOf(tag, nodeType, this.isRuby);
  }

  /** The value of a scalar or of an alias to one, and undefined for a collection. */
  leafOf(node: number): Leaf | undefined {
    const target = this.target(node);
    if (this.type(target) !== SCALAR) return undefined;
    const hasSymbols = (this.heads[target] & IN_RUBY) !== 0;
    return this.scalars.leaf(this.events[target] as ScalarEvent, this.meaningOf(target), hasSymbols);
  }

  /** Whether a mapping's entries differ from its events, so that they must be taken from `childrenOf`. */
  isListed(mapping: number): boolean {
    return this.details[mapping] !== 0;
  }

  /** The items of a sequence, or the keys and values of a mapping in turn. */
  childrenOf(collection: number): Int32Array {
    if (!this.isListed(collection)) return this.writtenChildren(collection);
    const list = this.details[collection];
    this.budget.charge(this.lists[list] * Cost.SLOT);
    return this.lists.subarray(list + 1, list + 1 + this.lists[list]);
  }

  /** How many entries this key overrode. Each is counted once, even if the key is merged into many mappings. */
  takeOverrides(key: number): number {
    const head = this.heads[key];
    this.heads[key] = head & (ONE_OVERRIDE - 1);
    return Math.floor(head / ONE_OVERRIDE);
  }

  private link(): void {
    const { events, source } = this;
    const maxDepth = Math.min(source.limits.maxDepth, MAX_YAML_DEPTH);
    const anchors = new Map<string, number>();
    const open: number[] = [];
    let inRuby = this.isRuby ? IN_RUBY : 0;
    let node = ROOT;
    do {
      this.budget.charge(Cost.SLOT);
      const event = events[node];
      const { type } = event;
      this.heads[node] = type | inRuby;
      if (type === POP) {
        const collection = open.pop() as number;
        this.links[collection] = node + 1;
        if (this.type(collection) === MAPPING && !this.hasDistinctKeys(collection)) this.combine(collection);
        inRuby = this.heads[collection] & IN_RUBY;
        continue;
      }
      const { anchorStart, anchorEnd } = event as AliasEvent;
      if (anchorStart >= 0) {
        const anchor = source.slice(anchorStart, anchorEnd);
        const name = hashKeyOf(anchor);
        const target = type === ALIAS ? anchors.get(name) : node;
        if (target === undefined)
          throw source.malformed(`no anchor comes before the alias ${quote(anchor)}`, anchorStart - 1);
        if (type === ALIAS) this.links[node] = target;
        else anchors.set(name, node);
        this.hasAliases ||= type === ALIAS;
        this.budget.charge(Cost.VALUE);
      }
      if (type === MAPPING || type === SEQUENCE) {
        if (open.push(node) > maxDepth) throw source.exceeded('maxDepth', event.start, { ...source.limits, maxDepth });
        if (type === MAPPING && event.style === BLOCK) this.checkBeginsLine(event, events[node + 1]);
        if (event.tagStart >= 0 && this.tagOf(node).startsWith('!ruby/')) inRuby = IN_RUBY;
      }
    } while (++node < events.length && open.length > 0);
  }

  /** The parser takes `a: !tag b: c` for a mapping in a mapping, which would hide the missing quotes. */
  private checkBeginsLine({ start }: CollectionEvent, firstKey: Event): void {
    const { text } = this.source;
    const hasProperties = firstKey.type === SCALAR && Math.max(firstKey.tagStart, firstKey.anchorStart) >= 0;
    if (!hasProperties) return;
    let at = start - 1;
    while (at >= 0 && BEFORE_BLOCK_MAPPING.includes(text[at])) at--;
    if (at >= 0 && text[at] !== '\n' && text[at] !== '\r')
      throw this.source.malformed('a mapping begins on the line of its key', start);
  }

  private writtenChildren(collection: number): Int32Array {
    const children: number[] = [];
    for (let child = collection + 1; this.type(child) !== POP; child = this.after(child)) children.push(child);
    this.budget.charge(Cost.RARE_VALUE + children.length * Cost.SLOT);
    return Int32Array.from(children);
  }

  private hasDistinctKeys(mapping: number): boolean {
    const { seenIn } = this;
    const visit = ++this.visits;
    seenIn[MERGE] = visit;
    for (let key = mapping + 1; this.type(key) !== POP; key = this.after(this.after(key))) {
      const id = this.keyId(key);
      if (seenIn[id] === visit) return false;
      seenIn[id] = visit;
    }
    return true;
  }

  private keyId(key: number): number {
    const target = this.target(key);
    if (this.type(target) !== SCALAR) return this.idOf(`@${target}`);
    const event = this.events[target] as ScalarEvent;
    if (target === key && this.isMergeKey(key, event)) return MERGE;
    this.details[target] ||= this.recentKeyId(target, event) || this.idOf(this.scalarName(target, event));
    return this.details[target];
  }

  /** Returns the id of a recent key that is written just like this one, or 0. That spares most keys a string. */
  private recentKeyId(node: number, event: ScalarEvent): number {
    if (!isVerbatimText(this.source, event)) return 0;
    const { bytes } = this.source;
    const { valueStart, valueEnd } = event;
    const length = valueEnd - valueStart;
    const place = (length * 31 + bytes[valueStart] * 7 + bytes[valueEnd - 1]) % RECENT_KEYS;
    const recent = this.recentKeys[place];
    this.recentKeys[place] = node;
    if (recent === undefined) return 0;
    const other = this.events[recent] as ScalarEvent;
    if (other.valueEnd - other.valueStart !== length) return 0;
    for (let at = 0; at < length; at++) if (bytes[valueStart + at] !== bytes[other.valueStart + at]) return 0;
    return this.details[recent];
  }

  private scalarName(node: number, event: ScalarEvent): string {
    if (isVerbatimText(this.source, event))
      return nameOf(Kind.STRING, this.source.slice(event.valueStart, event.valueEnd));
    // A scalar that keeps its tag is equal only to itself, as a collection is.
    const meaning = this.meaningOf(node);
    if (meaning === undefined || meaning === 'subclass') return `@${node}`;
    const { kind, text, time } = this.leafOf(node) ?? NULL;
    return nameOf(kind, time === undefined ? text : formatTime(time));
  }

  private idOf(name: string): number {
    this.budget.charge(Cost.VALUE);
    let id = this.keyIds.get(name);
    if (id === undefined) {
      id = this.seenIn.push(0) - 1;
      this.seenAt.push(0);
      this.keyIds.set(name, id);
    }
    return id;
  }

  private isMergeKey(key: number, event: ScalarEvent): boolean {
    if (event.tagStart >= 0) return this.tagOf(key) === `${STANDARD}merge`;
    if (event.valueEnd - event.valueStart !== 2 || !this.source.text.startsWith('<<', event.valueStart)) return false;
    // Psych merges even if the key is in quotes, and keeps the entry as it is if there is nothing to merge.
    return this.isRuby ? this.mergedBy(key + 1).every((node) => this.type(node) === MAPPING) : event.style === PLAIN;
  }

  /** The nodes that the value of a merge key names. */
  private mergedBy(value: number): Int32Array {
    const target = this.target(value);
    if (this.type(target) !== SEQUENCE || this.after(target) === 0) return Int32Array.of(target);
    return this.childrenOf(target).map((item) => this.target(item));
  }

  /** The entries of a mapping that is to be merged. They count against `maxValues` before they are. */
  private entriesToMerge(mapping: number, value: number): Int32Array {
    const { source } = this;
    if (this.type(mapping) !== MAPPING) throw source.malformed('a merge key needs mappings', this.startOf(value));
    if (mapping < value && (this.after(mapping) === 0 || this.after(mapping) > value))
      throw source.malformed('a mapping is merged into itself', this.startOf(value));
    const entries = this.childrenOf(mapping);
    this.mergedEntries += Math.max(entries.length / 2, 1);
    if (this.mergedEntries * 2 > source.limits.maxValues) throw source.exceeded('maxValues', this.startOf(value));
    this.budget.charge((entries.length / 2) * Cost.VALUE);
    return entries;
  }

  /**
   * Lists one entry for each key, at the key's first position. The mapping's last own entry for a key wins. If it has
   * none, the last merge key that supplies one wins, and of the mappings that this names, the first.
   */
  private combine(mapping: number): void {
    const { seenIn, seenAt } = this;
    const visit = ++this.visits;
    const entries: number[] = [];
    const suppliers: number[] = [];
    const offer = (key: number, value: number, supplier: number): void => {
      const id = this.keyId(key);
      if (seenIn[id] !== visit) {
        seenIn[id] = visit;
        seenAt[id] = suppliers.push(supplier) - 1;
        entries.push(key, value);
        return;
      }
      const at = seenAt[id];
      const earlier = suppliers[at];
      if (supplier !== OWN && (earlier === supplier || (earlier === OWN && !this.isRuby))) return;
      // Overriding a merged entry with an own one is what merging is for, and no loss.
      const isRepeat = (earlier === OWN) === (supplier === OWN) && entries[2 * at + 1] !== value;
      if (isRepeat) this.heads[key] += (this.takeOverrides(entries[2 * at]) + 1) * ONE_OVERRIDE;
      entries[2 * at] = key;
      entries[2 * at + 1] = value;
      suppliers[at] = supplier;
    };
    for (let key = mapping + 1; this.type(key) !== POP; key = this.after(this.after(key))) {
      const value = this.after(key);
      if (this.keyId(key) !== MERGE) {
        offer(key, value, OWN);
        continue;
      }
      for (const named of this.mergedBy(value)) {
        const merged = this.entriesToMerge(named, value);
        for (let at = 0; at < merged.length; at += 2) offer(merged[at], merged[at + 1], key);
      }
    }
    this.details[mapping] = this.store(entries);
  }

  private store(entries: readonly number[]): number {
    const start = this.listsEnd;
    this.listsEnd += 1 + entries.length;
    if (this.listsEnd > this.lists.length) {
      const longer = new Int32Array(this.listsEnd * 2);
      longer.set(this.lists);
      this.lists = longer;
    }
    this.lists[start] = entries.length;
    this.lists.set(entries, start + 1);
    return start;
  }
}
