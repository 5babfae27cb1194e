import { limitExceeded } from '../../core/base/limits.js';
import { radixCost } from '../../core/base/long-integers.js';
import type { Context } from '../../core/format/context.js';
import { Flag, FloatWidth, KIND_MASK, Kind, MapStyle, Spelling } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import { pointerTo } from '../../core/tape/pointer.js';
import { SlotMap } from '../../core/tape/slot-map.js';
import type { Tape } from '../../core/tape/tape.js';
import { toHalf } from './half.js';
import { Lookahead, writeHead } from './heads.js';
import {
  type DigitCheck,
  isSameScalar,
  readFloat,
  readScalar,
  SCALAR_STEPS,
  scalarAt,
  writeScalar,
} from './scalars.js';
import { isInterpreted, LAST_INTERPRETED_TAG } from './tags.js';
import { Major, Special, Tag, TYPED_ARRAY_TAGS } from './wire.js';

/** The high word of the quiet NaN without sign or payload. JavaScript does not promise which NaN it stores. */
const DOUBLE_NAN = 0x7ff80000;
const SINGLE_NAN = 0x7fc00000;

/** A float keeps its width. */
export function writeFloat(output: Output, value: number, width: FloatWidth): void {
  const half = width === FloatWidth.HALF ? toHalf(value) : -1;
  if (half >= 0) {
    output.u8(Special.HALF);
    output.u16(half);
  } else if (width !== FloatWidth.DOUBLE) {
    output.u8(Special.SINGLE);
    if (Number.isNaN(value)) output.u32(SINGLE_NAN);
    else output.f32(value);
  } else {
    output.u8(Special.DOUBLE);
    if (Number.isNaN(value)) output.u64(BigInt(DOUBLE_NAN) << 32n);
    else output.f64(value);
  }
}

export function writeString(output: Output, major: Major, tape: Tape, slot: number): void {
  const length = tape.byteLength(slot);
  writeHead(output, major, length);
  output.copy(tape.address(slot), length);
}

/**
 * A Map whose first key is an integer gets no tag: protocols with integer keys, such as COSE, forbid one, and a Map is
 * the only way to build such a map in JavaScript.
 */
function needsMapTag(tape: Tape, map: number): boolean {
  return tape.variant(map) === MapStyle.KEYED && !(tape.count(map) > 0 && tape.isInteger(map + 1));
}

function digitCheck(tape: Tape, slot: number, { limits }: Context): DigitCheck {
  return (digits) => {
    if (digits > limits.maxDigits) throw limitExceeded('maxDigits', limits, { pointer: pointerTo(tape, slot) });
  };
}

/**
 * Writes a leaf's spelling if it still matches the leaf. Returns true if that wrote the whole leaf, not just a tag or
 * nothing.
 */
function writeSpelling(output: Output, tape: Tape, leaf: number, context: Context): boolean {
  const address = tape.address(leaf + 1);
  const length = tape.byteLength(leaf + 1);
  const ahead = new Lookahead(tape.workspace.bytes, address, address + length, context.budget);
  context.budget.charge(2 * SCALAR_STEPS);
  const tag = Number(ahead.head(Major.TAG));
  if (tag === Tag.UINT8_ARRAY && tape.kind(leaf) === Kind.BYTES) writeHead(output, Major.TAG, tag);
  let matches: boolean;
  if (tape.kind(leaf) === Kind.FLOAT) {
    matches = ahead.position === address && Number.isNaN(tape.float(leaf)) && Number.isNaN(readFloat(ahead));
  } else {
    const spelled = readScalar(tag, ahead, digitCheck(tape, leaf, context));
    const actual = scalarAt(tape, leaf);
    matches = spelled !== undefined && actual !== undefined && isSameScalar(spelled, actual);
  }
  if (!matches || ahead.position !== ahead.end) return false;
  output.copy(address, length);
  return true;
}

