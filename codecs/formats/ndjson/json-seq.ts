// JSON text sequences (https://www.rfc-editor.org/rfc/rfc7464): a record separator, a value, and a line feed.

import type { Framing } from '../../core/format/format.js';
import { adjacentValues } from '../json/adjacent.js';
import { read as readJson } from '../json/reader.js';
import { Char } from '../json/wire.js';
import { isBlank } from './lines.js';

const RECORD_SEPARATOR = 0x1e;

const values = adjacentValues(false);

/**
 * A record may have several lines, so the next separator ends it. A live stream must not wait for that one, so the last
 * record so far ends at a line feed that follows a whole value.
 */
function recordEnd(bytes: Buffer, start: number): number {
  const next = bytes.indexOf(RECORD_SEPARATOR, start + 1);
  const { length } = bytes;
  if (next >= 0 || bytes[length - 1] !== Char.LINE_FEED || isBlank(bytes, start + 1, length)) return next;
  return values.recordEnd(bytes, start + 1) < 0 ? -1 : length;
}

export const jsonSeq: Framing = {
  name: 'json-seq',
  description: 'A sequence of JSON values, each after a record separator, RFC 7464',
  mediaTypes: ['application/json-seq'],
  furtherMediaTypes: ['+json-seq'],
  extensions: ['.json-seq'],
  detectionHint: (start) =>
    start.charCodeAt(0) === RECORD_SEPARATOR ? 'It looks like a JSON text sequence' : undefined,
  sequence: {
    always: true,
    recordEnd,
    isBlank: (bytes, start, end) => isBlank(bytes, bytes[start] === RECORD_SEPARATOR ? start + 1 : start, end),
    before: String.fromCharCode(RECORD_SEPARATOR),
    after: '\n',
  },

  read(input, tape, context) {
    if (input.peek() !== RECORD_SEPARATOR) {
      const advice = { action: 'use-format', format: 'ndjson', goal: 'for one value a line' } as const;
      throw input.malformedWithAdvice('a record does not start with the separator 0x1e', advice, input.position);
    }
    input.position++;
    readJson(input, tape, context);
    // Only the white space after a number shows that none of its digits were lost.
    const last = input.bytes[input.end - 1];
    if (input.remaining === 0 && /\d/.test(String.fromCharCode(last)))
      throw input.truncated('no line feed follows the number', input.end);
  },
};
