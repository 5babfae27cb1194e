// Which tagged values the reader turns into something else. The writer reports them, since they will not come back.
import { TYPED_ARRAYS } from '../../core/base/typed-array.js';
import type { Lookahead } from './heads.js';
import { type DigitCheck, readScalar } from './scalars.js';
import { Major, Tag, TYPED_ARRAY_TAGS } from './wire.js';

/** No higher tag has a meaning, apart from SELF_DESCRIBED, which lowering keeps from the writer. */
export const LAST_INTERPRETED_TAG = Tag.DATE_TEXT;

/** `ahead` is at the content of the tag, as the writer wrote it. */
export function isInterpreted(tag: number, ahead: Lookahead, check: DigitCheck): boolean {
  if (tag === Tag.STRING_NAMESPACE) return true;
  if (tag === Tag.KEYED_MAP) return ahead.head(Major.MAP) !== undefined;
  if (tag === Tag.SET)
    return [undefined, BigInt(Tag.SHAREABLE)].includes(ahead.head(Major.TAG)) && ahead.head(Major.ARRAY) !== undefined;
  if (tag === Tag.UINT8_ARRAY || tag === Tag.BIGNUM || tag === Tag.NEGATIVE_BIGNUM)
    return ahead.head(Major.BYTES) !== undefined;
  const type = TYPED_ARRAY_TAGS.indexOf(tag);
  if (type >= 0) return Number(ahead.head(Major.BYTES)) % TYPED_ARRAYS[type].BYTES_PER_ELEMENT === 0;
  return readScalar(tag, ahead, check) !== undefined;
}
