// Newline-delimited JSON (https://github.com/ndjson/ndjson-spec): one value a line.
import { PolywireError } from '../../core/base/errors.js';
import type { Format } from '../../core/format/format.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { isWhitespace } from '../json/faults.js';
import { json } from '../json/format.js';
import { readJson } from '../json/reader.js';
import { Char } from '../json/wire.js';
import { writeJson } from '../json/writer.js';

function lineEnd(bytes: Buffer, start: number): number {
  const lineFeed = bytes.indexOf(Char.LINE_FEED, start);
  return lineFeed < 0 ? -1 : lineFeed + 1;
}

function isBlank(bytes: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (!isWhitespace(bytes[at])) return false;
  return true;
}

function readLine(input: Input, tape: TapeBuilder): void {
  try {
    readJson(input, tape);
  } catch (error) {
    // More input cannot complete a line that has ended.
    const last = input.end - 1;
    if (error instanceof PolywireError && error.code === 'truncated' && input.bytes[last] === Char.LINE_FEED) {
      const cause = 'the line ends within a value; for a value on several lines, use json';
      throw input.malformed(cause, input.bytes[last - 1] === Char.CARRIAGE_RETURN ? last - 1 : last);
    }
    throw error;
  }
  if (input.remaining > 0 && input.bytes[input.position - 1] === Char.CARRIAGE_RETURN) {
    throw input.malformed('a line ends in a carriage return alone; end lines with LF or CRLF', input.position - 1);
  }
}

export const ndjson: Format = {
  name: 'ndjson',
  description: 'A sequence of JSON values, one a line',
  mediaTypes: ['application/x-ndjson', 'application/jsonl'],
  extensions: ['.ndjson', '.jsonl'],
  holds: json.holds,
  text: true,
  sequence: { always: true, recordEnd: lineEnd, isBlank, after: '\n' },
  detectByReading: 'fallback',
  read: readLine,
  write: (tape, root, output) => writeJson(tape, root, output, false),
};
