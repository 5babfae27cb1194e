// Resolves the scalars, aliases and merge keys of the syntax tree. The `yaml` package would search the whole document
// for each alias's anchor and would merge by copying, so both are done here instead.
import type { Pair, ParsedNode, Scalar, YAMLMap, YAMLSeq } from 'yaml';
import { quote } from '../../core/base/errors.js';
import { type Descent, runDescent } from '../../core/tape/descent.js';
import type { Parsed } from './parse.js';
import { type Leaf, NULL, Scalars } from './scalars.js';
import type { Source } from './source.js';
import { type Meaning, meaningOf, type NodeType, STANDARD } from './tags.js';

export class Node {
  nodeType: NodeType = 'scalar';
  tag = '';
  /** Undefined for an unknown tag. */
  meaning: Meaning | undefined = 'plain';
  leaf: Leaf = NULL;
  items: Node[] | undefined = undefined;
  /** Set once a mapping is complete. */
  entries: Entry[] | undefined = undefined;
  /** The node that an alias refers to. Any other node is its own target. */
  target: Node = this;
  /** The node's key id, or -1 until it has been used as a key. */
  keyId = -1;
  /** The node's slot, or -1 until it has been put on the tape. */
  slot = -1;

  /** `start` and `end` are indexes in the source's text. */
  constructor(
    readonly start: number,
    readonly end: number,
  ) {}
}

export interface Entry {
  readonly key: Node;
  readonly value: Node;
  /** Equal scalar keys have the same id throughout a document. */
  readonly keyId: number;
  /** How many earlier entries with the same key this one overwrote, and which are not yet reported as losses. */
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
  /** The node that `value` created most recently. */
  latest = new Node(0, 0);
  private readonly scalars: Scalars;
  private readonly anchors = new Map<string, Node>();
  private readonly keyIds = new Map<string | Node, number>();
  /** Indexed by key id: the serial number of the last mapping that had the key, and the key's position in it. */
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
    const { yaml, deferredCollections } = this.parsed;
    if (yaml.isCollection(syntax)) node.nodeType = yaml.isMap(syntax) ? 'mapping' : 'sequence';
    if (syntax.tag !== undefined) {
      node.tag = syntax.tag;
      node.meaning = meaningOf(syntax.tag, node.nodeType);
    }
    if (yaml.isCollection(syntax)) {
      const { items } = (deferredCollections.get(syntax.srcToken) as Collection | undefined) ?? syntax;
      const isRuby = inRuby || node.tag.startsWith('!ruby/');
      if (node.nodeType === 'mapping') return this.mapping(node, items as SyntaxPair[], isRuby);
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
    // Each part is one of the mapping's own entries, or the value of a merge key.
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
    const identity = key.nodeType === 'scalar' && !isKeptTag ? String.fromCharCode(kind) + text : key;
    let id = this.keyIds.get(identity);
    if (id === undefined) {
      id = this.seenIn.push(0) - 1;
      this.seenAt.push(0);
      this.keyIds.set(identity, id);
    }
    key.keyId = id;
    return id;
  }

  /**
   * Returns one entry for each key, at the key's first position. The mapping's last own entry for a key wins; if it has
   * none, the first merged entry does.
   */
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

  /**
   * Returns the entries of each mapping that a merge key names. They are counted against `maxValues` before any is
   * merged.
   */
  private mergedBy(value: Node): Entry[][] {
    return (value.target.items ?? [value]).map(({ target }) => {
      if (target.entries === undefined) {
        const cause = target.nodeType === 'mapping' ? 'a mapping is merged into itself' : 'a merge key needs mappings';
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
