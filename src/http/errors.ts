// The errors that users see. They add an HTTP status and a title to the engine's errors, and turn advice into text.
import {
  type Audience,
  adviceOf,
  CodecError,
  type CodecErrorCode,
  type Inspection,
  type Place,
  placeOf,
  withAdvice,
} from '../../codecs/index.js';

interface CodeInfo {
  readonly status: number;
  readonly title: string;
}

/** Every error code. Codes are stable; docs/errors.md explains each. */
export const ERROR_CODES = {
  malformed: { status: 400, title: 'Malformed input' },
  truncated: { status: 400, title: 'Truncated input' },
  'trailing-bytes': { status: 400, title: 'Bytes after the value' },
  'checksum-mismatch': { status: 400, title: 'Checksum mismatch' },
  'dictionary-mismatch': { status: 400, title: 'Missing or different dictionary' },
  'unsupported-version': { status: 400, title: 'Unsupported version' },
  'forbidden-key': { status: 400, title: 'Forbidden key' },
  'invalid-option': { status: 400, title: 'Invalid option' },
  'invalid-schema': { status: 400, title: 'Invalid schema' },
  'ambiguous-format': { status: 400, title: 'Ambiguous format' },
  'bad-request': { status: 400, title: 'Bad request' },
  unauthorized: { status: 401, title: 'Unauthorized' },
  'not-found': { status: 404, title: 'Not found' },
  'method-not-allowed': { status: 405, title: 'Method not allowed' },
  'not-acceptable': { status: 406, title: 'Not acceptable' },
  'request-timeout': { status: 408, title: 'Request timeout' },
  'body-too-large': { status: 413, title: 'Body too large' },
  'output-too-large': { status: 413, title: 'Output too large' },
  'too-many-values': { status: 413, title: 'Too many values' },
  'too-many-digits': { status: 413, title: 'Integer too long' },
  'too-much-work': { status: 413, title: 'Document too costly' },
  'out-of-memory': { status: 413, title: 'Document too large for memory' },
  'undetected-format': { status: 415, title: 'Format not recognised' },
  'unsupported-media-type': { status: 415, title: 'Unsupported media type' },
  'too-deep': { status: 422, title: 'Nested too deeply' },
  unrepresentable: { status: 422, title: 'Value cannot be represented' },
  cycle: { status: 422, title: 'Cyclic value' },
  'key-collision': { status: 422, title: 'Keys would collide' },
  lossy: { status: 422, title: 'Conversion has a loss' },
  'nothing-selected': { status: 422, title: 'Pointer selects nothing' },
  'schema-mismatch': { status: 422, title: 'Value does not fit the schema' },
  'class-not-allowed': { status: 422, title: 'Ruby class not allowed' },
  'kernel-fault': { status: 422, title: 'Conversion failed' },
  internal: { status: 500, title: 'Internal error' },
  'bad-gateway': { status: 502, title: 'Upstream unavailable' },
  unavailable: { status: 503, title: 'Service unavailable' },
  'gateway-timeout': { status: 504, title: 'Upstream timed out' },
} as const satisfies Record<CodecErrorCode, CodeInfo> & Record<string, CodeInfo>;

export type ErrorCode = keyof typeof ERROR_CODES;

/** RFC 9457 problem details. */
export interface Problem extends Place {
  status: number;
  title: string;
  detail: string;
  code: ErrorCode;
}

/**
 * The only error that bad input, an impossible conversion or a wrong option raises.
 * @example
 * try {
 *   decode('json', '[1,]');
 * } catch (error) {
 *   if (error instanceof PolywireError) console.log(error.code, error.column); // malformed 3
 * }
 */
export class PolywireError extends CodecError<ErrorCode> {
  override readonly name = 'PolywireError';
  /** The HTTP status that belongs to the code. */
  readonly status: number;

  constructor(code: ErrorCode, reason: string, place?: Place, options?: { cause?: unknown }) {
    super(code, reason, place, options);
    this.status = ERROR_CODES[code].status;
  }

  get title(): string {
    return ERROR_CODES[this.code].title;
  }

  /** The same as `message`: the cause and the place. */
  get detail(): string {
    return this.message;
  }

  toProblem(): Problem {
    return { status: this.status, title: this.title, detail: this.message, code: this.code, ...placeOf(this) };
  }
}

export function statusOf({ code }: CodecError<ErrorCode>): number {
  return ERROR_CODES[code].status;
}

/** Converts an engine error, and words its advice for this audience. */
export function toPolywireError(error: CodecError<ErrorCode>, audience: Audience): PolywireError {
  if (error instanceof PolywireError) return error;
  const reason = withAdvice(error.reason, adviceOf(error), audience);
  const worded = new PolywireError(error.code, reason, error, 'cause' in error ? { cause: error.cause } : undefined);
  // Keep the frames of the engine's error, which follow its message, since they show where the error arose.
  const { stack = '', message } = error;
  if (stack.includes(message)) worded.stack = String(worded) + stack.slice(stack.indexOf(message) + message.length);
  return worded;
}

/** Returns the error to rethrow for anything that was caught. Only the engine's errors are converted. */
export function publicError(error: unknown, audience: Audience): unknown {
  return error instanceof CodecError ? toPolywireError(error, audience) : error;
}

/** Returns the inspection with problem details in place of the engine's errors. */
export function publicInspection(inspection: Inspection, audience: Audience): Inspection<Problem> {
  const problemOf = (error: CodecError): Problem => toPolywireError(error, audience).toProblem();
  const { error } = inspection;
  const formats = inspection.formats.map((one) => ('error' in one ? { ...one, error: problemOf(one.error) } : one));
  return Object.assign(
    {},
    inspection as Omit<Inspection, 'error' | 'formats'>,
    { formats },
    error && { error: problemOf(error) },
  );
}
