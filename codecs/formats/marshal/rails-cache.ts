// The option `unwrap=rails-cache`: the value inside the framings of ActiveSupport::Cache.
//
//   04 08 …   to Rails 6.1   a dumped Cache::Entry, whose @value is zlib of another dump if @compressed is true
//   00 04 08  Rails 7.0      the dumped array [value, expires_at, version], without trailing nils
//   01 …      Rails 7.0      zlib of that dump
//   00 11     Rails 7.1      type (1 byte), expiry (8), version length (4, little-endian, or -1), version, payload

import { isAscii } from 'node:buffer';
import { inflateSync } from 'node:zlib';
import { adviceOf, CodecError, hexByte } from '../../core/base/errors.js';
import { type Inflated, inflateWithin, STEPS_PER_COMPRESSED_BYTE } from '../../core/base/inflate.js';
import { limitExceeded } from '../../core/base/limits.js';
import type { Context } from '../../core/format/context.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { copyTree } from '../../core/tape/copier.js';
import { Input } from '../../core/tape/input.js';
import { BytesStyle, Kind, StringStyle } from '../../core/tape/layout.js';
import { isInstance, isString, pickFields } from '../../core/transform/ruby/parts.js';
import { read as readMsgpack } from '../msgpack/reader.js';
import { readDump } from './dump-reader.js';
import { MAJOR_VERSION, MINOR_VERSION } from './wire.js';

const UNCOMPRESSED = 0x00;
const COMPRESSED = 0x01;
const CODER_SIGNATURE = 0x11;
const EXPIRY_BYTES = 8;
const CODER_HEADER_BYTES = 15;
/** Deflate with the usual window. */
const ZLIB_METHOD = 0x78;
/** ActiveSupport::MessagePack starts with the integer 128. */
const MSGPACK_SIGNATURE = [0xcc, 0x80];

const enum PayloadType {
  SERIALIZED = 1,
  UTF_8 = 2,
  BINARY = 3,
  US_ASCII = 4,
  COMPRESSED_FLAG = 0x80,
}

type Reader = (input: Input, tape: TapeBuilder, context: Context) => void;

function isPayloadType(byte: number): boolean {
  const type = byte & ~PayloadType.COMPRESSED_FLAG;
  return type >= PayloadType.SERIALIZED && type <= PayloadType.US_ASCII;
}

/** Whether one of the framings of Rails 7 begins here. */
export function isCacheFrame(bytes: Uint8Array, at = 0): boolean {
  const [first, second, third] = [bytes[at], bytes[at + 1], bytes[at + 2]];
  // The two bytes of a zlib header are a multiple of 31.
  if (first === COMPRESSED) return second === ZLIB_METHOD && ((second << 8) + third) % 31 === 0;
  if (first !== UNCOMPRESSED) return false;
  if (second === CODER_SIGNATURE) return isPayloadType(third) && bytes.length - at >= CODER_HEADER_BYTES;
  return second === MAJOR_VERSION && third === MINOR_VERSION;
}

/** Setting zlib up takes this long, however short the data is. */
const INFLATER_STEPS = 2000;

/** Returns the inflated bytes, and how many bytes of `compressed` were consumed. */
function inflate(input: Input, compressed: Uint8Array, tape: TapeBuilder): { bytes: Buffer; used: number } {
  const { limits, budget } = tape.owner;
  budget.charge(INFLATER_STEPS);
  // Later records may follow in `compressed`. So the budget must cover all of it, but pays only for what zlib reads.
  if (compressed.length > budget.affordable(STEPS_PER_COMPRESSED_BYTE))
    budget.charge(compressed.length * STEPS_PER_COMPRESSED_BYTE);
  let result: Inflated | undefined;
  try {
    result = inflateWithin(
      limits.maxBody,
      budget,
      (maxOutputLength) => inflateSync(compressed, { maxOutputLength, info: true }) as unknown as Inflated,
    );
  } catch (error) {
    if (error instanceof CodecError) throw error;
    if ((error as NodeJS.ErrnoException).code === 'Z_BUF_ERROR')
      throw input.truncated('the compressed value is cut short', input.valueStart);
    throw input.malformed('the compressed value is not valid zlib');
  }
  if (result === undefined) throw limitExceeded('maxBody', limits, input.placeOf(input.valueStart));
  budget.charge(result.engine.bytesWritten * STEPS_PER_COMPRESSED_BYTE);
  return { bytes: result.buffer, used: result.engine.bytesWritten };
}

/** Reads a value from compressed bytes, which begin at `input.valueStart`. Returns how many of them it consumed. */
function readCompressed(
  input: Input,
  compressed: Uint8Array,
  tape: TapeBuilder,
  context: Context,
  read: Reader,
): number {
  const start = input.valueStart;
  const first = tape.length;
  const { bytes, used } = inflate(input, compressed, tape);
  context.chargeCopy(bytes.length);
  const inner = new Input(tape.workspace, bytes, input.formatName, false);
  tape.readingFrom(inner);
  try {
    read(inner, tape, context);
    if (inner.remaining > 0) throw inner.malformed('bytes follow the value', inner.position);
  } catch (error) {
    if (!(error instanceof CodecError) || error.offset === undefined) throw error;
    const reason = `${error.reason}, at byte ${error.offset} of the decompressed value`;
    throw new CodecError(error.code, reason, { offset: start }, { advice: adviceOf(error) });
  } finally {
    tape.readingFrom(input);
    // Decompressed nodes have no offsets in the input, so the trace assigns each the span of the compressed bytes.
    tape.trace?.starts.fill(start, first);
    tape.trace?.ends.fill(start + used, first);
  }
  return used;
}

