import { type Audience, OPTIONS } from '../../codecs/index.js';
import { publicError } from '../http/errors.js';

const LISTS = OPTIONS.where(({ type }) => type === 'list').names;

/** Words advice for users of the library, who can set every option. */
export const LIBRARY_AUDIENCE: Audience = {
  option(name, value) {
    if (value === undefined) return `the option ${name}`;
    const literal = value === true ? value : `'${value}'`;
    return `{ ${name}: ${LISTS.includes(name) ? `[${literal}]` : literal} }`;
  },
  source: (format) => (format === undefined ? 'the option from' : `the format '${format}'`),
  load: (resource) => `set the option ${resource}`,
  limit: (name) => name,
};

export function libraryError(error: unknown): unknown {
  return publicError(error, LIBRARY_AUDIENCE);
}

/** Runs `work`, and rethrows an engine error as a PolywireError that is worded for users of the library. */
export function withLibraryErrors<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw libraryError(error);
  }
}
