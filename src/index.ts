// The package's library. Whatever is exported here is released for ever.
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

export { type ErrorCode, PolywireError, type Problem } from '../codecs/core/base/errors.js';
export type { Limits } from '../codecs/core/base/limits.js';
export type { Losses, LossName } from '../codecs/core/base/losses.js';
export type { InspectedNode, Inspection } from '../codecs/core/engine/inspect/types.js';
export type { Options } from '../codecs/core/format/options.js';
export {
  CalendarDate,
  Decimal,
  EncodedString,
  EthereumBytes,
  Extension,
  Float,
  Rational,
  RawRegexp,
  SimpleValue,
  Tagged,
  Timestamp,
} from '../codecs/core/values/classes.js';
export { type Constant, type CustomType, defineType } from '../codecs/core/values/custom-types.js';
export {
  RubyAnnotated,
  RubyBytes,
  RubyClass,
  RubyDump,
  RubyObject,
  RubyStruct,
  RubySymbol,
} from '../codecs/core/values/ruby-classes.js';
export type {
  Conversion,
  ConvertOptions,
  ConvertStream,
  CustomFormat,
  InspectOptions,
  Polywire,
  PolywireOptions,
  StreamOptions,
} from './library/types.js';
export { createPolywire };
