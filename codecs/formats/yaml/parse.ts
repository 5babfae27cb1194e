// Parses text to the syntax tree of the `yaml` package. Its parser is fed token by token, so that limits apply before
// it recurses.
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
  /** For each empty placeholder in the tree, keyed by its `srcToken`: the collection whose items belong there. */
  readonly deferredCollections: ReadonlyMap<CST.Token | undefined, ParsedNode>;
}

/** The parser recurses once for each level that a line closes, so this limit applies even if `maxDepth` is higher. */
export const MAX_YAML_DEPTH = 1000;
/** The composer uses far more stack for each level, so it is given the tree in layers of this many levels. */
const LAYER_DEPTH = 64;
/** Besides collections, the parser's stack has the document and a scalar. */
const OTHER_TOKENS = 2;
const MAX_MESSAGE_LENGTH = 160;
/** Directives are limited because the prefix of a %TAG directive is copied into every tag that uses it. */
const MAX_DIRECTIVE_LENGTH = 1024;

/** The failsafe schema leaves scalars as text. The package's check for unique keys is off because it is quadratic. */
const OPTIONS = {
  schema: 'failsafe',
  resolveKnownTags: false,
  merge: false,
  uniqueKeys: false,
  keepSourceTokens: true,
} as const;

const require = createRequire(import.meta.url);

/** The package is loaded on first use, because loading takes tens of milliseconds. */
function load(): typeof Yaml {
  return require('yaml');
}

/** Returns a hint to append to the package's message, if the line of the error suggests a cause. */
function hintAt(text: string, index: number): string {
  const line = text.slice(index, index + MAX_MESSAGE_LENGTH).split('\n', 1)[0];
  if (line.startsWith('```')) return '; remove the Markdown fence around the text';
  return line.includes('\xa0') ? '; the line has a no-break space, which is no space to YAML' : '';
}

function fault(source: Source, message: string, index: number): Error {
  const cause = quote(message, MAX_MESSAGE_LENGTH).slice(1, -1).replaceAll('\\"', '"');
  const clause = cause.replace(/^[A-Z](?=[a-z ])/, (letter) => letter.toLowerCase());
  return source.malformed(clause + hintAt(source.text, index), index);
}

function tokenise(yaml: typeof Yaml, source: Source): CST.Token[] {
  const parser = new yaml.Parser();
  const limits = { ...source.limits, maxDepth: Math.min(source.limits.maxDepth, MAX_YAML_DEPTH) };
  const tokens: CST.Token[] = [];
  const feed = (lexeme: string): void => {
    const { offset } = parser;
    for (const token of parser.next(lexeme)) {
      if (token.type === 'directive' && token.source.length > MAX_DIRECTIVE_LENGTH) {
        throw fault(source, `a directive is longer than ${MAX_DIRECTIVE_LENGTH} characters`, token.offset);
      }
      tokens.push(token);
    }
    if (parser.stack.length > limits.maxDepth + OTHER_TOKENS) throw source.exceeded('maxDepth', offset, limits);
  };

  // Lines that are blank or only a comment are left out: the parser takes quadratic time over a run of them.
  const pendingBlanks: string[] = [];
  let isBlankSoFar = false;
  let isScalar = false;
  for (const lexeme of new yaml.Lexer().lex(source.text)) {
    const type: string | null = isScalar ? null : yaml.CST.tokenType(lexeme);
    isScalar = type === 'scalar';
    if (isBlankSoFar && (type === 'space' || type === 'comment')) {
      pendingBlanks.push(lexeme);
      continue;
    }
    if (isBlankSoFar && type === 'newline') {
      parser.offset += pendingBlanks.join('').length + lexeme.length;
    } else {
      for (const blank of pendingBlanks) feed(blank);
      feed(lexeme);
    }
    // Stop at an error token. The composer reports it, or an earlier error that led to it.
    if (tokens.at(-1)?.type === 'error') break;
    if (pendingBlanks.length > 0) pendingBlanks.length = 0;
    isBlankSoFar = type === 'newline';
  }
  return [...tokens, ...parser.end()];
}

/**
 * Replaces each collection LAYER_DEPTH levels below `top` with an empty placeholder. Returns the originals, keyed by
 * placeholder.
 */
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
            const placeholder = { ...token, items: [] };
            item[side] = placeholder;
            cut.set(placeholder, token);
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
  // The package's own handler would create an Error, with a stack trace, for every problem and every unknown tag.
  Object.assign(composer, {
    onError(
      at: number | number[] | { offset: number },
      code: Yaml.ErrorCode,
      message: string,
      isWarning?: boolean,
    ): void {
      // The package measures a key's length from the previous token, which may be far away once lines or layers are
      // removed.
      if (isWarning || code === 'KEY_OVER_1024_CHARS') return;
      first ??= fault(source, message, typeof at === 'number' ? at : Array.isArray(at) ? at[0] : at.offset);
    },
  });
  // The source is a single document, except for a possible final `---` without a line break, which is ignored.
  const [document, second] = composer.compose(tokens, true, source.text.length);
  if (first !== undefined) throw first;
  for (const { message, pos } of document.errors) throw fault(source, message, pos[0]);
  if (second !== undefined && second.range[0] < source.text.length - '---'.length) {
    throw fault(source, 'a second document begins without a marker', second.range[0]);
  }
  return document;
}

/** Returns a document that consists of one sequence of these collections. */
function layerOf(collections: Iterable<Collection>): CST.Document {
  const marker = (type: CST.SourceToken['type']): CST.SourceToken => ({ type, offset: 0, indent: 0, source: '' });
  const start = [marker('seq-item-ind'), marker('newline')];
  const items = Array.from(collections, (value) => ({ start, value }));
  const value: CST.BlockSequence = { type: 'block-seq', offset: 0, indent: 0, items };
  return { type: 'document', offset: 0, start: [marker('doc-start'), marker('newline')], value };
}

export function parse(source: Source): Parsed {
  const yaml = load();
  const deferredCollections = new Map<CST.Token | undefined, ParsedNode>();
  const tokens = tokenise(yaml, source);
  const directives = tokens.filter(({ type }) => type === 'directive');
  let cut = cutLayer(yaml, tokens.find((token) => token.type === 'document')?.value);
  const document = compose(yaml, source, tokens);
  while (cut.size > 0) {
    const placeholders = [...cut.keys()];
    const layer = layerOf(cut.values());
    cut = cutLayer(yaml, layer.value);
    const { items } = compose(yaml, source, [...directives, layer]).contents as Yaml.YAMLSeq.Parsed<ParsedNode>;
    for (const [index, placeholder] of placeholders.entries()) deferredCollections.set(placeholder, items[index]);
  }
  return { yaml, root: document.contents, isLegacy: document.directives.yaml.version === '1.1', deferredCollections };
}
