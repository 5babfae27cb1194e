import { CodecError } from '../../codecs/index.js';
import { toPolywireError } from '../http/errors.js';
import type { Negotiator } from '../http/negotiator.js';

/** Prepares an error for the app's error handler, which expects `statusCode` and sends the message to the client. */
export function httpError(error: unknown, { audience }: Negotiator): Error {
  if (!(error instanceof CodecError)) return error as Error;
  const converted = toPolywireError(error, audience);
  return Object.assign(converted, { statusCode: converted.status });
}
