// Keys for a JavaScript Map or Set that input cannot make collide. V8 seeds its hash of most strings, but it hashes a
// very long string by its length alone, and some releases hash a string of digits by its value.
import { createHash } from 'node:crypto';

const MAX_PLAIN_LENGTH = 1024;

/** Returns a key that is the same for two texts only if they are equal. */
export function hashKeyOf(text: string): string {
  if (text.length <= MAX_PLAIN_LENGTH) return `=${text}`;
  return `#${createHash('sha256').update(text).digest('binary')}`;
}
