// Chooses the JSON member names for a map's keys or an object's fields.
import { hashKeyOf } from '../../core/base/hash-keys.js';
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
/** JavaScript objects list keys like these first, in ascending order, up to MAX_ARRAY_INDEX. */
const INDEX = /^(0|[1-9]\d*)$/;
const MAX_ARRAY_INDEX = 2 ** 32 - 2;

export interface MemberNames {
  /** What a name without a prefix stands for. */
  readonly kind: KeyKind;
  readonly names: readonly string[];
}

/** A quick test: true if all of a map's keys can be written to JSON unchanged. */
export function hasPlainKeys(source: Tape, map: number): boolean {
  const { bytes, kernels } = source.workspace;
  for (let key = map + 1, end = source.after(map); key < end; key = source.after(key + 1)) {
    if (flaggedHead(source, key) !== Kind.STRING) return false;
    const first = bytes[source.address(key)];
    if (source.byteLength(key) > 0 && (first === DOLLAR || (first >= ZERO && first <= NINE))) return false;
  }
  return kernels.scanMapKeys(source.base, map) === 0;
}

function describeKey(source: Tape, key: number, defaultKind: KeyKind): [KeyKind, string] | undefined {
  switch (flaggedHead(source, key)) {
    case Kind.STRING:
      return ['string', source.text(key)];
    case ASCII_STRING:
      return ['ascii', source.text(key)];
    case Kind.SYMBOL: {
      const text = source.text(key);
      return defaultKind === 'variable' && text.startsWith('@') ? ['variable', text.slice(1)] : ['symbol', text];
    }
    case UNLABELLED_BYTES:
      return looksLikeText(source, key) ? ['raw', source.text(key)] : undefined;
    case Kind.INT:
      return ['integer', source.integerText(key)];
    default:
      return undefined;
  }
}

/** Returns the most common kind of key. In a tie, the default kind wins, and then the first in KEY_KINDS. */
function commonestKind(keys: readonly [KeyKind, string][], defaultKind: KeyKind): KeyKind {
  const countOf = (wanted: KeyKind): number => keys.reduce((count, [kind]) => count + (kind === wanted ? 1 : 0), 0);
  if (countOf(defaultKind) * 2 >= keys.length) return defaultKind;
  return KEY_KINDS.reduce((best, kind) => (countOf(kind) > countOf(best) ? kind : best), defaultKind);
}

/** Returns names for the keys from `first` to `end`, or undefined if the pairs must be written as a list. */
export function nameMembers(source: Tape, first: number, end: number, defaultKind: KeyKind): MemberNames | undefined {
  const keys: [KeyKind, string][] = [];
  for (let key = first; key < end; key = source.after(key + 1)) {
    const described = describeKey(source, key, defaultKind);
    if (described === undefined) return undefined;
    keys.push(described);
  }
  const kind = commonestKind(keys, defaultKind);
  // An array index needs a prefix unless a JavaScript object would keep it in the same position.
  let lastIndex = -1;
  const names = keys.map(([ownKind, text]) => {
    const isIndex = INDEX.test(text);
    const keepsPosition = ownKind === kind && isIndex && Number(text) > lastIndex;
    lastIndex = keepsPosition && Number(text) <= MAX_ARRAY_INDEX ? Number(text) : Infinity;
    if (ownKind !== kind || (isIndex && !keepsPosition && Number(text) <= MAX_ARRAY_INDEX))
      return `$${ownKind}:${text}`;
    return text.startsWith('$') ? `$${text}` : text;
  });
  const isRepeated = new Set(keys.map(([ownKind, text]) => hashKeyOf(`${ownKind}:${text}`))).size < keys.length;
  return isRepeated ? undefined : { kind, names };
}
