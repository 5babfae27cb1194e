// Writes leaves, either with the type code that the reference implementation would choose, or without a code where a
// schema fixes the type.

import { deflateRawSync } from 'node:zlib';
import { Cost } from '../../core/base/budget.js';
import { fitsDate, millisecondsOf, parseTime } from '../../core/base/time.js';
import type { Context } from '../../core/format/context.js';
import { FloatWidth, IntegerStyle, Kind } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import type { Tape } from '../../core/tape/tape.js';
import { base64In, floatIn, integerIn, mismatch } from '../../core/transform/schema/fit.js';
import type { SchemaNode } from '../../core/transform/schema/node.js';
import type { Dictionary } from './dictionary.js';
import type { TlpackOptions } from './options.js';
import { Code, LONG_LENGTH, MAX_LENGTH, MIN_INFLATED_BYTES, needsDouble, ZLIB_CALL_STEPS } from './wire.js';

/** In UTF-16 units: the longest value that joins the dictionary, and the longest string with a one-byte length. */
const MAX_WORD_UNITS = 16;
const MAX_SHORT_STRING_UNITS = 63;
const MAX_BYTES_PER_UNIT = 3;

const WIDTHS = new Map<number, { bits: number; signed: boolean }>([
  [Code.UINT8, { bits: 8, signed: false }],
  [Code.UINT16, { bits: 16, signed: false }],
  [Code.UINT32, { bits: 32, signed: false }],
  [Code.UINT64, { bits: 64, signed: false }],
  [Code.INT8, { bits: 8, signed: true }],
  [Code.INT16, { bits: 16, signed: true }],
  [Code.INT32, { bits: 32, signed: true }],
  [Code.INT64, { bits: 64, signed: true }],
]);

/** zlib clears its tables on every call, so a short string gets small ones. The result is the same. */
const DEFLATE = { level: 9 };
const DEFLATE_SHORT = { level: 9, windowBits: 9, memLevel: 3, chunkSize: 512 };
const MAX_SHORT_DEFLATE_BYTES = 250;
/** At level 9, zlib may compare each position with up to 4,096 earlier ones. So a byte of a long string costs more. */
const BYTES_PER_DEFLATE_STEP = 64;
const MAX_DEFLATE_STEPS_PER_BYTE = 250;

function integerCode(value: number | bigint, isBigInt: boolean): Code {
  if (isBigInt || value < -0x80000000 || value > 0xffffffff) return value < 0 ? Code.INT64 : Code.UINT64;
  if (value >= 0) return value <= 0xff ? Code.UINT8 : value <= 0xffff ? Code.UINT16 : Code.UINT32;
  return value >= -0x80 ? Code.INT8 : value >= -0x8000 ? Code.INT16 : Code.INT32;
}

export class LeafWriter {
  /**
   * The bytes that our own reader would still agree to inflate. Once they are used up, strings are written
   * uncompressed.
   */
  private deflateBudget: number;

  constructor(
    private readonly tape: Tape,
    private readonly output: Output,
    private readonly context: Context<TlpackOptions>,
    private readonly dictionary: Dictionary,
  ) {
    this.deflateBudget = context.options.gzip ? context.limits.maxBody : 0;
  }

  coded(slot: number, kind: Kind): void {
    const { tape, output } = this;
    switch (kind) {
      case Kind.STRING:
        this.stringValue(slot);
        break;
      case Kind.INT:
      case Kind.UINT:
        this.integerValue(slot);
        break;
      case Kind.FLOAT: {
        const isDouble = tape.variant(slot) === FloatWidth.DOUBLE;
        output.u8(isDouble ? Code.DOUBLE : Code.FLOAT);
        if (isDouble) output.f64(tape.float(slot), true);
        else output.f32(tape.float(slot), true);
        break;
      }
      case Kind.TIME:
        output.u8(Code.DATE);
        output.f64(millisecondsOf(tape.time(slot)), true);
        break;
      case Kind.BYTES:
        output.u8(Code.BINARY);
        this.sized(slot, false);
        break;
      case Kind.NULL:
        output.u8(Code.NULL);
        break;
      default:
        output.u8(kind === Kind.TRUE ? Code.TRUE : Code.FALSE);
    }
  }

  /** Writes the payload for `code`, without the code. Dates and bytes may be given as their plain JSON strings. */
  typed(slot: number, code: Code, schema: SchemaNode): void {
    const { tape, output, context } = this;
    const kind = tape.kind(slot);
    const width = WIDTHS.get(code);
    context.budget.charge(Cost.VALUE);
    if (width !== undefined) {
      const value = BigInt(integerIn(context, tape, slot, schema));
      if (value !== (width.signed ? BigInt.asIntN : BigInt.asUintN)(width.bits, value)) {
        throw mismatch(
          context,
          tape,
          slot,
          schema,
          `${width.signed ? 'a signed' : 'an unsigned'} ${width.bits}-bit integer`,
        );
      }
      this.integer(value, code);
    } else if (code === Code.DOUBLE) {
      output.f64(floatIn(context, tape, slot, schema), true);
    } else if (code === Code.DATE) {
      output.f64(this.milliseconds(slot, schema), true);
    } else if (code === Code.BINARY) {
      if (kind === Kind.BYTES) this.sized(slot, false);
      else this.data(base64In(context, tape, slot, schema), slot);
    } else if (code === Code.STRING && kind === Kind.STRING) {
      this.text(slot);
    } else if (code === Code.TRUE && (kind === Kind.TRUE || kind === Kind.FALSE)) {
      this.coded(slot, kind);
    } else {
      throw mismatch(context, tape, slot, schema);
    }
  }

