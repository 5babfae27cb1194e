// Classes for the kinds that JavaScript lacks. Each `toJSON` gives what plain JSON would show; `encode` checks them.
import { asBuffer } from '../base/bytes.js';
import { decodeText } from '../base/encodings.js';
import { formatTime, millisecondsOf } from '../base/time.js';
import type { Tag } from './custom-types.js';

export function isAsciiText(text: string): boolean {
  return Buffer.byteLength(text) === text.length;
}

/** A number that is written as a float even when it is whole. With 32 bits it is rounded to a float32. */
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

/** An instant to the nanosecond, since 1970-01-01T00:00:00Z. `offset` is in seconds east of UTC. */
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

/** A day without a time or a zone: `new CalendarDate('2024-01-15')`. */
export class CalendarDate extends TextValue {}

/** An exact decimal number: `new Decimal('19.99')`. */
export class Decimal extends TextValue {}

/** A fraction: `new Rational('1/3')`. */
export class Rational extends TextValue {}

/** An Ethereum address or bytes32: `0x`, then 40 or 64 hexadecimal digits. */
export class EthereumBytes extends TextValue {}

/** A MessagePack extension. */
export class Extension {
  constructor(
    readonly type: number,
    readonly bytes: Uint8Array,
  ) {}

  toJSON(): object {
    return { $ext: this.type, $bytes: asBuffer(this.bytes).toString('base64') };
  }
}

/** A value with a CBOR tag or an application's tag. */
export class Tagged {
  constructor(
    public tag: Tag,
    public value: unknown,
  ) {}

  toJSON(): object {
    return { $tag: this.tag, $value: this.value };
  }
}

/** A CBOR simple value. */
export class SimpleValue {
  constructor(readonly value: number) {}

  toJSON(): object {
    return { $simple: this.value };
  }
}

/** Text in an encoding other than UTF-8, or invalid in its own. `encoding` is Ruby's name, or empty for binary. */
export class EncodedString {
  constructor(
    readonly bytes: Uint8Array,
    readonly encoding: string,
    readonly isSymbol = false,
  ) {}

  /** The text, or base64 if the bytes are not valid in the encoding. */
  toString(): string {
    return decodeText(this.bytes, this.encoding) ?? asBuffer(this.bytes).toString('base64');
  }

  toJSON(): string {
    return this.toString();
  }
}

/** A regular expression that is not compiled. `flags` are letters of its dialect: Ruby has `m`, `i`, `x`, `n`, `u`. */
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
