// The syntax tree with scalars, aliases and merge keys resolved. The package finds an alias's anchor by searching the
// whole document, and merges by copying, so both are done here.
import type { Pair, ParsedNode, Scalar, YAMLMap, YAMLSeq } from 'yaml';
import { quote } from '../../core/base/errors.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import type { Parsed } from './parse.js';
import { type Leaf, NULL, Scalars } from './scalars.js';
import type { Source } from './source.js';
import { type Meaning, meaningOf, type Shape, STANDARD } from './tags.js';

export class Node {
  shape: Shape = 'scalar';
  tag = '';
  /** Undefined for an unknown tag. */
  meaning: Meaning | undefined = 'plain';
  leaf: Leaf = NULL;
  items: Node[] | undefined = undefined;
  /** Set once a mapping is complete. */
  entries: Entry[] | undefined = undefined;
  /** What an alias names. Any other node is its own target. */
  target: Node = this;
  /** Its number as a key, once it has been one. */
  keyId = -1;
  /** Where it is on the tape, once it is. */
  slot = -1;

  /** Its place in the source's text. */
  constructor(
    readonly start: number,
    readonly end: number,
  ) {}
}

export interface Entry {
  readonly key: Node;
  readonly value: Node;
  /** The same for equal scalar keys throughout a document. */
  readonly keyId: number;
  /** How many values of the same key gave way to this one, and are yet to be reported. */
  repeats: number;
}

type Syntax = ParsedNode | null;
type SyntaxPair = Pair<Syntax, Syntax>;
type Collection = YAMLMap.Parsed<ParsedNode, Syntax> | YAMLSeq.Parsed<ParsedNode>;

function isMergeKey(syntax: Scalar.Parsed): boolean {
  return syntax.tag === undefined
    ? syntax.type === 'PLAIN' && syntax.source === '<<'
    : syntax.tag === `${STANDARD}merge`;
}

class Resolver {
  /** The node that `value` last began. */
  latest = new Node(0, 0);
  private readonly scalars: Scalars;
  private readonly anchors = new Map<string, Node>();
  private readonly keyIds = new Map<string | Node, number>();
  /** By key id: the last mapping that had the key, as a count of mappings, and its position there. */
  private readonly seenIn: number[] = [];
  private readonly seenAt: number[] = [];
  private mappings = 0;
  private mergedEntries = 0;

  constructor(
    private readonly source: Source,
    private readonly parsed: Parsed,
  ) {
    this.scalars = new Scalars(source, parsed.isLegacy);
  }

  value(syntax: Syntax, inRuby: boolean): Descent | undefined {
    const node =
      syntax === null ? new Node(this.latest.end, this.latest.end) : new Node(syntax.range[0], syntax.range[1]);
    this.latest = node;
    if (syntax === null) return undefined;
    if (syntax.anchor !== undefined) this.anchors.set(syntax.anchor, node);
    const { yaml, deeper } = this.parsed;
    if (yaml.isCollection(syntax)) node.shape = yaml.isMap(syntax) ? 'mapping' : 'sequence';
    if (syntax.tag !== undefined) {
      node.tag = syntax.tag;
      node.meaning = meaningOf(syntax.tag, node.shape);
    }
    if (yaml.isCollection(syntax)) {
      const { items } = (deeper.get(syntax.srcToken) as Collection | undefined) ?? syntax;
      const isRuby = inRuby || node.tag.startsWith('!ruby/');
      if (node.shape === 'mapping') return this.mapping(node, items as SyntaxPair[], isRuby);
      return this.sequence(node, items as Syntax[], isRuby);
    }
    if (yaml.isAlias(syntax)) node.target = this.anchored(syntax.source, node);
    else node.leaf = this.leaf(syntax, node, inRuby);
    return undefined;
  }

