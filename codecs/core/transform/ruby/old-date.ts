// The oldest Date dumps itself as a nested Marshal stream, which Ruby then loads too. This parser accepts only the
// structure that such a stream should have, an array of numbers, so that no other content is mistaken for a date.
import { type Fraction, fractionOf } from './parts.js';

/** An Integer or Rational is a Fraction. */
export type DatePart = Fraction | number | boolean | undefined;

/** The type bytes that such a stream has: https://docs.ruby-lang.org/en/master/language/marshal_rdoc.html */
const enum Type {
  TRUE = 0x54,
  FALSE = 0x46,
  FIXNUM = 0x69,
  BIGNUM = 0x6c,
  FLOAT = 0x66,
  SYMBOL = 0x3a,
  SYMBOL_LINK = 0x3b,
  ARRAY = 0x5b,
  OBJECT = 0x6f,
  MARSHAL_DUMP = 0x55,
}

const MINUS_SIGN = 0x2d;
const MAX_STREAM_BYTES = 256;
const HEADER = Buffer.of(4, 8, Type.ARRAY);

/** After a read past the end, or any unexpected byte, `isValid` is false and all results are meaningless. */
class NestedDumpParser {
  isValid = true;
  private position = HEADER.length;
  private readonly symbols: string[] = [];

  constructor(private readonly bytes: Buffer) {}

  get isDone(): boolean {
    return this.isValid && this.position === this.bytes.length;
  }

  long(): number {
    const first = (this.byte() << 24) >> 24;
    if (first === 0 || Math.abs(first) > 4) return first - Math.sign(first) * 5;
    const value = Number(this.unsigned(Math.abs(first)));
    return first > 0 ? value : value - 256 ** -first;
  }

  part(): DatePart {
    const type = this.byte();
    if (type === Type.TRUE || type === Type.FALSE) return type === Type.TRUE;
    if (type === Type.FLOAT) return Number.parseFloat(this.text().replace('inf', 'Infinity'));
    if (type !== Type.MARSHAL_DUMP && type !== Type.OBJECT) return fractionOf(this.integer(type), 1n);
    this.expect(this.symbol() === 'Rational');
    if (type === Type.MARSHAL_DUMP) {
      this.expect(this.byte() === Type.ARRAY && this.long() === 2);
      return fractionOf(this.integer(this.byte()), this.integer(this.byte()));
    }
    this.expect(this.long() === 2);
    const fields = new Map([this.field(), this.field()]);
    return fractionOf(fields.get('@numerator'), fields.get('@denominator'));
  }

  private field(): [string, bigint] {
    return [this.symbol(), this.integer(this.byte())];
  }

  private integer(type: number): bigint {
    if (type === Type.FIXNUM) return BigInt(this.long());
    this.expect(type === Type.BIGNUM);
    const sign = this.byte() === MINUS_SIGN ? -1n : 1n;
    return sign * this.unsigned(this.long() * 2);
  }

  private symbol(): string {
    const type = this.byte();
    if (type === Type.SYMBOL_LINK) return this.symbols[this.long()] ?? '';
    this.expect(type === Type.SYMBOL);
    return this.symbols[this.symbols.push(this.text()) - 1];
  }

  private text(): string {
    return this.take(this.long()).toString('latin1');
  }

  private unsigned(length: number): bigint {
    return this.take(length).reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
  }

  private byte(): number {
    return this.take(1)[0] ?? 0;
  }

  private take(length: number): Buffer {
    this.expect(length >= 0 && length <= this.bytes.length - this.position);
    const start = this.position;
    if (this.isValid) this.position += length;
    return this.bytes.subarray(start, this.position);
  }

  private expect(condition: boolean): void {
    this.isValid &&= condition;
  }
}

export function readOldDate(payload: Buffer): DatePart[] | undefined {
  if (payload.length > MAX_STREAM_BYTES || !HEADER.equals(payload.subarray(0, HEADER.length))) return undefined;
  const stream = new NestedDumpParser(payload);
  const count = stream.long();
  if (count !== 2 && count !== 3) return undefined;
  const parts = Array.from({ length: count }, () => stream.part());
  return stream.isDone ? parts : undefined;
}
