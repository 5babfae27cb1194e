// The library's entry point. Every export is public API and cannot be removed.
import { createPolywire } from './library/instance.js';
import type { Polywire } from './library/types.js';

const standard = createPolywire();

/**
 * Converts bytes from one format to another without building JavaScript values. Returns the bytes and the losses.
 * Throws a PolywireError for bad input, or for a value that the target cannot represent.
 * @example
 * const { bytes, losses } = convert('{"id":7}', { from: 'json', to: 'msgpack' });
 * bytes.toString('hex'); // => '81a2696407'
 * losses; // => {}
 */
export const convert: Polywire['convert'] = standard.convert;

/**
 * Decodes bytes to a JavaScript value. The type parameter `Value` (default: `unknown`) is not checked at run time.
 * Throws a PolywireError for bad input.
 * @example decode('msgpack', Buffer.from('81a2696407', 'hex')); // => { id: 7 }
 */
export const decode: Polywire['decode'] = standard.decode;

/**
 * Encodes a JavaScript value as bytes. Losses are reported through the option `onLosses`. Throws a PolywireError for a
 * value that the format cannot represent.
 * @example encode('msgpack', { id: 7 }).toString('hex'); // => '81a2696407'
 */
export const encode: Polywire['encode'] = standard.encode;

/**
 * Returns a Transform stream that converts a sequence record by record. Limits apply to each record.
 * @example
 * const stream = createConvertStream({ from: 'ndjson', to: 'msgpack' });
 * Buffer.concat(await stream.end('1\n2\n').toArray()).toString('hex'); // => '0102'
 */
export const createConvertStream: Polywire['createConvertStream'] = standard.createConvertStream;

/**
 * Describes a payload: its format, a tree of its values, statistics, and its size in other formats. Malformed input is
 * reported in the `error` of the result, not thrown.
 * @example inspect('[1,', { from: 'json' }).error?.code; // => 'truncated'
 */
export const inspect: Polywire['inspect'] = standard.inspect;

export type { InspectedNode, Limits, Losses, LossName, Options } from '../codecs/index.js';
export {
  CalendarDate,
  type Constant,
  type CustomType,
  Decimal,
  defineType,
  EncodedString,
  EthereumBytes,
  Extension,
  Float,
  Rational,
  RawRegexp,
  RubyAnnotated,
  RubyBytes,
  RubyClass,
  RubyDump,
  RubyObject,
  RubyStruct,
  RubySymbol,
  SimpleValue,
  Tagged,
  Timestamp,
} from '../codecs/index.js';
export { type ErrorCode, PolywireError, type Problem } from './http/errors.js';
export type {
  Conversion,
  ConvertOptions,
  ConvertStream,
  CustomFormat,
  Inspection,
  InspectOptions,
  Polywire,
  PolywireOptions,
  StreamOptions,
} from './library/types.js';
export { createPolywire };
