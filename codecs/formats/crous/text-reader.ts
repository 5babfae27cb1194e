// CROUT, the text form of crous: crous/src/c/crout/crout.c in the reference implementation.
//
//   document   "CROUT1\n", lines "@ TOKEN=KEY", one value
//   leaf       N  T  F  i-12  f0.5  s3:abc  b2:00ff   (a length counts bytes)
//   container  [a , b]  (a , b)  {key:a , key:b}  #100:a
//   key        s3:abc, a token, or any other word, which stands for itself
import { Cost } from '../../core/base/budget.js';
import { asBuffer } from '../../core/base/bytes.js';
import { type CodecError, quote } from '../../core/base/errors.js';
import { MIN_INT } from '../../core/base/integers.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { CollectionStyle, Kind } from '../../core/tape/layout.js';
import { FROZEN_SET_TAG, MAX_TAG, SET_TAG, TEXT_MAGIC, TEXT_VERSION } from './wire.js';

/** The reference implementation has these limits. */
const MAX_TOKENS = 55;
const MAX_TOKEN_BYTES = 3;
const MAX_NUMBER_BYTES = 127;

const FLOAT = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const SPECIAL_FLOATS = new Map([
  ['nan', Number.NaN],
  ['inf', Infinity],
  ['-inf', -Infinity],
]);

/** A table with 1 for each byte that the pattern matches. */
function byteClass(pattern: RegExp): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(pattern.test(String.fromCharCode(byte))));
}

const SPACE = byteClass(/[ \t\r\n]/);
const DIGIT = byteClass(/\d/);
const WORD = byteClass(/\w/);
const NUMBER = byteClass(/[\w.+-]/);
const HEX_DIGIT = byteClass(/[\da-f]/i);
const IN_LINE = byteClass(/[^\n]/);
const IN_TOKEN = byteClass(/[^=\n]/);

/** A token's key: where it is in the workspace. */
interface Key {
  readonly address: number;
  readonly length: number;
}

class TextReader {
  private readonly text: Buffer;
  private readonly tokens = new Map<string, Key>();
  /** The closing bracket of each open container, or '' for a tag, which has one value and no brackets. */
  private readonly closers: string[] = [];

  constructor(
    private readonly input: Input,
    private readonly tape: TapeBuilder,
  ) {
    this.text = asBuffer(input.bytes);
  }

  read(): void {
    const { closers } = this;
    this.header();
    do {
      if (closers.at(-1) === '}') this.key();
      const isOpen = this.value();
      if (!isOpen) this.closeFinished();
    } while (closers.length > 0);
    this.skipSpace();
  }

  private header(): void {
    const { input } = this;
    input.take(TEXT_MAGIC.length);
    input.beginValue();
    const version = this.next();
    if (version !== TEXT_VERSION) {
      const cause = `the version of the text form is ${quote(version)}, not ${TEXT_VERSION}`;
      throw input.malformed(cause, undefined, 'unsupported-version');
    }
    this.expect('\n');
    for (let lines = 0; this.skip('@'); lines++) {
      input.beginValue();
      if (lines === MAX_TOKENS) throw input.malformed(`there are more than ${MAX_TOKENS} tokens`);
      this.expect(' ');
      const token = this.run(IN_TOKEN, MAX_TOKEN_BYTES, 'a token');
      this.expect('=');
      const length = this.lengthOfRun(IN_LINE);
      if (length === input.remaining) throw input.truncated();
      const key = { address: input.takeUtf8(length), length };
      this.expect('\n');
      if (!this.tokens.has(token)) this.tokens.set(token, key);
    }
  }

  /** Appends a leaf, or opens a container. Returns true if that container's first child comes next. */
  private value(): boolean {
    const { input, tape } = this;
    this.skipSpace();
    input.beginValue();
    const letter = this.next();
    switch (letter) {
      case '{':
        return this.open(Kind.MAP, 0, '}');
      case '[':
        return this.open(Kind.ARRAY, CollectionStyle.PLAIN, ']');
      case '(':
        return this.open(Kind.ARRAY, CollectionStyle.FROZEN, ')');
      case '#':
        return this.tagged();
      case 'N':
        tape.addNull();
        break;
      case 'T':
      case 'F':
        tape.addBoolean(letter === 'T');
        break;
      case 'i':
        this.integer();
        break;
      case 'f':
        this.float();
        break;
      case 's':
        this.string();
        break;
      case 'b':
        this.bytes();
        break;
      default:
        throw input.malformed(`no value begins with ${quote(letter)}`);
    }
    return false;
  }

  private open(kind: Kind, variant: number, closer: string): boolean {
    this.tape.open(kind, variant);
    this.closers.push(closer);
    this.skipSpace();
    return !this.isNext(closer);
  }

  /** Closes the containers that end here, and skips the comma before the next child of the one that goes on. */
  private closeFinished(): void {
    const { closers } = this;
    for (let closer = closers.at(-1); closer !== undefined; closer = closers.at(-1)) {
      this.skipSpace();
      if (closer !== '' && this.skip(',')) return;
      if (closer !== '' && !this.skip(closer)) throw this.unexpected(`"," or "${closer}"`);
      closers.pop();
      this.tape.close();
    }
  }

