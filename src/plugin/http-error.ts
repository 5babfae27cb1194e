import { PolywireError } from '../../codecs/core/base/errors.js';

/** Apps' error handlers look for `statusCode`. */
export function withStatusCode<Thrown>(error: Thrown): Thrown {
  return error instanceof PolywireError ? Object.assign(error, { statusCode: error.status }) : error;
}
