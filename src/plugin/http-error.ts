import { CodecError } from '../../codecs/index.js';
import { toPolywireError } from '../http/errors.js';
import type { Negotiator } from '../http/negotiator.js';

/** The error for an app's error handler, which looks for `statusCode`, and whose reply goes to the client. */
export function httpError(error: unknown, { audience }: Negotiator): Error {
  if (!(error instanceof CodecError)) return error as Error;
  const worded = toPolywireError(error, audience);
  return Object.assign(worded, { statusCode: worded.status });
}
