// JSON with comments and trailing commas, as in tsconfig.json and the settings of VS Code.
// Both are overwritten with spaces in the workspace's copy of the text. So the JSON kernel reads the rest, and every
// offset stays what it was.
import type { Advice } from '../../core/base/advice.js';
import { CodecError } from '../../core/base/errors.js';
import type { Context } from '../../core/format/context.js';
import { adviseDialect } from '../../core/format/format.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { read } from './reader.js';
import { commentEnd, isCloser, isWhitespace, precedesValue, startsComment, stringEnd } from './tokens.js';
import { Char } from './wire.js';

/** Returns the offset of a comment that is not closed, or -1. */
function blankOut({ bytes, base, position, end, workspace }: Input): number {
  const copy = workspace.bytes;
  let previous: number = Char.COMMA;
  /** The offset of the previous token, if that is a comma after a value. */
  let comma = -1;
  for (let at = position; at >= 0 && at < end; ) {
    const byte = bytes[at];
    if (startsComment(bytes, at, end)) {
      const after = commentEnd(bytes, at, end);
      if (after < 0) return at;
      for (; at < after; at++) copy[base + at] = Char.SPACE;
    } else if (isWhitespace(byte)) {
      at++;
    } else {
      if (comma >= 0 && isCloser(byte)) copy[base + comma] = Char.SPACE;
      comma = byte === Char.COMMA && !precedesValue(previous) ? at : -1;
      previous = byte;
      at = byte === Char.QUOTE ? stringEnd(bytes, at, end) : at + 1;
    }
  }
  return -1;
}

export function readJsonc(input: Input, tape: TapeBuilder, context: Context): void {
  const unclosed = blankOut(input);
  try {
    read(input, tape, context);
    if (input.position !== unclosed) return;
  } catch (error) {
    if (!(error instanceof CodecError && unclosed >= 0 && error.offset === unclosed)) throw error;
  }
  throw input.truncated('a comment is not closed', unclosed);
}

export function adviseJsonc(bytes: Buffer, offset: number): Advice | undefined {
  let next = offset + 1;
  while (isWhitespace(bytes[next])) next++;
  const isTrailingComma = bytes[offset] === Char.COMMA && isCloser(bytes[next]);
  if (!isTrailingComma && !startsComment(bytes, offset, bytes.length)) return undefined;
  return adviseDialect('jsonc', 'JSON with comments and trailing commas');
}
