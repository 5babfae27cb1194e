import { convert } from '../../../support/index.js';

/** A dump from its body, written as Ruby's `inspect` shows it. */
export const dump = (body) => Buffer.from(`\x04\b${body}`, 'latin1');

/** A short run of bytes after its length. */
export const sized = (text) => String.fromCharCode(text.length === 0 ? 0 : text.length + 5) + text;
export const symbol = (name) => `:${sized(name)}`;

/** The body of the dump that `bytes` convert to. */
export const rewritten = (bytes, from = 'marshal', options = {}) =>
  convert(bytes, from, 'marshal', options).bytes.toString('latin1', 2);
