import type { Audience } from '../../codecs/index.js';
import { publicError } from '../http/errors.js';

/** Programmers, who can set every option. */
export const LIBRARY_AUDIENCE: Audience = {
  option(name, value) {
    if (value === undefined) return `the option ${name}`;
    return `{ ${name}: ${value === true ? value : `'${value}'`} }`;
  },
  source: (format) => (format === undefined ? 'the option from' : `the format '${format}'`),
  limit: (name) => name,
};

export function libraryError(error: unknown): unknown {
  return publicError(error, LIBRARY_AUDIENCE);
}

/** Runs work for a program, which gets a PolywireError in place of the engine's error. */
export function withLibraryErrors<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw libraryError(error);
  }
}
