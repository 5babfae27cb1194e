import { randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

export const REQUEST_ID_HEADER = 'x-request-id';

/** A client's id is copied into logs and a header, so it is used only if it is short and has no special characters. */
const PLAIN_ID = /^[\w.:/+=@-]{1,128}$/;

/** Ids are a random prefix and a counter: unique across processes and replicas, and much cheaper than a UUID. */
export function requestIds(): (request: IncomingMessage) => string {
  const prefix = `${randomBytes(8).toString('hex')}-`;
  let count = 0;
  return ({ headers }) => {
    const clientId = headers[REQUEST_ID_HEADER];
    return typeof clientId === 'string' && PLAIN_ID.test(clientId) ? clientId : prefix + ++count;
  };
}
