// What surrounds a document's bytes: text (the options `input` and `output`) and compression.

import { Budget, Cost } from '../base/budget.js';
import { CodecError, categoryOf } from '../base/errors.js';
import { limitExceeded } from '../base/limits.js';
import type { Format } from '../format/format.js';
import type { ResolvedOptions } from '../format/options.js';
import type { Compression } from './compression/compression.js';
import { gzipWhole } from './compression/gzip-writer.js';
import { compressionOf } from './compression/index.js';
import { decodeAuto } from './pasted/auto.js';
import { decodeAs, pastedText } from './pasted/forms.js';
import { looksLikeText } from './preview.js';
import { Probe } from './probe.js';
import type { Registry } from './registry.js';

/** Bytes; a string stands for its UTF-8. */
export type Bytes = Uint8Array | ArrayBuffer | string;

export function asBytes(given: Bytes): Uint8Array {
  if (given instanceof Uint8Array) return given;
  if (typeof given === 'string') {
    if (!given.isWellFormed()) throw new CodecError('malformed', 'The input string has half a surrogate pair');
    return Buffer.from(given);
  }
  if (ArrayBuffer.isView(given))
    return new Uint8Array(given.buffer as ArrayBuffer, given.byteOffset as number, given.byteLength);
  if (given instanceof ArrayBuffer) return new Uint8Array(given);
  throw new CodecError('invalid-option', 'The input must be a Uint8Array, an ArrayBuffer or a string');
}

/** Checks the input against the limit on the body, and decodes it if the option `input` says that it is text. */
export function decodeInput(
  given: Bytes,
  from: Format | undefined,
  registry: Registry,
  options: ResolvedOptions,
  budget?: Budget,
): Uint8Array {
  const bytes = asBytes(given);
  if (bytes.length > options.limits.maxBody) throw limitExceeded('maxBody', options.limits);
  if (options.input === undefined) return bytes;
  const ownBudget = budget ?? Budget.of(options.limits, bytes.length);
  if (options.input !== 'auto') return decodeAs(options.input, pastedText(bytes, ownBudget), ownBudget);
  return decodeAuto(bytes, from, new Probe(registry, options, budget), ownBudget);
}

/** Whether a failure to decompress these bytes says more than a failure to read them as they are would. */
function isSurelyCompressed(
  bytes: Uint8Array,
  compression: Compression,
  from: Format | undefined,
  fault: CodecError,
): boolean {
  if (compression.isDistinctive || categoryOf(fault) === 'size' || fault.code === 'checksum-mismatch') return true;
  return fault.code !== 'malformed' && from?.text === true && !looksLikeText(bytes);
}

/**
 * Returns the content of compressed input, and any other input as it is. Bytes can be both compressed and valid in the
 * named format. A distinctive header before a whole stream is no chance, but zlib's two bytes may be.
 */
export function decompressInput(
  bytes: Uint8Array,
  from: Format | undefined,
  registry: Registry,
  options: ResolvedOptions,
  budget?: Budget,
): Uint8Array {
  const compression = compressionOf(bytes);
  if (compression === undefined) return bytes;
  const isValidAsItIs = (): boolean =>
    from !== undefined && new Probe(registry, options, budget).faultIn(from, bytes) === undefined;
  if (!compression.isDistinctive && isValidAsItIs()) return bytes;
  try {
    return compression.decompress(bytes, options.limits, budget ?? Budget.of(options.limits, bytes.length));
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    if (!isSurelyCompressed(bytes, compression, from, error)) return bytes;
    if (compression.isDistinctive && isValidAsItIs()) return bytes;
    throw error;
  }
}

/** A compressor makes content for nothing, so this many of its bytes earn the budget of one byte that was sent. */
const CONTENT_BYTES_PER_SENT_BYTE = 16;
/** A string's UTF-8 has at most this many bytes for each code unit, so anything longer was decompressed. */
const MAX_UNCOMPRESSED_GROWTH = 3;

/** The budget for input that has grown much by being opened. For other input, its own size gives the budget. */
export function budgetOfOpened(given: Bytes, opened: Uint8Array, { limits }: ResolvedOptions): Budget | undefined {
  if (opened === given) return undefined;
  const sent = typeof given === 'string' ? given.length : given.byteLength;
  if (opened.length <= sent * MAX_UNCOMPRESSED_GROWTH) return undefined;
  return Budget.of(limits, sent + opened.length / CONTENT_BYTES_PER_SENT_BYTE);
}

/** The result, compressed and as text if the options `compress` and `output` ask for that. */
export function encodeOutput(written: Buffer, { compress, output, limits }: ResolvedOptions, budget: Budget): Buffer {
  if (compress === undefined && output === undefined) return written;
  const bytes = compress === undefined ? written : gzipWhole(written, budget);
  const length =
    output === 'hex' ? bytes.length * 2 : output === 'base64' ? Math.ceil(bytes.length / 3) * 4 : bytes.length;
  if (length > limits.maxOutput) throw limitExceeded('maxOutput', limits);
  if (output === undefined) return bytes;
  budget.charge(length * Cost.WRITTEN_BYTE);
  return Buffer.from(bytes.toString(output), 'latin1');
}
