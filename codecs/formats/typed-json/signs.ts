import { DETAILS, KEY_KINDS, TAGS } from './vocabulary.js';

/** JSON Schema has `$id` and `$ref` too, but its values are URIs. */
const NAMES = [...TAGS, ...DETAILS].map((name) => name.slice(1)).filter((name) => name !== 'id' && name !== 'ref');
const MEMBER = new RegExp(`"\\$(?:(?:${NAMES.join('|')})"\\s*:|(?:id|ref)"\\s*:\\s*\\d|(?:${KEY_KINDS.join('|')}):)`);

/** Whether JSON text has a member that means something in typed-json. */
export function hasTags(json: Buffer): boolean {
  return json.includes('"$') && MEMBER.test(json.toString('latin1'));
}
