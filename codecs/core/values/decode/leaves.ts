// The JavaScript value of each leaf other than a string.

import Long from 'long';
import { Cost } from '../../base/budget.js';
import { radixCost } from '../../base/long-integers.js';
import { fitsDate, millisecondsOf } from '../../base/time.js';
import { typedArrayFrom } from '../../base/typed-array.js';
import type { Context } from '../../format/context.js';
import { FloatWidth, IntegerStyle, Kind } from '../../tape/layout.js';
import type { Tape } from '../../tape/tape.js';
import {
  CalendarDate,
  Decimal,
  EncodedString,
  EthereumBytes,
  Extension,
  Float,
  Rational,
  SimpleValue,
  Timestamp,
} from '../classes.js';
import type { ResolvedValueOptions } from '../option-types.js';
import { keepsTimes, wrapsNumbers } from '../options.js';
import { RubyClass } from '../ruby-classes.js';

/** Indexed by ClassStyle. */
const CLASS_KINDS = ['class', 'module', 'either'] as const;

/** Copies the bytes to an unpooled Buffer. `Buffer.allocUnsafe` would expose other data through `.buffer`. */
function bytesOf(tape: Tape, slot: number): Buffer {
  tape.workspace.budget.charge(Cost.RARE_VALUE);
  const bytes = Buffer.alloc(tape.byteLength(slot));
  bytes.set(tape.bytes(slot));
  return bytes;
}

function integerOf(tape: Tape, slot: number, options: ResolvedValueOptions): number | bigint | Long {
  const value = tape.integer(slot);
  const style = tape.variant(slot);
  if (style === IntegerStyle.BIGINT) return BigInt(value);
  const wasLong = style !== IntegerStyle.PLAIN;
  const isLong = options.int64 === 'long' ? wasLong || typeof value === 'bigint' : wasLong && wrapsNumbers(options);
  if (!isLong) return value;
  const unsigned = style === IntegerStyle.UNSIGNED_LONG || tape.kind(slot) === Kind.UINT;
  return Long.fromBits(tape.word(slot, 2), tape.word(slot, 3), unsigned);
}

export function wrappedFloat(tape: Tape, slot: number): Float {
  return new Float(tape.float(slot), tape.variant(slot) === FloatWidth.DOUBLE ? 64 : 32);
}

function extensionOf(tape: Tape, slot: number, { types, constants }: ResolvedValueOptions): unknown {
  const type = tape.variant(slot);
  const bytes = bytesOf(tape, slot);
  for (const custom of types ?? []) if ('extension' in custom && custom.extension === type) return custom.decode(bytes);
  const constant = constants?.find((entry) => 'extension' in entry && entry.extension === type);
  return constant !== undefined && bytes.length === 0 ? constant.value : new Extension(type, bytes);
}

/** Decodes a name that is not known to be UTF-8. */
export function foreignName(context: Context, tape: Tape, slot: number): string {
  const encoding = tape.kind(slot) === Kind.CLASS ? 'UTF-8' : tape.encoding(slot);
  const text = tape.foreignText(slot, encoding);
  if (text === undefined || encoding !== 'UTF-8') context.lose('encoding-to-utf8', tape, slot);
  return text ?? tape.text(slot, 'latin1');
}

export function leafValue(context: Context, tape: Tape, slot: number, options: ResolvedValueOptions): unknown {
  const kind = tape.kind(slot);
  switch (kind) {
    case Kind.NULL:
      return null;
    case Kind.FALSE:
    case Kind.TRUE:
      return kind === Kind.TRUE;
    case Kind.INT:
    case Kind.UINT:
      return integerOf(tape, slot, options);
    case Kind.BIG_INTEGER:
      // Copies of a long integer are parsed once, but whoever prints the value converts each of them back.
      if (options.inert) context.budget.charge(radixCost(tape.byteLength(slot)));
      return tape.integer(slot);
    case Kind.FLOAT:
      return wrapsNumbers(options) ? wrappedFloat(tape, slot) : tape.float(slot);
    case Kind.TIME: {
      const time = tape.time(slot);
      if (!keepsTimes(options) && fitsDate(time)) return new Date(millisecondsOf(time));
      return new Timestamp(time.seconds, time.nanoseconds, time.offset);
    }
    case Kind.BYTES:
      return bytesOf(tape, slot);
    case Kind.TYPED_ARRAY:
      context.budget.charge(Cost.RARE_VALUE);
      return typedArrayFrom(tape.variant(slot), tape.bytes(slot));
    case Kind.EXTENSION:
      return extensionOf(tape, slot, options);
    case Kind.SIMPLE:
      return new SimpleValue(tape.variant(slot));
    case Kind.FOREIGN_STRING:
    case Kind.FOREIGN_SYMBOL:
      return new EncodedString(bytesOf(tape, slot), tape.encoding(slot), kind === Kind.FOREIGN_SYMBOL);
    case Kind.DATE:
      return new CalendarDate(tape.text(slot));
    case Kind.DECIMAL:
      return new Decimal(tape.text(slot));
    case Kind.RATIONAL:
      return new Rational(tape.text(slot));
    case Kind.ETHEREUM:
      return new EthereumBytes(`0x${tape.text(slot, 'hex')}`);
    case Kind.CLASS:
      return new RubyClass(foreignName(context, tape, slot), CLASS_KINDS[tape.variant(slot)]);
    default:
      return undefined;
  }
}
