// Text to the syntax tree of the `yaml` package, driven token by token so that limits apply before it recurses.
import { createRequire } from 'node:module';
import type * as Yaml from 'yaml';
import type { CST, ParsedNode } from 'yaml';
import { quote } from '../../core/base/errors.js';
import type { Source } from './source.js';

type Collection = CST.BlockMap | CST.BlockSequence | CST.FlowCollection;

export interface Parsed {
  readonly yaml: typeof Yaml;
  readonly root: ParsedNode | null;
  /** The document has a `%YAML 1.1` directive. */
  readonly isLegacy: boolean;
  /** By the `srcToken` of each empty stand-in in the tree: the collection whose items belong there. */
  readonly deeper: ReadonlyMap<CST.Token | undefined, ParsedNode>;
}

/** The parser recurses once for each level that a line closes, so this bound holds whatever `maxDepth` says. */
export const DEEPEST = 1000;
/** The composer takes far more stack for a level. It is given the tree in layers of this many. */
const LAYER_DEPTH = 64;
/** Besides collections, the parser's stack has the document and a scalar. */
const OTHER_TOKENS = 2;
const LONGEST_MESSAGE = 160;
/** The prefix of a %TAG directive is copied into every tag that uses it. */
const LONGEST_DIRECTIVE = 1024;

/** Scalars stay text. The package's check for unique keys is quadratic. */
const OPTIONS = {
  schema: 'failsafe',
  resolveKnownTags: false,
  merge: false,
  uniqueKeys: false,
  keepSourceTokens: true,
} as const;

const require = createRequire(import.meta.url);

/** Loading takes tens of milliseconds, which only those who read YAML should pay. */
function load(): typeof Yaml {
  return require('yaml');
}

/** What the line of a fault shows of its cause, where the package's message does not. */
function hintAt(text: string, index: number): string {
  const line = text.slice(index, index + LONGEST_MESSAGE).split('\n', 1)[0];
  if (line.startsWith('```')) return '; remove the Markdown fence around the text';
  return line.includes('\xa0') ? '; the line has a no-break space, which is no space to YAML' : '';
}

function fault(source: Source, message: string, index: number): Error {
  const cause = quote(message, LONGEST_MESSAGE).slice(1, -1).replaceAll('\\"', '"');
  const clause = cause.replace(/^[A-Z](?=[a-z ])/, (letter) => letter.toLowerCase());
  return source.malformed(clause + hintAt(source.text, index), index);
}

function tokenise(yaml: typeof Yaml, source: Source): CST.Token[] {
  const parser = new yaml.Parser();
  const limits = { ...source.limits, maxDepth: Math.min(source.limits.maxDepth, DEEPEST) };
  const tokens: CST.Token[] = [];
  const feed = (lexeme: string): void => {
    const { offset } = parser;
    for (const token of parser.next(lexeme)) {
      if (token.type === 'directive' && token.source.length > LONGEST_DIRECTIVE) {
        throw fault(source, `a directive is longer than ${LONGEST_DIRECTIVE} characters`, token.offset);
      }
      tokens.push(token);
    }
    if (parser.stack.length > limits.maxDepth + OTHER_TOKENS) throw source.exceeded('maxDepth', offset, limits);
  };

  // Lines that are blank or only a comment are left out: the parser takes quadratic time over a run of them.
  const held: string[] = [];
  let isBlankSoFar = false;
  let isScalar = false;
  for (const lexeme of new yaml.Lexer().lex(source.text)) {
    const type: string | null = isScalar ? null : yaml.CST.tokenType(lexeme);
    isScalar = type === 'scalar';
    if (isBlankSoFar && (type === 'space' || type === 'comment')) {
      held.push(lexeme);
      continue;
    }
    if (isBlankSoFar && type === 'newline') {
      parser.offset += held.join('').length + lexeme.length;
    } else {
      for (const blank of held) feed(blank);
      feed(lexeme);
    }
    // The composer reports this, or an earlier fault that led to it.
    if (tokens.at(-1)?.type === 'error') break;
    if (held.length > 0) held.length = 0;
    isBlankSoFar = type === 'newline';
  }
  return [...tokens, ...parser.end()];
}

