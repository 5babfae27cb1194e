// Explains syntax errors. The kernel reports what it expected, and where. This module looks at the text that is there
// instead, and names the likely cause.

import { bomLength, SET_CHARSET_ADVICE } from '../../core/base/charsets.js';
import { type CodecError, hexByte, quote } from '../../core/base/errors.js';
import type { Input } from '../../core/tape/input.js';
import { isWhitespace } from './tokens.js';
import { Char, Fault } from './wire.js';

/** How many bytes to examine at the error. This is enough to tell one mistake from another. */
const LOOKAHEAD_BYTES = 32;
const FIRST_NON_ASCII = 0x80;

/** A pattern for the text at the error's position, and the explanation to use if it matches. */
type Hint = readonly [RegExp, string];

const GENERAL_HINTS: readonly Hint[] = [
  [/^(\/[/*]|#)/, 'comments are not allowed'],
  [/^```/, 'the text is within a Markdown code fence; remove the fence'],
  [/^['`]/, 'strings and keys take double quotes, not single quotes or backticks'],
  [/^[‘-‟«»]/, 'strings and keys take straight double quotes ("), not the smart quotes of a word processor'],
  [/^\ufeff/, 'a byte-order mark stands within the text, as it does when files are joined'],
  [/^[\u00a0\u2000-\u200b\u202f\u3000]/, 'a no-break or other special space stands where only a plain one may'],
];

const HINTS_BY_FAULT: Partial<Record<Fault, readonly Hint[]>> = {
  [Fault.EXPECTED_VALUE]: [
    [/^\+?(NaN|nan|Infinity|inf)\b/, 'NaN and Infinity are not JSON numbers; write them as strings, or as null'],
    [/^(True|False|None)\b/, "Python's True, False and None are true, false and null in JSON; use json.dumps"],
    [/^(undefined|nil)\b/, 'there is no undefined or nil in JSON; write null'],
    [
      /^(?!true|false|null)(?:[tT][rR][uU][eE]|[fF][aA][lL][sS][eE]|[nN][uU][lL][lL])\b/,
      'true, false and null are in lower case',
    ],
    [/^\+\d/, 'a number cannot start with "+"'],
    [/^\.\d/, 'a number needs a digit before its decimal point'],
    [/^,/, 'a value is missing before this comma'],
    [/^<[!?a-z]/i, 'this looks like HTML or XML'],
  ],
  [Fault.EXPECTED_KEY]: [
    [/^[\p{L}\d_$]/u, 'unquoted key; keys take double quotes (a shell may have removed them)'],
    [/^\\"/, 'a quote has a backslash outside any string; the text may have been escaped twice'],
  ],
  [Fault.EXPECTED_COLON]: [
    [/^=>/, 'a key is followed by ":", not by the "=>" of Ruby or PHP; use to_json or json_encode'],
  ],
  [Fault.EXPECTED_ARRAY_END]: [[/^["[{\d-]/, 'a comma is missing between two items']],
  [Fault.EXPECTED_OBJECT_END]: [
    [/^"/, 'a comma is missing between two members'],
    [/^\p{L}/u, 'expected "," or "}"; a quote within a string may lack its backslash'],
  ],
  [Fault.EXPECTED_DIGIT]: [[/^(Infinity|inf)\b/, '-Infinity is not a JSON number; write it as a string, or as null']],
};

const EXPECTED: Partial<Record<Fault, string>> = {
  [Fault.EXPECTED_VALUE]: 'a value',
  [Fault.EXPECTED_KEY]: 'a key in double quotes',
  [Fault.EXPECTED_COLON]: '":" after a key',
  [Fault.EXPECTED_ARRAY_END]: '"," or "]"',
  [Fault.EXPECTED_OBJECT_END]: '"," or "}"',
  [Fault.EXPECTED_DIGIT]: 'a digit',
};

/** The explanation for each fault when it occurs at the end of the input. */
const UNFINISHED: Partial<Record<Fault, string>> = {
  [Fault.EXPECTED_ARRAY_END]: 'an array is not closed',
  [Fault.EXPECTED_OBJECT_END]: 'an object is not closed',
  [Fault.CONTROL_CHARACTER]: 'a string is not closed',
  [Fault.BAD_ESCAPE]: 'a string is not closed',
};

/** Returns the offset of the last byte before `offset` that is not whitespace, or -1. */
function previousToken(input: Input, offset: number): number {
  let at = offset - 1;
  while (at >= 0 && isWhitespace(input.bytes[at])) at--;
  return at;
}

/** Returns the length of the UTF-8 character at `offset`, or 0 if the bytes there are invalid. */
function characterLength(input: Input, offset: number): number {
  const lead = input.bytes[offset];
  if (lead < FIRST_NON_ASCII) return 1;
  const length = Math.clz32(~lead << 24);
  return offset + length <= input.end && input.workspace.isUtf8(input.base + offset, length) ? length : 0;
}

function notUtf8(input: Input, from: number): CodecError {
  let at = from;
  for (let length = 1; length > 0 && at < input.end; at += length) length = characterLength(input, at);
  return input.malformedWithAdvice(
    `the text is not UTF-8 (byte ${hexByte(input.bytes[at])}); save it as UTF-8`,
    SET_CHARSET_ADVICE,
    at,
  );
}

function controlCharacterCause(byte: number): string {
  if (byte === Char.LINE_FEED || byte === Char.CARRIAGE_RETURN) {
    return 'a string has a raw newline; close the string, or write \\n';
  }
  if (byte === Char.TAB) return 'a string has a raw tab; write \\t';
  return `a string has the raw control character ${hexByte(byte)}; write \\u${byte.toString(16).padStart(4, '0')}`;
}

function causeOf(fault: Fault, text: string): string {
  if (fault === Fault.LEADING_ZERO) return 'a number has a leading zero; drop it, or write the digits as a string';
  if (fault === Fault.CONTROL_CHARACTER) return controlCharacterCause(text.charCodeAt(0));
  if (fault === Fault.BAD_ESCAPE) {
    if (text[1] === 'u') return '\\u must be followed by four hexadecimal digits';
    return `a backslash and ${quote([...text][1])} is no escape; for a backslash itself, write two`;
  }
  const hint = [...GENERAL_HINTS, ...(HINTS_BY_FAULT[fault] ?? [])].find(([pattern]) => pattern.test(text));
  return hint?.[1] ?? `expected ${EXPECTED[fault]}, found ${quote([...text][0])}`;
}

/** Returns the error for a fault at `input.position`. */
export function explainFault(input: Input, fault: Fault): CodecError {
  const { bytes, position, end } = input;
  const previous = previousToken(input, position);
  if (position === end) {
    if (previous < bomLength(bytes)) return input.malformed('the input is empty', position, 'truncated');
    return input.truncated(UNFINISHED[fault] ?? `expected ${EXPECTED[fault]}`);
  }
  if (fault === Fault.NOT_UTF8 || characterLength(input, position) === 0) return notUtf8(input, position);
  // In Shift JIS and GBK, the second byte of a character can look like a backslash, and so cause a different fault.
  const line = bytes.subarray(0, position).lastIndexOf(Char.LINE_FEED) + 1;
  if (!input.workspace.isUtf8(input.base + line, position - line)) return notUtf8(input, line);
  const closer = fault === Fault.EXPECTED_KEY ? Char.CLOSE_OBJECT : Char.CLOSE_ARRAY;
  if (bytes[position] === closer && bytes[previous] === Char.COMMA) {
    return input.malformed(`trailing comma before "${String.fromCharCode(closer)}"`, previous);
  }
  const text = Buffer.from(bytes.subarray(position, Math.min(position + LOOKAHEAD_BYTES, end))).toString();
  return input.malformed(causeOf(fault, text), position);
}
