// Classes for the kinds that JavaScript lacks. Each `toJSON` returns what plain JSON would show. The constructors do
// not validate their arguments; `encode` does.
import { asBuffer } from '../base/bytes.js';
import { decodeText } from '../base/encodings.js';
import { formatTime, millisecondsOf } from '../base/time.js';
import type { Tag } from './custom-types.js';

export function isAsciiText(text: string): boolean {
  return Buffer.byteLength(text) === text.length;
}

/**
 * A number that is written as a float even when it is whole. With 32 bits it is rounded to a float32.
 * @example encode('json', new Float(1)) // 1.0
 */
export class Float {
  readonly value: number;

  constructor(
    value: number,
    readonly bits: 32 | 64 = 64,
  ) {
    this.value = bits === 32 ? Math.fround(value) : value;
  }

  valueOf(): number {
    return this.value;
  }

  toString(): string {
    return String(this.value);
  }

  toJSON(): number {
    return this.value;
  }
}

/**
 * An instant with nanosecond precision. `seconds` count from 1970-01-01T00:00:00Z. `offset` is in seconds east of UTC,
 * or undefined for UTC itself.
 * @example new Timestamp(1705329005, 250_000_000, 3600).toString() // '2024-01-15T15:30:05.250+01:00'
 */
export class Timestamp {
  readonly seconds: bigint;

  constructor(
    seconds: bigint | number,
    readonly nanoseconds = 0,
    readonly offset: number | undefined = undefined,
  ) {
    this.seconds = BigInt(seconds);
  }

  toDate(): Date {
    return new Date(millisecondsOf(this));
  }

  toString(): string {
    return formatTime(this);
  }

  toJSON(): string {
    return this.toString();
  }
}

abstract class TextValue {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

/**
 * A date without a time or a zone.
 * @example encode('typed-json', new CalendarDate('2024-01-15')) // {"$date":"2024-01-15"}
 */
export class CalendarDate extends TextValue {}

/**
 * An exact decimal number, such as a Ruby BigDecimal. The text is a JSON number, `NaN`, `Infinity` or `-Infinity`.
 * @example encode('typed-json', new Decimal('19.99')) // {"$decimal":"19.99"}
 */
export class Decimal extends TextValue {}

/**
 * An exact fraction. The denominator must be positive.
 * @example encode('typed-json', new Rational('1/3')) // {"$rational":"1/3"}
 */
export class Rational extends TextValue {}

/**
 * An Ethereum address or bytes32: `0x`, then 40 or 64 hexadecimal digits. `decode` returns one only with `exact`.
 * @example encode('soliditypack', new EthereumBytes('0x00000000219ab540356cbb839cbe05303d7705fa'))
 */
export class EthereumBytes extends TextValue {}

/**
 * A MessagePack extension: a type from -128 to 127, and its payload.
 * @example encode('msgpack', new Extension(7, Buffer.of(1, 2)), { output: 'hex' }) // d5070102
 */
export class Extension {
  constructor(
    readonly type: number,
    readonly bytes: Uint8Array,
  ) {}

  toJSON(): object {
    return { $ext: this.type, $bytes: asBuffer(this.bytes).toString('base64') };
  }
}

/**
 * A value with a CBOR tag (a number) or an application's tag (a number or a string).
 * @example encode('cbor', new Tagged(1000, 'a'), { output: 'hex' }) // d903e86161
 */
export class Tagged {
  constructor(
    public tag: Tag,
    public value: unknown,
  ) {}

  toJSON(): object {
    return { $tag: this.tag, $value: this.value };
  }
}

/**
 * A CBOR simple value other than false, true, null and undefined.
 * @example encode('cbor', new SimpleValue(16), { output: 'hex' }) // f0
 */
export class SimpleValue {
  constructor(readonly value: number) {}

  toJSON(): object {
    return { $simple: this.value };
  }
}

/**
 * Text in an encoding other than UTF-8, or text that is invalid in its encoding. `encoding` is Ruby's name for it, or
 * empty for a binary symbol. `decode` returns one with `exact`.
 * @example new EncodedString(Buffer.of(0x82, 0xa0), 'Shift_JIS').toString() // 'あ'
 */
export class EncodedString {
  constructor(
    readonly bytes: Uint8Array,
    readonly encoding: string,
    readonly isSymbol = false,
  ) {}

  /** Returns the text, or base64 if the bytes are not valid in the encoding. */
  toString(): string {
    return decodeText(this.bytes, this.encoding) ?? asBuffer(this.bytes).toString('base64');
  }

  toJSON(): string {
    return this.toString();
  }
}

/**
 * A regular expression that is not compiled. `flags` are the letters of its dialect; Ruby has `m`, `i`, `x`, `n` and
 * `u`.
 * @example encode('marshal', new RawRegexp('\\Aid\\z', 'i')) // /\Aid\z/i
 */
export class RawRegexp {
  constructor(
    readonly source: string | Uint8Array | EncodedString,
    readonly flags = '',
    readonly dialect: 'ruby' | 'javascript' = 'ruby',
  ) {}

  toString(): string {
    return `/${this.source instanceof Uint8Array ? asBuffer(this.source) : this.source}/${this.flags}`;
  }

  toJSON(): string {
    return this.toString();
  }
}
