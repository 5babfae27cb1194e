// String literals as Python's `repr`, Ruby's `inspect` and redis-cli print them.

import { type Budget, Cost } from '../../base/budget.js';
import { quote } from '../../base/errors.js';
import { invalid, unexpected } from './faults.js';

const FORM = 'string literal';
/** What may come before the first quote: irb's arrow, redis-cli's `1)`, `bytearray(`, or pprint's bracket. */
const START = /^\s*(?:=>\s*|\d+\) )?(?:bytearray\(|\()?(?=[bB]?["'])/;
const OPENING_QUOTE = /\s*[bB]?(["'])/y;
/** For each kind of quote, what ends a run of characters that stand for themselves. */
const END_OF_RUN: Readonly<Record<string, RegExp>> = { '': /[\\\r\n]|$/g, '"': /[\\\r\n"]|$/g, "'": /[\\\r\n']|$/g };
const END = /(?:\)|\.b)?\s*$/y;
const ESCAPE =
  /\\(?:x([\da-fA-F]{2})|([0-3][0-7]{2}|[0-7]{1,2}(?![0-7]))|x\{([\da-fA-F]{2,8})\}|u([\da-fA-F]{4})|u\{([\da-fA-F]{1,6})\}|(.))/y;

// biome-ignore format: a table
const SINGLE_LETTERS = new Map(Object.entries({
  a: 0x07, b: 0x08, t: 0x09, n: 0x0a, v: 0x0b, f: 0x0c, r: 0x0d, e: 0x1b,
  '"': 0x22, '#': 0x23, "'": 0x27, '/': 0x2f, '\\': 0x5c,
}));

export function startsAsLiteral(text: string): boolean {
  return START.test(text);
}

class Unescaper {
  private readonly bytes: Buffer;
  private length = 0;

  constructor(
    private readonly text: string,
    public position: number,
    private readonly budget: Budget,
  ) {
    // No escape is shorter than the bytes that it stands for.
    this.bytes = Buffer.allocUnsafe(Buffer.byteLength(text));
  }

  get result(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  /** Reads up to the closing quote, or without one up to the end of the line. */
  readUntil(closingQuote: string): void {
    const { text } = this;
    const special = END_OF_RUN[closingQuote];
    for (;;) {
      this.budget.charge(Cost.MATCH);
      special.lastIndex = this.position;
      const at = text[this.position] === '\\' ? this.position : (special.exec(text) as RegExpExecArray).index;
      if (at > this.position) this.append(text.slice(this.position, at));
      this.position = at;
      if (text[at] !== '\\') return;
      this.readEscape();
    }
  }

  private append(text: string, encoding: BufferEncoding = 'utf8'): void {
    this.length += this.bytes.write(text, this.length, encoding);
  }

  private readEscape(): void {
    const start = this.position;
    ESCAPE.lastIndex = start;
    const [found = '\\', hex, octal, multibyte, unit, codePoint, letter] = ESCAPE.exec(this.text) ?? [];
    this.position += found.length;
    const byte = hex ? Number.parseInt(hex, 16) : octal ? Number.parseInt(octal, 8) : SINGLE_LETTERS.get(letter);
    const code = Number.parseInt(unit ?? codePoint, 16);
    if (byte !== undefined) this.bytes[this.length++] = byte;
    else if (multibyte?.length % 2 === 0) this.append(multibyte, 'hex');
    else if (code < 0xd800 || (code > 0xdfff && code <= 0x10ffff)) this.append(String.fromCodePoint(code));
    else throw invalid(FORM, `the escape ${quote(found)} is unknown or incomplete`, start);
  }
}

/** Reads a literal, or several that follow each other as in Python. The quotes may be missing. */
export function fromLiteral(text: string, budget: Budget): Buffer {
  const start = START.exec(text);
  const reader = new Unescaper(text, start?.[0].length ?? 0, budget);
  if (start === null) reader.readUntil('');
  while (start !== null) {
    OPENING_QUOTE.lastIndex = reader.position;
    const mark = OPENING_QUOTE.exec(text)?.[1];
    if (mark === undefined) break;
    reader.position = OPENING_QUOTE.lastIndex;
    reader.readUntil(mark);
    if (text[reader.position] !== mark)
      throw invalid(FORM, 'the line ends before the closing quote; it may be wrapped or cut short', reader.position);
    reader.position++;
  }
  END.lastIndex = reader.position;
  if (!END.test(text)) throw unexpected(FORM, text, reader.position);
  return reader.result;
}
