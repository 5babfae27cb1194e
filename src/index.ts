// The library's entry point. Every export is public API and cannot be removed.
import { createPolywire } from './library/instance.js';
import type { Polywire } from './library/types.js';

const standard = createPolywire();

/** Converts bytes from one format to another, and reports what had to change. */
export const convert: Polywire['convert'] = standard.convert;
/** Reads bytes as a JavaScript value. */
export const decode: Polywire['decode'] = standard.decode;
/** Writes a JavaScript value as bytes. */
export const encode: Polywire['encode'] = standard.encode;
/** Makes a Transform that converts a sequence record by record. */
export const createConvertStream: Polywire['createConvertStream'] = standard.createConvertStream;
/** Explains a payload, broken or not. */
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
