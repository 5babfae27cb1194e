// JSON values one after another, on any lines, as jq writes them. This only finds where each ends. Where the text is
// malformed, it ends the record early and leaves the error to the reader.
import type { Sequencing } from '../../core/format/format.js';
import { commentEnd, isCloser, isOpener, isWhitespace, precedesValue, startsComment, stringEnd } from './tokens.js';
import { Char } from './wire.js';

/** Returns the offset of the first byte that is neither whitespace nor in a finished comment, or `end`. */
function skipBlank(bytes: Buffer, start: number, end: number, hasComments: boolean): number {
  let at = start;
  for (;;) {
    while (at < end && isWhitespace(bytes[at])) at++;
    const after = hasComments && startsComment(bytes, at, end) ? commentEnd(bytes, at, end) : -1;
    if (after < 0) return at;
    at = after;
  }
}

/** A number or a literal is known to have ended only when something else follows it. */
function scalarEnd(bytes: Buffer, start: number): number {
  for (let at = start + 1; at < bytes.length; at++) {
    if (isWhitespace(bytes[at]) || isOpener(bytes[at]) || bytes[at] === Char.QUOTE) return at;
    if (startsComment(bytes, at, bytes.length)) return at;
  }
  return -1;
}

function containerEnd(bytes: Buffer, start: number, hasComments: boolean): number {
  const { length } = bytes;
  let depth = 1;
  let previous = bytes[start];
  for (let at = start + 1; at >= 0 && at < length; ) {
    const byte = bytes[at];
    if (hasComments && startsComment(bytes, at, length)) {
      at = commentEnd(bytes, at, length);
      continue;
    }
    if (isOpener(byte)) {
      // The next record has begun, and a stream must not wait for the bracket that this one lacks.
      if (!precedesValue(previous)) return at + 1;
      depth++;
    } else if (isCloser(byte)) {
      depth--;
      if (depth === 0) return at + 1;
    }
    if (byte > Char.SPACE) previous = byte;
    at = byte === Char.QUOTE ? stringEnd(bytes, at, length) : at + 1;
  }
  return -1;
}

export function adjacentValues(hasComments: boolean): Required<Pick<Sequencing, 'recordEnd' | 'isBlank'>> {
  return {
    recordEnd(bytes, start) {
      const { length } = bytes;
      const first = skipBlank(bytes, start, length, hasComments);
      // Whitespace up to a line end is a blank record. Without the line end, a comment may still continue.
      if (first === length) return bytes[length - 1] === Char.LINE_FEED ? length : -1;
      if (hasComments && startsComment(bytes, first, length)) return -1;
      if (isOpener(bytes[first])) return containerEnd(bytes, first, hasComments);
      return bytes[first] === Char.QUOTE ? stringEnd(bytes, first, length) : scalarEnd(bytes, first);
    },
    isBlank: (bytes, start, end) => skipBlank(bytes, start, end, hasComments) === end,
  };
}