  private anchored(name: string, alias: Node): Node {
    const target = this.anchors.get(name);
    if (target !== undefined) return target;
    throw this.source.malformed(`no anchor comes before the alias ${quote(name)}`, alias.start);
  }

  private leaf({ source: text, type, tag }: Scalar.Parsed, { start, meaning }: Node, inRuby: boolean): Leaf {
    if (tag !== undefined) return this.scalars.tagged(text, start, meaning ?? 'plain');
    return type === 'PLAIN' ? this.scalars.plain(text, start, inRuby) : this.scalars.string(text);
  }

  private *sequence(node: Node, syntaxItems: Syntax[], inRuby: boolean): Descent {
    const items: Node[] = [];
    for (const item of syntaxItems) {
      const inner = this.value(item, inRuby);
      items.push(this.latest);
      if (inner !== undefined) yield inner;
    }
    node.items = items;
  }

  private *mapping(node: Node, pairs: SyntaxPair[], inRuby: boolean): Descent {
    // An entry of its own, or the value of a merge key.
    const parts: (Entry | Node)[] = [];
    for (const pair of pairs) {
      const inKey = this.value(pair.key, inRuby);
      const key = this.latest;
      if (inKey !== undefined) yield inKey;
      const inValue = this.value(pair.value, inRuby);
      const value = this.latest;
      if (inValue !== undefined) yield inValue;
      parts.push(
        this.parsed.yaml.isScalar(pair.key) && isMergeKey(pair.key)
          ? value
          : { key, value, keyId: this.keyId(key.target), repeats: 0 },
      );
    }
    node.entries = this.combine(parts);
  }

  private keyId(key: Node): number {
    if (key.keyId >= 0) return key.keyId;
    const { kind, text } = key.leaf;
    const isKeptTag = key.meaning === undefined || key.meaning === 'subclass';
    const identity = key.shape === 'scalar' && !isKeptTag ? String.fromCharCode(kind) + text : key;
    let id = this.keyIds.get(identity);
    if (id === undefined) {
      id = this.seenIn.push(0) - 1;
      this.seenAt.push(0);
      this.keyIds.set(identity, id);
    }
    key.keyId = id;
    return id;
  }

  /** Each key once, in its first place. A mapping's own entries win, the last of them; then the first that is merged. */
  private combine(parts: (Entry | Node)[]): Entry[] {
    const { seenIn, seenAt } = this;
    const mapping = ++this.mappings;
    const entries: Entry[] = [];
    const place = (entry: Entry): number => {
      if (seenIn[entry.keyId] !== mapping) {
        seenIn[entry.keyId] = mapping;
        seenAt[entry.keyId] = entries.push(entry) - 1;
      }
      return seenAt[entry.keyId];
    };
    const isOwn: boolean[] = [];
    for (const part of parts) {
      if (part instanceof Node) {
        for (const merged of this.mergedBy(part)) for (const entry of merged) place(entry);
        continue;
      }
      const position = place(part);
      if (isOwn[position]) part.repeats = entries[position].repeats + 1;
      entries[position] = part;
      isOwn[position] = true;
    }
    return entries;
  }

  /** The entries of each mapping that a merge key names. They are counted before any is looked at. */
  private mergedBy(value: Node): Entry[][] {
    return (value.target.items ?? [value]).map(({ target }) => {
      if (target.entries === undefined) {
        const cause = target.shape === 'mapping' ? 'a mapping is merged into itself' : 'a merge key needs mappings';
        throw this.source.malformed(cause, value.start);
      }
      this.mergedEntries += Math.max(target.entries.length, 1);
      if (this.mergedEntries * 2 > this.source.limits.maxValues) throw this.source.exceeded('maxValues', value.start);
      return target.entries;
    });
  }
}

export function resolve(source: Source, parsed: Parsed): Node {
  const resolver = new Resolver(source, parsed);
  const descent = resolver.value(parsed.root, false);
  const root = resolver.latest;
  runDescent(descent);
  return root;
}