  /** Writes a string through the dictionary, as is done for every key. */
  word(slot: number): void {
    const index = this.dictionary.findOrAdd(this.tape.address(slot), this.tape.byteLength(slot));
    this.output.u8(index < 0 ? Code.NEW_WORD : Code.KNOWN_WORD);
    if (index < 0) this.text(slot);
    else this.length(index, slot);
  }

  length(length: number, slot: number, isLong = false): void {
    if (length > MAX_LENGTH) throw this.context.refusal(`tlpack has no length above ${MAX_LENGTH}`, this.tape, slot);
    if (isLong || length >= LONG_LENGTH) this.output.u32((length << 8) | LONG_LENGTH, true);
    else this.output.u8(length);
  }

  private integerValue(slot: number): void {
    const { tape, output } = this;
    const value = tape.integer(slot);
    const isBigInt = tape.variant(slot) === IntegerStyle.BIGINT;
    if (!isBigInt && needsDouble(value)) {
      this.context.lose('integer-to-float', tape, slot);
      output.u8(Code.DOUBLE);
      output.f64(Number(value), true);
      return;
    }
    const code = integerCode(value, isBigInt);
    output.u8(code);
    this.integer(value, code);
  }

  private stringValue(slot: number): void {
    const { output } = this;
    const start = output.length;
    if (this.isWithin(slot, MAX_WORD_UNITS) && !this.dictionary.isFull) {
      this.word(slot);
    } else {
      output.u8(Code.STRING);
      this.text(slot);
    }
    if (this.deflateBudget <= 0) return;
    const plain = output.written(start);
    this.deflateBudget -= Math.max(plain.length, MIN_INFLATED_BYTES);
    if (this.deflateBudget < 0) return;
    const stepsPerByte = Math.min(MAX_DEFLATE_STEPS_PER_BYTE, 1 + plain.length / BYTES_PER_DEFLATE_STEP);
    this.context.budget.charge(ZLIB_CALL_STEPS + plain.length * stepsPerByte);
    const compressed = deflateRawSync(plain, plain.length <= MAX_SHORT_DEFLATE_BYTES ? DEFLATE_SHORT : DEFLATE);
    output.length = start;
    output.u8(Code.GZIP);
    this.data(compressed, slot);
  }

  /** Whether a string has at most this many UTF-16 units. */
  private isWithin(slot: number, maxUnits: number): boolean {
    const length = this.tape.byteLength(slot);
    if (length <= maxUnits || length > maxUnits * MAX_BYTES_PER_UNIT) return length <= maxUnits;
    const { bytes } = this.tape.workspace;
    let units = 0;
    for (let at = this.tape.address(slot), end = at + length; at < end && units <= maxUnits; at++) {
      if ((bytes[at] & 0xc0) !== 0x80) units += bytes[at] >= 0xf0 ? 2 : 1;
    }
    return units <= maxUnits;
  }

  private text(slot: number): void {
    this.sized(slot, !this.isWithin(slot, MAX_SHORT_STRING_UNITS));
  }

  private sized(slot: number, isLong: boolean): void {
    this.length(this.tape.byteLength(slot), slot, isLong);
    this.output.copy(this.tape.address(slot), this.tape.byteLength(slot));
  }

  private data(bytes: Buffer, slot: number): void {
    this.length(bytes.length, slot);
    this.output.data(bytes);
  }

  private integer(value: number | bigint, code: Code): void {
    const { output } = this;
    if (code === Code.UINT8 || code === Code.INT8) output.u8(Number(value));
    else if (code === Code.UINT16 || code === Code.INT16) output.u16(Number(value), true);
    else if (code === Code.UINT32 || code === Code.INT32) output.u32(Number(value), true);
    else output.u64(BigInt(value), true);
  }

  private milliseconds(slot: number, schema: SchemaNode): number {
    const { tape, context } = this;
    if (tape.kind(slot) === Kind.TIME) return millisecondsOf(tape.time(slot));
    context.budget.charge(Cost.RARE_VALUE);
    const time = tape.kind(slot) === Kind.STRING ? parseTime(tape.text(slot)) : undefined;
    if (time === undefined || !fitsDate(time)) throw mismatch(context, tape, slot, schema, 'a time');
    if (time.offset) context.lose('time-offset-dropped', tape, slot);
    if (time.nanoseconds % 1e6 !== 0) context.lose('time-precision', tape, slot);
    return millisecondsOf(time);
  }
}
