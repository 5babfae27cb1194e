import { randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

export const REQUEST_ID_HEADER = 'x-request-id';

/** A client's id goes into logs and a header, so it is taken only if it is plain and short. */
const PLAIN_ID = /^[\w.:/+=@-]{1,128}$/;

/** A random prefix and a counter: unique across processes and replicas, at a fraction of the cost of a UUID. */
export function requestIds(): (request: IncomingMessage) => string {
  const prefix = `${randomBytes(8).toString('hex')}-`;
  let count = 0;
  return ({ headers }) => {
    const given = headers[REQUEST_ID_HEADER];
    return typeof given === 'string' && PLAIN_ID.test(given) ? given : prefix + ++count;
  };
}
