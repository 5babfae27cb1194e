// The library's public types.

import type {
  Bytes,
  Conversion,
  ConvertStream,
  CustomFormat,
  Inspection as EngineInspection,
  Options,
} from '../../codecs/index.js';
import type { Problem } from '../http/errors.js';

export type { Conversion, ConvertStream, CustomFormat };

/** The input bytes. A string is read as its UTF-8 encoding. */
export type Input = Bytes;

/** What `inspect` found out about a payload. */
export interface Inspection extends EngineInspection<Problem> {}

/** The options of `convert`. */
export interface ConvertOptions extends Options {
  /**
   * The name of the source format. Default: detected from the input.
   * @example convert(Buffer.of(7), { from: 'msgpack', to: 'json' }).bytes.toString(); // => '7'
   */
  from?: string;
  /**
   * The name of the target format. Required.
   * @example convert('{"id":7}', { to: 'yaml' }).bytes.toString(); // => 'id: 7\n'
   */
  to: string;
}

/** The options of `createConvertStream`. */
export interface StreamOptions extends Options {
  /**
   * The name of the source format, which must support sequences. Required, because a stream is not detected.
   * @example createConvertStream({ from: 'msgpack', to: 'ndjson' });
   */
  from: string;
  /**
   * The name of the target format, which must support sequences. Required.
   * @example createConvertStream({ from: 'ndjson', to: 'cbor' });
   */
  to: string;
}

/** The options of `inspect`. */
export interface InspectOptions extends Options {
  /**
   * The name of the payload's format. Default: detected from the input.
   * @example inspect(Buffer.of(7), { from: 'cbor' }).format; // => 'cbor'
   */
  from?: string;
}

/** The options of `createPolywire`. Those that a call also takes become defaults, which the call can override. */
export interface PolywireOptions extends Options {
  /**
   * Custom formats to add to the built-in ones. Default: none.
   * @example
   * const { encode } = createPolywire({ formats: [{ name: 'text', encode: String, decode: String }] });
   * encode('text', 7).toString(); // => '7'
   */
  formats?: readonly CustomFormat[];
}

/** The library's functions, with the defaults that were passed to `createPolywire`. */
export interface Polywire {
  /**
   * Converts bytes from one format to another without building JavaScript values. Returns the bytes and the losses.
   * Throws a PolywireError for bad input, or for a value that the target cannot represent.
   * @example
   * const { bytes, losses } = createPolywire().convert('{"id":7}', { from: 'json', to: 'msgpack' });
   * bytes.toString('hex'); // => '81a2696407'
   * losses; // => {}
   */
  convert(bytes: Input, options: ConvertOptions): Conversion;
  /**
   * Decodes bytes to a JavaScript value. The type parameter `Value` (default: `unknown`) is not checked at run time.
   * Throws a PolywireError for bad input.
   * @example createPolywire().decode('msgpack', Buffer.from('81a2696407', 'hex')); // => { id: 7 }
   */
  decode<Value = unknown>(format: string, bytes: Input, options?: Options): Value;
  /**
   * Encodes a JavaScript value as bytes. Losses are reported through the option `onLosses`. Throws a PolywireError for
   * a value that the format cannot represent.
   * @example createPolywire().encode('msgpack', { id: 7 }).toString('hex'); // => '81a2696407'
   */
  encode(format: string, value: unknown, options?: Options): Buffer;
  /**
   * Returns a Transform stream that converts a sequence record by record. Limits apply to each record.
   * @example
   * const stream = createPolywire().createConvertStream({ from: 'ndjson', to: 'msgpack' });
   * Buffer.concat(await stream.end('1\n2\n').toArray()).toString('hex'); // => '0102'
   */
  createConvertStream(options: StreamOptions): ConvertStream;
  /**
   * Describes a payload: its format, a tree of its values, statistics, and its size in other formats. Malformed input
   * is reported in the `error` of the result, not thrown.
   * @example createPolywire().inspect('[1,', { from: 'json' }).error?.code; // => 'truncated'
   */
  inspect(bytes: Input, options?: InspectOptions): Inspection;
}
