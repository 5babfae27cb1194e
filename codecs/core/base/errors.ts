/** Every error code, with its HTTP status and title. Codes are stable; docs/errors.md explains each. */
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
} as const;

export type ErrorCode = keyof typeof ERROR_CODES;

/** Where an error lies, as far as that applies. */
export interface Place {
  /** In bytes, from 0. */
  offset?: number;
  /** From 1. */
  line?: number;
  /** In characters, from 1. */
  column?: number;
  /** A JSON Pointer. */
  pointer?: string;
  /** The index of a record in a sequence, from 0. */
  record?: number;
}

/** RFC 9457 problem details. */
export interface Problem extends Place {
  status: number;
  title: string;
  detail: string;
  code: ErrorCode;
}

const PLACE_KEYS = ['offset', 'line', 'column', 'pointer', 'record'] as const;

function definedIn(place: Place): Place {
  return Object.fromEntries(PLACE_KEYS.filter((key) => place[key] !== undefined).map((key) => [key, place[key]]));
}

function describePlace({ offset, line, column, pointer, record }: Place): string {
  const parts: string[] = [];
  if (record !== undefined) parts.push(`record ${record}`);
  if (pointer !== undefined) parts.push(pointer === '' ? 'the root' : quote(pointer, 200));
  if (line !== undefined) parts.push(column === undefined ? `line ${line}` : `line ${line}, column ${column}`);
  else if (offset !== undefined) parts.push(`byte ${offset}`);
  return parts.length === 0 ? '' : ` (at ${parts.join(', ')})`;
}

/** The only error that bad input, an impossible conversion or a wrong option raises. */
export class PolywireError extends Error implements Place {
  override readonly name = 'PolywireError';
  readonly code: ErrorCode;
  readonly status: number;
  /** The message without its place. */
  readonly reason: string;
  declare readonly offset?: number;
  declare readonly line?: number;
  declare readonly column?: number;
  declare readonly pointer?: string;
  declare readonly record?: number;

  constructor(code: ErrorCode, reason: string, place: Place = {}, options?: { cause?: unknown }) {
    super(reason + describePlace(place), options);
    this.code = code;
    this.status = ERROR_CODES[code].status;
    this.reason = reason;
    Object.assign(this, definedIn(place));
  }

  get title(): string {
    return ERROR_CODES[this.code].title;
  }

  get detail(): string {
    return this.message;
  }

  toProblem(): Problem {
    return { status: this.status, title: this.title, detail: this.message, code: this.code, ...definedIn(this) };
  }
}

/** The same error, with its place corrected or completed. */
export function relocated(error: PolywireError, place: Place): PolywireError {
  return new PolywireError(error.code, error.reason, { ...definedIn(error), ...place });
}

/** Users' text for a message: quoted, cut short, and free of control characters. */
export function quote(text: string, maxLength = 60): string {
  const shown = text.length > maxLength ? `${text.slice(0, maxLength)}…` : text;
  return JSON.stringify(shown).replace(/[\u007f-\u009f]/g, (c) => `\\u00${c.charCodeAt(0).toString(16)}`);
}

export function hexByte(byte: number): string {
  return `0x${byte.toString(16).padStart(2, '0')}`;
}
