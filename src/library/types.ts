// The library's public types.

import type { Losses } from '../../codecs/core/base/losses.js';
import type { Inspection } from '../../codecs/core/engine/inspect/types.js';
import type { ConvertStream } from '../../codecs/core/engine/stream/transform.js';
import type { Options } from '../../codecs/core/format/options.js';

export type { ConvertStream };

/** Bytes; a string stands for its UTF-8. */
export type Input = Uint8Array | ArrayBuffer | string;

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

export interface Conversion {
  bytes: Buffer;
  /** Empty when the conversion is exact. */
  losses: Losses;
}

/** What a custom format may hold besides null, booleans, finite numbers, strings, arrays and plain objects. */
export type HeldKind =
  | 'undefined'
  | 'non-finite'
  | 'bigint'
  | 'bytes'
  | 'date'
  | 'map'
  | 'set'
  | 'regexp'
  | 'error'
  | 'typed-array'
  | 'extension'
  | 'tag'
  | 'reference';

/** A format of the application's own. Whatever it does not hold is lowered, or refused, before `encode` sees it. */
export interface CustomFormat {
  name: string;
  description?: string;
  /** The main one first. Default: `application/x-<name>`. */
  mediaTypes?: readonly string[];
  /** File name endings, with the dot. */
  extensions?: readonly string[];
  holds?: readonly HeldKind[];
  encode(value: unknown): Uint8Array | string;
  decode(bytes: Buffer): unknown;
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
