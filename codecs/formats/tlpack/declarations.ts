// What both ends have agreed on out of band: a static dictionary, extensions and structures.
import { CodecError } from '../../core/base/errors.js';
import type { Context } from '../../core/format/context.js';
import { wordsNamed } from '../../core/format/dictionaries.js';
import { schemaOf } from '../../core/transform/schema/check.js';
import { NO_WORDS } from './dictionary.js';
import type { TlpackOptions } from './options.js';
import { TypeRegistry } from './structures.js';
import { keep, newList, type WordList } from './words.js';

export interface Declarations {
  readonly words: WordList;
  readonly types: TypeRegistry;
}

const NONE: Declarations = { words: NO_WORDS, types: new TypeRegistry(undefined, undefined) };
const lists = new WeakMap<readonly string[], WordList>();
/** So that the records of one conversion share the work. */
const byContext = new WeakMap<Context, Declarations>();

function listOf(words: readonly string[]): WordList {
  let list = lists.get(words);
  if (list === undefined) {
    list = newList();
    for (const word of words) keep(list, Buffer.from(word), 0, Buffer.byteLength(word));
    lists.set(words, list);
  }
  return list;
}

export function declarationsOf(context: Context<TlpackOptions>): Declarations {
  const { options } = context;
  const { dictionary, tlpack, schema } = options;
  if (dictionary === undefined && tlpack === undefined && schema === undefined) return NONE;
  let declarations = byContext.get(context);
  if (declarations === undefined) {
    declarations = {
      words: dictionary === undefined ? NO_WORDS : listOf(wordsNamed(options, dictionary)),
      types: new TypeRegistry(tlpack, schema === undefined ? undefined : schemaOf(context, 'tlpack')),
    };
    byContext.set(context, declarations);
  }
  return declarations;
}

export function refuseBareStructure(context: Context<TlpackOptions>): void {
  if (declarationsOf(context).types.bare === undefined) return;
  throw new CodecError('invalid-option', 'A bare tlpack structure is a whole document, so it cannot be a record');
}
