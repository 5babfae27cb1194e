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

/** Bytes; a string stands for its UTF-8. */
export type Input = Bytes;

/** What `inspect` found out about a payload. */
export interface Inspection extends EngineInspection<Problem> {}

export interface ConvertOptions extends Options {
  /** Detected when left out. */
  from?: string;
  to: string;
}

export interface StreamOptions extends Options {
  from: string;
  to: string;
}

export interface InspectOptions extends Options {
  /** Detected when left out. */
  from?: string;
}

/** Any option given here is a default, which a call may override. */
export interface PolywireOptions extends Options {
  formats?: readonly CustomFormat[];
}

export interface Polywire {
  /** Converts bytes to bytes, without building JavaScript values. */
  convert(bytes: Input, options: ConvertOptions): Conversion;
  /** `Value` is the caller's claim, and is not checked. */
  decode<Value = unknown>(format: string, bytes: Input, options?: Options): Value;
  encode(format: string, value: unknown, options?: Options): Buffer;
  /** Converts a sequence record by record. */
  createConvertStream(options: StreamOptions): ConvertStream;
  /** Explains a payload, broken or not. */
  inspect(bytes: Input, options?: InspectOptions): Inspection;
}
