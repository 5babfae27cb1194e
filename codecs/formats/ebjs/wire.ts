// https://github.com/manvalls/ebjs: a value is a label, which is a number, and that label's payload.
import type { Input } from '../../core/tape/input.js';
import type { Output } from '../../core/tape/output.js';

/** The first byte of a number. A byte below FLOAT64 is the number itself. Numbers are little-endian. */
export const enum Width {
  FLOAT64 = 0xf8,
  FLOAT32 = 0xf9,
  INT32 = 0xfa,
  INT16 = 0xfb,
  INT8 = 0xfc,
  UINT32 = 0xfd,
  UINT16 = 0xfe,
  UINT8 = 0xff,
}

export const enum Label {
  REFERENCE = 0,
  NUMBER = 1,
  BOOLEAN = 2,
  STRING = 3,
  OBJECT = 4,
  ARRAY = 5,
  NULL = 6,
  UNDEFINED = 7,
  DATE = 11,
  REGEXP = 12,
  /** The errors follow in the order of ErrorClass. */
  ERROR = 13,
  LAST_ERROR = 19,
  ARRAY_BUFFER = 21,
  UINT8_ARRAY = 22,
  UINT8_CLAMPED_ARRAY = 23,
  BUFFER = 31,
  BLOB = 32,
  FILE = 33,
  FILE_LIST = 34,
  SET = 71,
  MAP = 72,
}

/** Indexed by ElementType. Clamped bytes are read as bytes, and big integers have no label. */
export const TYPED_ARRAY_LABELS: readonly (number | undefined)[] = [26, undefined, 27, 24, 28, 25, 29, 30];

/** The flag letters of a regexp, indexed by their bit on the wire. */
export const REGEXP_LETTERS = 'mgiyu';

export const LIVE_LABELS: ReadonlyMap<number, string> = new Map([
  [8, 'Connection'],
  [20, 'Promise'],
  [35, 'RBlob'],
  [41, 'RTCConnection'],
  [42, 'RTCSessionDescription'],
  [43, 'RTCIceCandidate'],
  [44, 'MediaStream'],
  [51, 'Yielded'],
  [52, 'Resolver'],
  [53, 'HybridYielded'],
  [54, 'Getter'],
  [55, 'Setter'],
  [56, 'HybridGetter'],
  [57, 'Target'],
  [58, 'Emitter'],
  [59, 'HybridTarget'],
  [60, 'Lock'],
]);

/**
 * A reference names its target by a counter that the reader and the writer both keep. Each part of a value advances it
 * by some "ticks". These are the amounts that do not depend on the label; `ticksOf` has the others.
 */
export const enum Ticks {
  LABEL = 1,
  /** Before each value of an object, and between a Map's keys and values. */
  KEY_OR_LIST = 2,
  /** A constant or a custom type, not counting its label and its items. */
  CUSTOM = 1,
  /** Extra ticks for each file of a list, and for the bytes of a blob that is open. */
  LISTED_FILE = 9,
  BLOB_BYTES = 1,
}

const TICKS = new Uint8Array(Label.MAP + 1);
for (const [ticks, labels] of [
  [1, [Label.NUMBER, Label.NULL, Label.UNDEFINED]],
  [2, [Label.REFERENCE, Label.BOOLEAN, Label.STRING, Label.OBJECT, Label.ARRAY, Label.DATE]],
  [2, [Label.ARRAY_BUFFER, Label.BUFFER, Label.FILE_LIST]],
  [3, [Label.UINT8_ARRAY, Label.UINT8_CLAMPED_ARRAY, Label.SET, Label.MAP, ...TYPED_ARRAY_LABELS]],
  [5, [Label.REGEXP, Label.BLOB]],
  [9, [Label.FILE]],
] as const) {
  for (const label of labels) if (label !== undefined) TICKS[label] = ticks;
}
TICKS.fill(5, Label.ERROR, Label.LAST_ERROR + 1);

/**
 * How far a value advances the counter, not counting its label and children. Returns 0 if the label is not built in.
 */
export function ticksOf(label: number): number {
  return TICKS[label] ?? 0;
}

export function readNumber(input: Input): number {
  const first = input.u8();
  if (first < Width.FLOAT64) return first;
  switch (first) {
    case Width.UINT8:
      return input.u8();
    case Width.UINT16:
      return input.u16(true);
    case Width.UINT32:
      return input.u32(true);
    case Width.INT8:
      return input.i8();
    case Width.INT16:
      return input.i16(true);
    case Width.INT32:
      return input.i32(true);
    case Width.FLOAT32:
      return input.f32(true);
    default:
      return input.f64(true);
  }
}

/** Always uses one of the two float forms, so that 1.0 stays a float. */
export function writeFloat(output: Output, value: number): void {
  const isSingle = Object.is(Math.fround(value), value);
  output.u8(isSingle ? Width.FLOAT32 : Width.FLOAT64);
  if (isSingle) output.f32(value, true);
  else output.f64(value, true);
}

/** Writes an integer, as a float if it has more than 32 bits. */
export function writeWhole(output: Output, value: number): void {
  if (value >= 0 && value < Width.FLOAT64) {
    output.u8(value);
  } else if (value >= -0x80 && value <= 0xff) {
    output.u8(value < 0 ? Width.INT8 : Width.UINT8);
    output.u8(value);
  } else if (value >= -0x8000 && value <= 0xffff) {
    output.u8(value < 0 ? Width.INT16 : Width.UINT16);
    output.u16(value, true);
  } else if (value >= -0x80000000 && value <= 0xffffffff) {
    output.u8(value < 0 ? Width.INT32 : Width.UINT32);
    output.u32(value, true);
  } else {
    writeFloat(output, value);
  }
}
