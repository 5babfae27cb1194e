// The forms in which people paste bytes as text: the values of the option `input`.

import { isUtf8 } from 'node:buffer';
import { type Budget, Cost } from '../../base/budget.js';
import { asBuffer } from '../../base/bytes.js';
import { bomLength, toUtf8 } from '../../base/charsets.js';
import { CodecError } from '../../base/errors.js';
import type { Limits } from '../../base/limits.js';
import { fromBase64 } from './base64.js';
import { fromDump } from './dump.js';
import { invalid, rejectStrays } from './faults.js';
import { fromHex } from './hex.js';
import { fromLiteral, startsAsLiteral } from './literal.js';

/** The price of a character, for the passes over the whole text. Tokens and escapes are charged as they are read. */
const CHARACTER_COST = 6 * Cost.PARSED_BYTE;

export type Encoding = 'hex' | 'base64' | 'escaped';

/** One way to read a text. */
export interface Reading {
  /** What the text is then: "base64 text". */
  readonly name: string;
  /** The value of the option `input` that reads it so. */
  readonly input: Encoding | 'auto';
  readonly bytes: Buffer;
}

/** A form whose first characters mean nothing else, so that it has only one reading. */
interface MarkedForm {
  readonly name: string;
  readonly start: RegExp;
  decode(text: string, budget: Budget, limits: Limits): Buffer;
}

/** Blanks out what `before` matches and drops the closing mark, so that errors keep their offsets. */
function inside(text: string, form: string, before: RegExp, closingMark: string): string {
  const trimmed = text.trimEnd();
  if (!trimmed.endsWith(closingMark)) throw invalid(form, `it does not end with ${closingMark}`, trimmed.length);
  return trimmed.slice(0, -closingMark.length).replace(before, (marks) => ' '.repeat(marks.length));
}

