import type { Advice } from './advice.js';

/** Each code that the engine raises, with its category. Codes are stable; docs/errors.md explains each. */
const CATEGORIES = {
  malformed: 'input',
  truncated: 'input',
  'trailing-bytes': 'input',
  'checksum-mismatch': 'input',
  'dictionary-mismatch': 'input',
  'unsupported-version': 'input',
  'forbidden-key': 'input',
  'ambiguous-format': 'input',
  'undetected-format': 'input',
  'unsupported-media-type': 'input',
  'invalid-option': 'usage',
  'invalid-schema': 'usage',
  'body-too-large': 'size',
  'output-too-large': 'size',
  'too-many-values': 'size',
  'too-many-digits': 'size',
  'too-much-work': 'size',
  'out-of-memory': 'size',
  'too-deep': 'depth',
  unrepresentable: 'value',
  cycle: 'value',
  'key-collision': 'value',
  lossy: 'value',
  'nothing-selected': 'value',
  'schema-mismatch': 'value',
  'class-not-allowed': 'value',
  'kernel-fault': 'value',
} as const;

export type CodecErrorCode = keyof typeof CATEGORIES;

/** What is at fault: the input's bytes, the caller's options, a limit on size or on depth, or a value. */
export type ErrorCategory = (typeof CATEGORIES)[CodecErrorCode];

/** Undefined for a code that the engine does not raise. */
export function categoryOf({ code }: { readonly code: string }): ErrorCategory | undefined {
  return Object.hasOwn(CATEGORIES, code) ? CATEGORIES[code as CodecErrorCode] : undefined;
}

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

const PLACE_KEYS = ['offset', 'line', 'column', 'pointer', 'record'] as const;

/** Keys and names come from the input, so an error bounds them. These count UTF-16 code units. */
export const MAX_POINTER_LENGTH = 2048;
const MAX_REASON_LENGTH = 2048;

/** A pointer that is too long gives way to the nearest ancestor that fits, so it still points at something. */
function boundedPointer(pointer: string): string {
  return pointer.length <= MAX_POINTER_LENGTH
    ? pointer
    : pointer.slice(0, pointer.lastIndexOf('/', MAX_POINTER_LENGTH));
}

function shortened(text: string, maxLength: number): string {
  return text.length > maxLength ? `${text.slice(0, maxLength)}…` : text;
}

/** The members of a place that are set, without those of any object that extends it. */
export function placeOf(place: Place): Place {
  const members: Record<string, unknown> = {};
  for (const key of PLACE_KEYS) if (place[key] !== undefined) members[key] = place[key];
  if (place.pointer !== undefined) members.pointer = boundedPointer(place.pointer);
  return members;
}

function describePlace({ offset, line, column, pointer, record }: Place): string {
  const parts: string[] = [];
  if (record !== undefined) parts.push(`record ${record}`);
  if (pointer !== undefined) parts.push(pointer === '' ? 'the root' : quote(pointer, 200));
  if (line !== undefined) parts.push(column === undefined ? `line ${line}` : `line ${line}, column ${column}`);
  else if (offset !== undefined) parts.push(`byte ${offset}`);
  return parts.length === 0 ? '' : ` (at ${parts.join(', ')})`;
}

/** Advice is not a property, because the public error class inherits those and its advice is already in words. */
const ADVICE = new WeakMap<Error, readonly Advice[]>();

export function adviceOf(error: Error): readonly Advice[] {
  return ADVICE.get(error) ?? [];
}

export interface ErrorDetails {
  readonly cause?: unknown;
  /** What the user can do about the error, most useful first. */
  readonly advice?: readonly Advice[];
}

/**
 * The only error that the engine raises for bad input, an impossible conversion or a wrong option. Users never see
 * this class itself: an entry point words the advice for them, and throws a subclass that may have further codes.
 */
export class CodecError<Code extends string = CodecErrorCode> extends Error implements Place {
  override readonly name: string = 'CodecError';
  readonly code: Code;
  /** The message without its place. */
  readonly reason: string;
  declare readonly offset?: number;
  declare readonly line?: number;
  declare readonly column?: number;
  declare readonly pointer?: string;
  declare readonly record?: number;

  constructor(code: NoInfer<Code>, reason: string, place: Place = {}, details?: ErrorDetails) {
    super(shortened(reason, MAX_REASON_LENGTH) + describePlace(place), details);
    this.code = code;
    this.reason = shortened(reason, MAX_REASON_LENGTH);
    Object.assign(this, placeOf(place));
    if (details?.advice !== undefined) ADVICE.set(this, details.advice);
  }
}

/** Runs work whose errors nobody will trace. Capturing the stack is most of an error's cost. */
export function withoutStackTraces<Result>(work: () => Result): Result {
  const stackTraceLimit: unknown = Reflect.get(Error, 'stackTraceLimit');
  Reflect.set(Error, 'stackTraceLimit', 0);
  try {
    return work();
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}

/** The same error, with its place corrected or completed. */
export function relocated(error: CodecError, place: Place, advice = adviceOf(error)): CodecError {
  return new CodecError(error.code, error.reason, { ...placeOf(error), ...place }, { advice });
}

/** Users' text for a message: quoted, cut short, and free of control characters. */
export function quote(text: string, maxLength = 60): string {
  return JSON.stringify(shortened(text, maxLength)).replace(
    /[\u007f-\u009f]/g,
    (c) => `\\u00${c.charCodeAt(0).toString(16)}`,
  );
}

export function hexByte(byte: number): string {
  return `0x${byte.toString(16).padStart(2, '0')}`;
}
