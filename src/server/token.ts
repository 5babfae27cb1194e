// https://www.rfc-editor.org/rfc/rfc6750#section-2.1

import { createHash, timingSafeEqual } from 'node:crypto';
import { PolywireError } from '../http/errors.js';

/** All digests have the same length, so comparing them does not reveal the token's length. */
function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

/** Returns a function that checks an Authorization header and throws a 401 if it is wrong. */
export function tokenCheck(token: string): (header: string | undefined) => void {
  const expected = digest(token);
  return (header) => {
    const presented = /^bearer +(\S+)$/i.exec(header ?? '')?.[1];
    if (presented === undefined)
      throw new PolywireError('unauthorized', 'Send the header "Authorization: Bearer TOKEN"');
    if (!timingSafeEqual(digest(presented), expected)) throw new PolywireError('unauthorized', 'The token is wrong');
  };
}
