import { CodecError } from '../../core/base/errors.js';
import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { read as readJson } from '../json/reader.js';
import { Char } from '../json/wire.js';

export function read(input: Input, tape: TapeBuilder, context: Context): void {
  try {
    readJson(input, tape, context);
  } catch (error) {
    // More input cannot complete a line that has ended.
    const last = input.end - 1;
    if (error instanceof CodecError && error.code === 'truncated' && input.bytes[last] === Char.LINE_FEED) {
      const advice = { action: 'use-format', format: 'json', goal: 'for a value on several lines' } as const;
      throw input.malformedWithAdvice(
        'the line ends within a value',
        advice,
        input.bytes[last - 1] === Char.CARRIAGE_RETURN ? last - 1 : last,
      );
    }
    throw error;
  }
  if (input.remaining > 0 && input.bytes[input.position - 1] === Char.CARRIAGE_RETURN) {
    throw input.malformed('a line ends in a carriage return alone; end lines with LF or CRLF', input.position - 1);
  }
}
