import { getSystemErrorMap } from 'node:util';
import { CodecError, categoryOf, type ErrorCategory } from '../../codecs/index.js';
import { PolywireError, publicError } from '../http/errors.js';
import { ConfigError } from '../server/config.js';
import { COMMAND_AUDIENCE } from './audience.js';
import { printable } from './terminal.js';

export const enum ExitCode {
  OK = 0,
  UNEXPECTED = 1,
  USAGE = 2,
  MALFORMED = 3,
  REFUSED = 4,
  LIMIT = 5,
  SYSTEM = 6,
}

export const EXIT_CODES = `
Exit codes:
  0  done (any losses are on standard error)
  1  an unexpected failure
  2  a wrong flag, option or schema
  3  malformed input, or a format that was not recognised
  4  a value that the target cannot hold, or a loss under --strict
  5  a limit was passed
  6  a file or socket could not be used`;

const EXIT_CODE_BY_CATEGORY: Record<ErrorCategory, ExitCode> = {
  usage: ExitCode.USAGE,
  input: ExitCode.MALFORMED,
  value: ExitCode.REFUSED,
  size: ExitCode.LIMIT,
  depth: ExitCode.LIMIT,
};

export function usageError(message: string): PolywireError {
  return new PolywireError('invalid-option', message);
}

function exitCodeOf(error: unknown): ExitCode {
  if (error instanceof ConfigError) return ExitCode.USAGE;
  if (error instanceof CodecError) return EXIT_CODE_BY_CATEGORY[categoryOf(error) ?? 'input'];
  return (error as NodeJS.ErrnoException)?.syscall ? ExitCode.SYSTEM : ExitCode.UNEXPECTED;
}

/** Replaces Node's error code and system call with a description. `subject` is the file that the line already names. */
function describeSystemError({ errno, path, message }: NodeJS.ErrnoException, subject: string | undefined): string {
  const cause = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  if (cause === undefined || path === undefined) return message;
  return path === subject ? cause : `${path}: ${cause}`;
}

/** Prints the error and returns its exit code. */
export function reportFailure(error: unknown, file?: string): ExitCode {
  const code = exitCodeOf(error);
  const { message = String(error), stack = message } = (publicError(error, COMMAND_AUDIENCE) ?? {}) as Partial<Error>;
  const cause = code === ExitCode.SYSTEM ? describeSystemError(error as NodeJS.ErrnoException, file) : message;
  const text = code === ExitCode.UNEXPECTED ? stack : printable(cause);
  process.stderr.write(`polywire: ${file === undefined ? '' : `${printable(file)}: `}${text}\n`);
  return code;
}
