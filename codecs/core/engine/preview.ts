// What the first bytes of an input look like.

import { asBuffer } from '../base/bytes.js';
import { bomLength, detectUtf16Or32 } from '../base/charsets.js';

const PREVIEW_BYTES = 256;
/** Text may have a stray control character, such as a terminal's colour code. Small binary integers have twice this. */
const MAX_CONTROL_SHARE = 1 / 8;
const CONTROL_CHARACTERS = /[^\t\n\r -\uffff]/g;

/** The first characters. Dropping the zeros turns ASCII in UTF-16 or UTF-32 into plain ASCII. */
export function preview(bytes: Uint8Array): string {
  const text = asBuffer(bytes).toString('latin1', bomLength(bytes), PREVIEW_BYTES);
  return detectUtf16Or32(bytes) === undefined ? text : text.replaceAll('\0', '').replace(/^(\xff\xfe|\xfe\xff)/, '');
}

/** In most binary formats each ASCII character is a small integer, so any text is a valid sequence of those. */
export function looksLikeText(bytes: Uint8Array): boolean {
  if (bomLength(bytes) > 0 || bytes[0] + bytes[1] === 0xff + 0xfe) return true;
  const start = preview(bytes);
  const controls = start.match(CONTROL_CHARACTERS)?.length ?? 0;
  // The preview may end inside a character.
  const isUtf8 = !Buffer.from(start, 'latin1').toString().slice(0, -1).includes('\ufffd');
  if (isUtf8 && start.length > 2) return controls <= start.length * MAX_CONTROL_SHARE;
  return controls === 0 && /^[\t\n\r -~]/.test(start);
}
