// https://www.rfc-editor.org/rfc/rfc6750#section-2.1

import { createHash, timingSafeEqual } from 'node:crypto';
import { PolywireError } from '../http/errors.js';

/** Digests have one length, so comparing them shows nothing of the token's. */
function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

/** Gives a check of an Authorization header, which throws the 401. */
export function tokenCheck(token: string): (header: string | undefined) => void {
  const expected = digest(token);
  return (header) => {
    const given = /^bearer +(\S+)$/i.exec(header ?? '')?.[1];
    if (given === undefined) throw new PolywireError('unauthorized', 'Send the header "Authorization: Bearer TOKEN"');
    if (!timingSafeEqual(digest(given), expected)) throw new PolywireError('unauthorized', 'The token is wrong');
  };
}
