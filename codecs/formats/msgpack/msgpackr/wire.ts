// What msgpackr adds to MessagePack: https://github.com/kriszyp/msgpackr
import { ElementType } from '../../../core/tape/layout.js';

/** A "prefix" is a fixext 1 whose payload is unused. The value that it describes follows it. */
export const enum MsgpackrType {
  UNDEFINED = 0,
  /** Big-endian two's complement. */
  BIGINT = 0x42,
  /** The u32 distance from the payload to a bundle of strings. The previous bundle may fill the rest of the payload. */
  BUNDLE = 0x62,
  /** A prefix for `[name, message, cause, errors]`. The last two are optional. */
  ERROR = 0x65,
  /** A u32 id for the value that follows. */
  ID = 0x69,
  /** The u32 id of an earlier value. */
  POINTER = 0x70,
  /** The record's tag, and perhaps a second byte. An array of keys follows, and then the values. */
  RECORD = 0x72,
  /** A prefix for an array. */
  SET = 0x73,
  /** A byte for the class, then the elements. */
  TYPED_ARRAY = 0x74,
  /** A prefix for `[source, flags]`. */
  REGEXP = 0x78,
}

export const OWN_TYPES: ReadonlySet<number> = new Set([
  MsgpackrType.UNDEFINED,
  MsgpackrType.BIGINT,
  MsgpackrType.BUNDLE,
  MsgpackrType.ERROR,
  MsgpackrType.ID,
  MsgpackrType.POINTER,
  MsgpackrType.RECORD,
  MsgpackrType.SET,
  MsgpackrType.TYPED_ARRAY,
  MsgpackrType.REGEXP,
]);

/** The fields of an error after its message. */
export const OPTIONAL_ERROR_FIELDS = ['cause', 'errors'];

/** The tags from FIRST_RECORD_TAG up are this many ids. */
export const RECORD_TAGS = 64;

/** By the byte for the class. Uint8Array, ArrayBuffer and DataView are plain bytes. */
export const ELEMENT_TYPES = new Map<number, ElementType | 'bytes'>([
  [0, ElementType.INT8],
  [1, 'bytes'],
  [2, ElementType.UINT8_CLAMPED],
  [3, ElementType.INT16],
  [4, ElementType.UINT16],
  [5, ElementType.INT32],
  [6, ElementType.UINT32],
  [7, ElementType.FLOAT32],
  [8, ElementType.FLOAT64],
  [9, ElementType.INT64],
  [10, ElementType.UINT64],
  [16, 'bytes'],
  [17, 'bytes'],
]);