function writeLeaf(output: Output, tape: Tape, slot: number, kind: Kind, context: Context): void {
  switch (kind) {
    case Kind.STRING:
      writeString(output, Major.TEXT, tape, slot);
      break;
    case Kind.INT:
    case Kind.UINT: {
      const value = tape.integer(slot);
      if (value >= 0) writeHead(output, Major.UNSIGNED, value);
      else writeHead(output, Major.NEGATIVE, typeof value === 'number' ? -1 - value : ~value);
      break;
    }
    case Kind.FLOAT:
      writeFloat(output, tape.float(slot), tape.variant(slot));
      break;
    case Kind.NULL:
      output.u8(Special.NULL);
      break;
    case Kind.FALSE:
      output.u8(Special.FALSE);
      break;
    case Kind.TRUE:
      output.u8(Special.TRUE);
      break;
    case Kind.UNDEFINED:
      output.u8(Special.UNDEFINED);
      break;
    case Kind.SIMPLE:
      writeHead(output, Major.SIMPLE, tape.variant(slot));
      break;
    case Kind.TYPED_ARRAY:
    case Kind.BYTES:
      if (kind === Kind.TYPED_ARRAY) writeHead(output, Major.TAG, TYPED_ARRAY_TAGS[tape.variant(slot)]);
      writeString(output, Major.BYTES, tape, slot);
      break;
    default: {
      context.budget.charge(SCALAR_STEPS);
      const scalar = scalarAt(tape, slot);
      if (scalar === undefined) throw new RangeError(`The kind ${kind} was not lowered`);
      writeScalar(output, scalar, digitCheck(tape, slot, context));
    }
  }
}

/** Every length is definite and known, so the tape is written front to back, with no stack. */
export class Writer {
  private indexes: SlotMap | undefined = undefined;
  /** For each TAG that may have a meaning in CBOR: its slot, and the offset of its content in the output. */
  private doubtfulTags: number[] | undefined = undefined;

  constructor(
    protected readonly tape: Tape,
    protected readonly output: Output,
    protected readonly context: Context,
  ) {}

  write(root: number): void {
    this.writeSlots(root, this.tape.after(root));
    if (this.doubtfulTags !== undefined) this.reportInterpreted(this.doubtfulTags);
  }

  protected writeSlots(first: number, end: number): void {
    this.writeStandard(first, end);
  }

  /** Writes the nodes that start before `end`, and returns the next slot. A container is only its head. */
  protected writeStandard(first: number, end: number): number {
    const { tape, output, context } = this;
    let slot = first;
    for (; slot < end; slot++) {
      const head = tape.word(slot, 0);
      const kind: Kind = head & KIND_MASK;
      if (head & Flag.SHARED) this.markShareable(slot);
      switch (kind) {
        case Kind.MAP:
          if (needsMapTag(tape, slot)) writeHead(output, Major.TAG, Tag.KEYED_MAP);
          writeHead(output, Major.MAP, tape.count(slot) >> 1);
          break;
        case Kind.SET:
        case Kind.ARRAY:
          if (kind === Kind.SET) writeHead(output, Major.TAG, Tag.SET);
          writeHead(output, Major.ARRAY, tape.count(slot));
          break;
        case Kind.TAG:
          this.beginTag(slot++);
          break;
        case Kind.REFERENCE:
          writeHead(output, Major.TAG, Tag.SHARED_REFERENCE);
          writeHead(output, Major.UNSIGNED, this.indexes?.get(tape.resolve(slot)) as number);
          break;
        case Kind.SPELLED:
          if (tape.variant(slot) !== Spelling.CBOR || !writeSpelling(output, tape, slot + 1, context)) {
            writeLeaf(output, tape, slot + 1, tape.kind(slot + 1), context);
          }
          slot += 2;
          break;
        default:
          writeLeaf(output, tape, slot, kind, context);
      }
    }
    return slot;
  }

  protected markShareable(slot: number): void {
    this.indexes ??= new SlotMap();
    this.indexes.set(slot, this.indexes.size);
    writeHead(this.output, Major.TAG, Tag.SHAREABLE);
  }

  private beginTag(slot: number): void {
    const tag = this.tape.integer(slot + 1);
    writeHead(this.output, Major.TAG, tag);
    if (tag > LAST_INTERPRETED_TAG) return;
    this.context.budget.charge(SCALAR_STEPS);
    this.doubtfulTags ??= [];
    this.doubtfulTags.push(slot, this.output.length);
  }

  /** Such a tag is written as it is, because a program may use it to ask for exactly these bytes. */
  private reportInterpreted(tags: readonly number[]): void {
    const { tape, context } = this;
    const written = this.output.written();
    const charge = (digits: number): void => context.budget.charge(radixCost(digits));
    for (let at = 0; at < tags.length; at += 2) {
      const ahead = new Lookahead(written, tags[at + 1], written.length, context.budget);
      if (isInterpreted(Number(tape.integer(tags[at] + 1)), ahead, charge))
        context.lose('tag-interpreted', tape, tags[at]);
    }
  }
}

export function write(tape: Tape, root: number, output: Output, context: Context): void {
  new Writer(tape, output, context).write(root);
}
