import { CodecError, quote } from '../../base/errors.js';

export function invalid(form: string, cause: string, offset?: number): CodecError {
  return new CodecError('malformed', `Invalid ${form}: ${cause}`, { offset });
}

export function unexpected(form: string, text: string, offset: number): CodecError {
  return invalid(form, `unexpected character ${quote(text[offset])}`, offset);
}

export function rejectStrays(text: string, stray: RegExp, form: string): void {
  const offset = text.search(stray);
  if (offset >= 0) throw unexpected(form, text, offset);
}