  private tagged(): boolean {
    const { input, tape } = this;
    const tag = this.numberBeforeColon('a tag');
    if (tag > MAX_TAG) throw input.malformed(`the tag ${tag} has more than 32 bits`);
    if (tag !== SET_TAG && tag !== FROZEN_SET_TAG) {
      tape.open(Kind.TAG);
      tape.addInteger(tag);
      this.closers.push('');
      return true;
    }
    this.skipSpace();
    const bracket = this.next();
    if (bracket !== '[' && bracket !== '(') throw input.malformed('a set holds neither a list nor a tuple');
    const style = tag === SET_TAG ? CollectionStyle.PLAIN : CollectionStyle.FROZEN;
    return this.open(Kind.SET, style, bracket === '[' ? ']' : ')');
  }

  private key(): void {
    const { input } = this;
    this.skipSpace();
    input.beginValue();
    if (this.isNext('s') && DIGIT[this.text[input.position + 1]]) {
      input.position++;
      this.string();
    } else {
      this.word();
    }
    this.skipSpace();
    this.expect(':');
  }

  private word(): void {
    const { input, tape } = this;
    const length = this.lengthOfRun(WORD);
    if (length === 0) throw this.unexpected('a key');
    const start = input.position;
    const address = input.take(length);
    const key = length > MAX_TOKEN_BYTES ? undefined : this.tokens.get(this.textFrom(start));
    if (key !== undefined) tape.owner.chargeCopy(key.length);
    tape.addLeaf(Kind.STRING, key?.address ?? address, key?.length ?? length);
  }

  private string(): void {
    const length = this.numberBeforeColon('a length');
    this.tape.addLeaf(Kind.STRING, this.input.takeUtf8(length), length);
  }

  private bytes(): void {
    const { input } = this;
    const digits = this.numberBeforeColon('a length') * 2;
    const start = input.position;
    input.position += Math.min(digits, this.lengthOfRun(HEX_DIGIT));
    if (input.position - start < digits) throw this.unexpected('a hexadecimal digit');
    this.tape.workspace.budget.charge(Cost.VALUE);
    this.tape.addData(Buffer.from(this.textFrom(start), 'hex'));
  }

  private integer(): void {
    const isNegative = this.skip('-');
    const digits = BigInt(this.run(DIGIT, MAX_NUMBER_BYTES, 'an integer'));
    const value = isNegative ? -digits : digits;
    if (value < MIN_INT || value > ~MIN_INT) throw this.input.malformed('an integer has more than 64 bits');
    this.tape.addInteger(value);
  }

  private float(): void {
    const { input, tape } = this;
    const text = this.run(NUMBER, MAX_NUMBER_BYTES, 'a float');
    const special = SPECIAL_FLOATS.get(text);
    if (special === undefined && !FLOAT.test(text))
      throw input.remaining === 0 ? input.truncated() : input.malformed(`${quote(text)} is no float`);
    const value = special ?? Number(text);
    if (special === undefined && !Number.isFinite(value)) throw input.malformed('a number is too large for a float');
    if (value === 0 && /^[^e]*[1-9]/i.test(text)) tape.owner.lose('float-underflow', tape, tape.length);
    tape.addFloat(value);
  }

  private numberBeforeColon(what: string): number {
    const number = Number(this.run(DIGIT, MAX_NUMBER_BYTES, what));
    this.expect(':');
    return number;
  }

  /** Skips whitespace and `//` comments. */
  private skipSpace(): void {
    const { input } = this;
    for (input.position += this.lengthOfRun(SPACE); this.skip('/'); input.position += this.lengthOfRun(SPACE)) {
      this.expect('/');
      input.position += this.lengthOfRun(IN_LINE);
    }
  }

  /** How many of the next bytes are in this class. */
  private lengthOfRun(bytes: Uint8Array): number {
    const { text, input } = this;
    let at = input.position;
    while (at < input.end && bytes[text[at]]) at++;
    return at - input.position;
  }

  /** Reads from one to `maxLength` bytes of this class. */
  private run(bytes: Uint8Array, maxLength: number, what: string): string {
    const { input } = this;
    const length = this.lengthOfRun(bytes);
    if (length === 0) throw this.unexpected(what);
    if (length > maxLength) throw input.malformed(`${what} is longer than ${maxLength} bytes`);
    input.position += length;
    return this.textFrom(input.position - length);
  }

  private textFrom(start: number): string {
    this.tape.workspace.budget.charge(Cost.VALUE);
    return this.text.toString('latin1', start, this.input.position);
  }

  private next(): string {
    return String.fromCharCode(this.input.u8());
  }

  private isNext(character: string): boolean {
    return this.input.peek() === character.charCodeAt(0);
  }

  private skip(character: string): boolean {
    const found = this.isNext(character);
    if (found) this.input.position++;
    return found;
  }

  private expect(character: string): void {
    if (!this.skip(character)) throw this.unexpected(quote(character));
  }

  private unexpected(wanted: string): CodecError {
    const { input } = this;
    if (input.remaining === 0) return input.truncated();
    const found = quote(String.fromCharCode(input.peek()));
    return input.malformed(`the text form has ${found} where ${wanted} is due`, input.position);
  }
}

export function isTextForm({ bytes, position, remaining }: Input): boolean {
  if (remaining < TEXT_MAGIC.length) return false;
  for (let at = 0; at < TEXT_MAGIC.length; at++) if (bytes[position + at] !== TEXT_MAGIC[at]) return false;
  return true;
}

export function readText(input: Input, tape: TapeBuilder): void {
  new TextReader(input, tape).read();
}