/** Swaps each collection that lies a layer below `top` for an empty one, and gives the swapped by their stand-ins. */
function cutLayer(yaml: typeof Yaml, top: CST.Token | undefined): Map<Collection, Collection> {
  const cut = new Map<Collection, Collection>();
  let level: Collection[] = yaml.CST.isCollection(top) ? [top] : [];
  for (let depth = 1; level.length > 0; depth++) {
    const below: Collection[] = [];
    for (const { items } of level) {
      for (const item of items as CST.CollectionItem[]) {
        for (const side of ['key', 'value'] as const) {
          const token = item[side];
          if (!yaml.CST.isCollection(token) || token.items.length === 0) continue;
          if (depth < LAYER_DEPTH) {
            below.push(token);
          } else {
            const standIn = { ...token, items: [] };
            item[side] = standIn;
            cut.set(standIn, token);
          }
        }
      }
    }
    level = below;
  }
  return cut;
}

function compose(yaml: typeof Yaml, source: Source, tokens: CST.Token[]): Yaml.Document.Parsed {
  const composer = new yaml.Composer(OPTIONS);
  let first: Error | undefined;
  // The package's own handler makes an Error, stack and all, of every fault and of every unknown tag.
  Object.assign(composer, {
    onError(
      at: number | number[] | { offset: number },
      code: Yaml.ErrorCode,
      message: string,
      isWarning?: boolean,
    ): void {
      // A key's length is measured from the token before it, which may be far off once lines or layers are left out.
      if (isWarning || code === 'KEY_OVER_1024_CHARS') return;
      first ??= fault(source, message, typeof at === 'number' ? at : Array.isArray(at) ? at[0] : at.offset);
    },
  });
  // The source is one document, but for a last `---` without a line break, which stands for nothing.
  const [document, second] = composer.compose(tokens, true, source.text.length);
  if (first !== undefined) throw first;
  for (const { message, pos } of document.errors) throw fault(source, message, pos[0]);
  if (second !== undefined && second.range[0] < source.text.length - '---'.length) {
    throw fault(source, 'a second document begins without a marker', second.range[0]);
  }
  return document;
}

/** A document that is one sequence of these collections. */
function layerOf(collections: Iterable<Collection>): CST.Document {
  const marker = (type: CST.SourceToken['type']): CST.SourceToken => ({ type, offset: 0, indent: 0, source: '' });
  const start = [marker('seq-item-ind'), marker('newline')];
  const items = Array.from(collections, (value) => ({ start, value }));
  const value: CST.BlockSequence = { type: 'block-seq', offset: 0, indent: 0, items };
  return { type: 'document', offset: 0, start: [marker('doc-start'), marker('newline')], value };
}

export function parse(source: Source): Parsed {
  const yaml = load();
  const deeper = new Map<CST.Token | undefined, ParsedNode>();
  const tokens = tokenise(yaml, source);
  const directives = tokens.filter(({ type }) => type === 'directive');
  let cut = cutLayer(yaml, tokens.find((token) => token.type === 'document')?.value);
  const document = compose(yaml, source, tokens);
  while (cut.size > 0) {
    const standIns = [...cut.keys()];
    const layer = layerOf(cut.values());
    cut = cutLayer(yaml, layer.value);
    const { items } = compose(yaml, source, [...directives, layer]).contents as Yaml.YAMLSeq.Parsed<ParsedNode>;
    for (const [index, standIn] of standIns.entries()) deeper.set(standIn, items[index]);
  }
  return { yaml, root: document.contents, isLegacy: document.directives.yaml.version === '1.1', deeper };
}