const BUFFER_START = /^\s*<Buffer(?=[\s>])/;
const SQL_START = /^\s*[xX]'/;
const ARRAY_START = /^\s*(?:[a-z][\w ]{0,200}\[\d*\] ?= ?)?[{[](?=\s*0[xX])/;
const DATA_URL_START = /^\s*data:(?:[\w.+-]+\/[\w.+-]+)?(?:;[\w.+=%-]+){0,8},/i;

function fromBuffer(text: string, budget: Budget): Buffer {
  const cut = text.search(/\.\.\. \d+ more byte/);
  if (cut >= 0) throw invalid('Buffer', "Node printed only its first bytes; print buffer.toString('hex')", cut);
  return fromHex(inside(text, 'Buffer', BUFFER_START, '>'), budget);
}

/** `xxd -i` declares the length after the array. */
function fromArray(text: string, budget: Budget): Buffer {
  const array = text.trimEnd().replace(/;(\s{1,4}unsigned int \w{1,200} = \d+;)?$/, '');
  return fromHex(inside(array, 'array', ARRAY_START, ARRAY_START.exec(text)?.[0].endsWith('{') ? '}' : ']'), budget);
}

function fromSql(text: string, budget: Budget): Buffer {
  return fromHex(inside(text, 'SQL literal', SQL_START, "'"), budget);
}

const PERCENT = 0x25;
const digitValue = (digit: number): number => Number.parseInt(String.fromCharCode(digit), 16);

/** https://www.rfc-editor.org/rfc/rfc2397 */
function fromDataUrl(text: string): Buffer {
  const [header] = DATA_URL_START.exec(text) as RegExpExecArray;
  const data = text.slice(header.length).trimEnd();
  if (/;base64,$/i.test(header)) return fromBase64(' '.repeat(header.length) + data);
  rejectStrays(text, /%(?![\da-f]{2})/i, 'data URL');
  const bytes = Buffer.from(data);
  const unescaped = Buffer.allocUnsafe(bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length; at += bytes[at] === PERCENT ? 3 : 1) {
    unescaped[length++] =
      bytes[at] === PERCENT ? digitValue(bytes[at + 1]) * 16 + digitValue(bytes[at + 2]) : bytes[at];
  }
  return unescaped.subarray(0, length);
}

function refuseWords(): never {
  throw invalid('hex dump', 'plain hexdump and od print words whose byte order is not known. Use hexdump -C or xxd', 0);
}

const MARKED_FORMS: readonly MarkedForm[] = [
  { name: 'a hex dump', start: /^\s*0[\da-f]{6,15}: [\da-f]{2}/i, decode: fromDump },
  { name: 'a hex dump', start: /^\s*0[\da-f]{7} {2}[\da-f]{2} /i, decode: fromDump },
  { name: 'a hex dump', start: /^\s*0{7} [\da-f]{2,6}\s/i, decode: refuseWords },
  { name: "Node's printout of a Buffer", start: BUFFER_START, decode: fromBuffer },
  { name: 'an SQL literal', start: SQL_START, decode: fromSql },
  { name: 'an array of bytes', start: ARRAY_START, decode: fromArray },
  { name: 'a data URL', start: DATA_URL_START, decode: fromDataUrl },
];

export const NAMES = { hex: 'hexadecimal text', base64: 'base64 text', escaped: 'a string literal' };

/** The text of pasted input. This charges for reading it once. */
export function pastedText(bytes: Uint8Array, budget: Budget): string {
  budget.charge(bytes.length * CHARACTER_COST);
  const utf8 = toUtf8(bytes, undefined, budget);
  const text = asBuffer(utf8).toString('utf8', bomLength(utf8));
  if (!isUtf8(utf8)) throw invalid('pasted text', 'it has bytes that are not UTF-8', text.indexOf('\ufffd'));
  return text;
}

/** Hex and base64 may be in quotes, as a REPL or a JSON log shows them. */
export function decodeAs(encoding: Encoding, text: string, budget: Budget): Buffer {
  if (encoding === 'escaped') return fromLiteral(text, budget);
  const unquoted = startsAsLiteral(text) ? fromLiteral(text, budget).toString() : text;
  return encoding === 'hex' ? fromHex(unquoted, budget) : fromBase64(unquoted);
}

/** The encodings that a text could be in, the narrowest first. */
function encodingsFor(start: string): Encoding[] {
  if (startsAsLiteral(start) || /\\x[\da-f]{2}/i.test(start)) return ['hex', 'base64', 'escaped'];
  if (/^\s*0x[\da-f]{6,}\s*$/i.test(start)) return ['hex'];
  return /^[\w\s+/=%,:-]+$/.test(start) ? ['hex', 'base64'] : [];
}

/** The encoding that text which starts so is most likely meant to be in, even if it is damaged. */
export function apparentEncoding(start: string): Encoding | undefined {
  if (/^([0\\]x)?[\da-f\s]{6,}$/i.test(start.trim())) return 'hex';
  return /^[\w+/=%\r\n-]{6,}$/.test(start.trim()) ? 'base64' : undefined;
}

export function isMarked(start: string): boolean {
  return MARKED_FORMS.some((form) => form.start.test(start));
}

/** Whether input that starts so is worth a call of `readingsOf`. */
export function mayBePasted(start: string): boolean {
  return encodingsFor(start).length > 0 || isMarked(start);
}

/** Every distinct reading of a text. It throws if the text is plainly in one form, and is damaged. */
export function readingsOf(text: string, limits: Limits, budget: Budget): Reading[] {
  const marked = MARKED_FORMS.find(({ start }) => start.test(text));
  if (marked !== undefined) return [{ name: marked.name, input: 'auto', bytes: marked.decode(text, budget, limits) }];
  const readings: Reading[] = [];
  for (const input of encodingsFor(text)) {
    budget.charge(text.length * CHARACTER_COST);
    try {
      const bytes = decodeAs(input, text, budget);
      if (!readings.some((other) => other.bytes.equals(bytes))) readings.push({ name: NAMES[input], input, bytes });
    } catch (error) {
      if (!(error instanceof CodecError) || error.code !== 'malformed') throw error;
      if (input === 'escaped' && startsAsLiteral(text)) throw error;
    }
  }
  return readings;
}
