// Base64 in either alphabet: https://www.rfc-editor.org/rfc/rfc4648

import { invalid, rejectStrays } from './faults.js';

const [FIRST_VISIBLE, LAST_VISIBLE] = Buffer.from('!~');

/** Keeps the visible ASCII characters. `replace` would put an object on the JavaScript heap for each gap. */
function withoutWhitespace(text: string): string {
  if (!/\s/.test(text)) return text;
  const kept = Buffer.allocUnsafe(text.length);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= FIRST_VISIBLE && code <= LAST_VISIBLE) kept[length++] = code;
  }
  return kept.toString('latin1', 0, length);
}

export function fromBase64(text: string): Buffer {
  // Rails appends `--` and a hexadecimal HMAC to a signed cookie; both are base64url too, and would decode as garbage.
  const signature = text.search(/--[0-9a-f]{40,128}\s*$/);
  if (signature >= 0)
    throw invalid('base64', 'this is a signed Rails cookie; verify it and send the part before "--"', signature);
  rejectStrays(text, /[^\w+/=\s%-]|%(?!2[BbFf0]|3[Dd]|0[AaDd])/, 'base64');
  const padded = withoutWhitespace(decodeURIComponent(text));
  const digits = padded.replace(/={1,2}$/, '');
  if (digits.includes('=')) throw invalid('base64', 'there is padding before the end', text.search(/=|%3d/i));
  if (digits.length % 4 === 1)
    throw invalid('base64', 'the last character stands alone; the text may be cut short', text.length);
  // Decoding a form or a query turns `+` into a space. Without that digit, all later bytes would be wrong.
  const space = padded === digits || padded.length % 4 === 0 ? -1 : text.search(/(?<=\S) +\S/);
  if (space >= 0)
    throw invalid('base64', 'the padding does not fit the length; this space may once have been a "+"', space);
  return Buffer.from(digits, 'base64');
}
