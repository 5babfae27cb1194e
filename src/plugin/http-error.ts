import { CodecError } from '../../codecs/index.js';
import { ERROR_CODES, toPolywireError } from '../http/errors.js';
import type { Negotiator } from '../http/negotiator.js';

/** Prepares an error for the app's error handler, which expects `statusCode` and sends the message to the client. */
export function httpError(error: unknown, { audience }: Negotiator): Error {
  if (!(error instanceof CodecError)) return error as Error;
  const converted = toPolywireError(error, audience);
  return Object.assign(converted, { statusCode: converted.status });
}

/** The same for a reply that cannot be written. Its code has a 4xx status, which would blame the request. */
export function replyFault(error: CodecError, negotiator: Negotiator): Error {
  const { status } = ERROR_CODES.internal;
  return Object.assign(httpError(error, negotiator), { status, statusCode: status });
}
