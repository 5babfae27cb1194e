// Names for the members that stand for a map's entries or an object's fields.
import { BytesStyle, Kind, StringStyle, VARIANT_SHIFT } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { flaggedHead } from './json-builder.js';
import { KEY_KINDS, type KeyKind } from './vocabulary.js';
import { looksLikeText } from './write-leaves.js';

const DOLLAR = 0x24;
const ZERO = 0x30;
const NINE = 0x39;
const ASCII_STRING = Kind.STRING | (StringStyle.US_ASCII << VARIANT_SHIFT);
const UNLABELLED_BYTES = Kind.BYTES | (BytesStyle.UNLABELLED << VARIANT_SHIFT);
/** JavaScript puts keys like these first, in ascending order, up to the highest. */
const INDEX = /^(0|[1-9]\d*)$/;
const HIGHEST_INDEX = 2 ** 32 - 2;

export interface MemberNames {
  /** What a name without a prefix stands for. */
  readonly kind: KeyKind;
  readonly names: readonly string[];
}

/** Whether a map's keys can go into JSON as they are, with no closer look. */
export function hasPlainKeys(source: Tape, map: number): boolean {
  const { bytes, kernels } = source.workspace;
  for (let key = map + 1, end = source.after(map); key < end; key = source.after(key + 1)) {
    if (flaggedHead(source, key) !== Kind.STRING) return false;
    const first = bytes[source.address(key)];
    if (source.byteLength(key) > 0 && (first === DOLLAR || (first >= ZERO && first <= NINE))) return false;
  }
  return kernels.scanMapKeys(source.base, map) === 0;
}

function describeKey(source: Tape, key: number, usual: KeyKind): [KeyKind, string] | undefined {
  switch (flaggedHead(source, key)) {
    case Kind.STRING:
      return ['string', source.text(key)];
    case ASCII_STRING:
      return ['ascii', source.text(key)];
    case Kind.SYMBOL: {
      const text = source.text(key);
      return usual === 'variable' && text.startsWith('@') ? ['variable', text.slice(1)] : ['symbol', text];
    }
    case UNLABELLED_BYTES:
      return looksLikeText(source, key) ? ['raw', source.text(key)] : undefined;
    case Kind.INT:
      return ['integer', source.integerText(key)];
    default:
      return undefined;
  }
}

/** The kind of most keys; of several, the usual one or else the first. */
function commonestKind(keys: readonly [KeyKind, string][], usual: KeyKind): KeyKind {
  const countOf = (wanted: KeyKind): number => keys.reduce((count, [kind]) => count + (kind === wanted ? 1 : 0), 0);
  if (countOf(usual) * 2 >= keys.length) return usual;
  return KEY_KINDS.reduce((best, kind) => (countOf(kind) > countOf(best) ? kind : best), usual);
}

/** Names for the keys of the pairs from `first` to `end`, or undefined if they need the form of a list of pairs. */
export function nameMembers(source: Tape, first: number, end: number, usual: KeyKind): MemberNames | undefined {
  const keys: [KeyKind, string][] = [];
  for (let key = first; key < end; key = source.after(key + 1)) {
    const described = describeKey(source, key, usual);
    if (described === undefined) return undefined;
    keys.push(described);
  }
  const kind = commonestKind(keys, usual);
  // An index may go without a prefix only as long as JavaScript would leave it where it is.
  let lastIndex = -1;
  const names = keys.map(([ownKind, text]) => {
    const isIndex = INDEX.test(text);
    const staysPut = ownKind === kind && isIndex && Number(text) > lastIndex;
    lastIndex = staysPut && Number(text) <= HIGHEST_INDEX ? Number(text) : Infinity;
    if (ownKind !== kind || (isIndex && !staysPut && Number(text) <= HIGHEST_INDEX)) return `$${ownKind}:${text}`;
    return text.startsWith('$') ? `$${text}` : text;
  });
  const isRepeated = new Set(keys.map(([ownKind, text]) => `${ownKind}:${text}`)).size < keys.length;
  return isRepeated ? undefined : { kind, names };
}