function readCompressedRest(input: Input, tape: TapeBuilder, context: Context, read: Reader): void {
  input.beginValue();
  input.take(readCompressed(input, input.bytes.subarray(input.position, input.end), tape, context, read));
}

/** Reads a dump onto a separate tape. The cached value is one level below that dump's root. */
function readWrapper(input: Input, tape: TapeBuilder, context: Context): TapeBuilder {
  const start = input.position;
  const wrapper = context.newTape();
  wrapper.maxDepth = tape.maxDepth - tape.depth + 1;
  wrapper.readingFrom(input);
  readDump(input, wrapper, context);
  wrapper.trim();
  input.valueStart = start;
  return wrapper;
}

function copyValue(input: Input, wrapper: TapeBuilder, value: number, tape: TapeBuilder): void {
  for (let slot = value, end = wrapper.after(value); slot < end; slot++) {
    if (wrapper.resolve(slot) < value) throw input.malformed('the cached value refers to its own cache entry');
  }
  copyTree(wrapper, value, tape);
  tape.readingFrom(input);
}

function readEntryObject(input: Input, tape: TapeBuilder, context: Context): void {
  const entry = readWrapper(input, tape, context);
  const isEntry = isInstance(entry, 0, Kind.OBJECT, 'ActiveSupport::Cache::Entry');
  const [value, compressed] = (isEntry ? pickFields(entry, 0, ['@value', '@compressed'])?.values : undefined) ?? [];
  if (value === undefined)
    throw input.malformedWithAdvice('this dump is no Rails cache entry', { action: 'unset-option', option: 'unwrap' });
  if (compressed === undefined || entry.kind(compressed) !== Kind.TRUE) {
    copyValue(input, entry, value, tape);
    return;
  }
  if (!isString(entry, value)) throw input.malformed('the compressed value is no string');
  input.valueStart = entry.address(value) - input.base;
  readCompressed(input, entry.bytes(value), tape, context, readDump);
}

function readEntryArray(input: Input, tape: TapeBuilder, context: Context): void {
  const entry = readWrapper(input, tape, context);
  if (entry.kind(0) !== Kind.ARRAY || entry.count(0) > 3) {
    throw input.malformed('the cache entry is no array of value, expiry and version');
  }
  if (entry.count(0) === 0) tape.addNull();
  else copyValue(input, entry, 1, tape);
}

function readSerialized(input: Input, tape: TapeBuilder, context: Context): void {
  if (!MSGPACK_SIGNATURE.every((byte, at) => input.bytes[input.position + at] === byte)) {
    readDump(input, tape, context);
    return;
  }
  input.take(MSGPACK_SIGNATURE.length);
  readMsgpack(input, tape, context);
}

function readRawString(input: Input, tape: TapeBuilder, type: PayloadType): void {
  input.beginValue();
  const length = input.remaining;
  const address = input.take(length);
  if (type === PayloadType.BINARY) {
    tape.addLeaf(Kind.BYTES, address, length, BytesStyle.UNLABELLED);
  } else if (type === PayloadType.UTF_8 && tape.workspace.isUtf8(address, length)) {
    tape.addLeaf(Kind.STRING, address, length);
  } else if (type === PayloadType.US_ASCII && isAscii(tape.workspace.bytes.subarray(address, address + length))) {
    tape.addLeaf(Kind.STRING, address, length, StringStyle.US_ASCII);
  } else {
    tape.addForeign(Kind.FOREIGN_STRING, address, length, type === PayloadType.UTF_8 ? 'UTF-8' : 'US-ASCII');
  }
}

/** Reads a Rails 7.1 entry, starting after the bytes `00 11`. */
function readCoderEntry(input: Input, tape: TapeBuilder, context: Context): void {
  input.beginValue();
  const typeByte = input.u8();
  if (!isPayloadType(typeByte)) throw input.malformed(`the cache entry has the unknown type ${hexByte(typeByte)}`);
  input.take(EXPIRY_BYTES);
  input.take(Math.max(input.i32(true), 0));
  const type = typeByte & ~PayloadType.COMPRESSED_FLAG;
  const read: Reader = type === PayloadType.SERIALIZED ? readSerialized : (from, to) => readRawString(from, to, type);
  if (typeByte & PayloadType.COMPRESSED_FLAG) readCompressedRest(input, tape, context, read);
  else read(input, tape, context);
}

export function readCacheEntry(input: Input, tape: TapeBuilder, context: Context): void {
  input.beginValue();
  if (input.peek() === MAJOR_VERSION) {
    readEntryObject(input, tape, context);
    return;
  }
  const first = input.u8();
  if (first === COMPRESSED) {
    readCompressedRest(input, tape, context, readEntryArray);
  } else if (first !== UNCOMPRESSED) {
    throw input.malformed(
      `no Rails cache entry starts with ${hexByte(first)}; a value stored with raw: true has no framing`,
    );
  } else if (input.peek() === CODER_SIGNATURE) {
    input.take(1);
    readCoderEntry(input, tape, context);
  } else {
    readEntryArray(input, tape, context);
  }
}
