import { type Budget, Cost } from '../base/budget.js';
import type { CodecError, Place } from '../base/errors.js';
import { MAX_UINT, MIN_INT, MIN_UINT, TWO_TO_32 } from '../base/integers.js';
import { type Limits, limitExceeded } from '../base/limits.js';
import { DIGITS_PER_BYTE, radixCost } from '../base/long-integers.js';
import type { LossName } from '../base/losses.js';
import { MAX_DATE_MILLISECONDS, type Time, timeFromMilliseconds } from '../base/time.js';
import type { Input } from './input.js';
import { featuresOf } from './kinds.js';
import { Feature, Flag, FloatWidth, IntegerStyle, KIND_MASK, Kind, SLOT_BYTES, VARIANT_SHIFT } from './layout.js';
import { pointerTo } from './pointer.js';
import { Tape } from './tape.js';
import type { Trace } from './trace.js';
import type { Workspace } from './workspace.js';

const FIRST_CAPACITY = 256;
const DIGITS_OF_64_BITS = 20;
const DIGITS_PER_HEX_DIGIT = Math.log10(16);
/** A writer may fill an integer up to whole 64-bit words. */
const MAX_PADDING_BYTES = 9;
/** For `open`: the container stays open until `close`. */
const UNCOUNTED = 2 ** 31 - 1;

/** What a tape needs from the conversion that it belongs to. */
export interface TapeOwner {
  readonly workspace: Workspace;
  readonly limits: Limits;
  /** The builder charges for each value. Any work beyond that is for the caller to charge. */
  readonly budget: Budget;
  /** Bytes that copies of shared text, and generated text, may still add up to. */
  copyBytesLeft: number;
  /** Counts the bytes that a dictionary entry, a repeat or a shared string stands for, before they are used. */
  chargeCopy(bytes: number): void;
  /** Counts a change to the node in `slot`. Under `strict` it throws instead. */
  lose(name: LossName, tape: Tape, slot: number): void;
  newTape(): TapeBuilder;
}

/**
 * Appends to a tape, and enforces the limits on depth, values and digits.
 *
 * The open containers form a linked stack in their own slots. Word 1 is the parent's count of children so far, word 2
 * is the complement of the expected count (so it is negative), and word 3 is the parent's slot.
 */
export class TapeBuilder extends Tape {
  /** Open containers. */
  depth = 0;
  /** The innermost open container, or -1, and how many children it has so far. */
  parent = -1;
  siblings = 0;
  /** What is being read, so that a limit error can say where. */
  input: Input | undefined = undefined;
  capacity = 0;
  /** A format that writes one level of nesting as several may raise this on its own intermediate tape. */
  maxDepth: number;

  constructor(
    readonly owner: TapeOwner,
    trace: Trace | undefined,
  ) {
    super(owner.workspace, trace);
    this.maxDepth = owner.limits.maxDepth;
  }

  readingFrom(input: Input | undefined): void {
    this.input = input;
    this.trace?.readFrom(input);
  }

  /**
   * Tells the inspector that the next nodes come from this node of an intermediate tape, and so have its byte range.
   */
  derivingFrom(source: Tape, slot: number): void {
    if (this.trace !== undefined && source.trace !== undefined) this.trace.deriveFrom(source.trace, slot);
  }

  /** Empties the tape and keeps its memory. */
  clear(): void {
    this.length = 0;
    this.features = 0;
    this.keysScanned = false;
    this.depth = 0;
    this.parent = -1;
    this.siblings = 0;
  }

  /** Removes the last finished node, which begins at `slot`. */
  retract(slot: number): void {
    this.length = slot;
    this.siblings--;
  }

  addNull(): void {
    this.push(Kind.NULL, 0, 0, 0);
  }

  addUndefined(): void {
    this.addLeaf(Kind.UNDEFINED, 0, 0);
  }

  addBoolean(value: boolean): void {
    this.push(value ? Kind.TRUE : Kind.FALSE, 0, 0, 0);
  }

  /** A safe integer, or any bigint. */
  addInteger(value: number | bigint, style = IntegerStyle.PLAIN): void {
    const variant = style << VARIANT_SHIFT;
    if (typeof value === 'number') {
      this.push(Kind.INT | variant, 0, value | 0, Math.floor(value / TWO_TO_32));
    } else if (value >= MIN_INT && value <= MAX_UINT) {
      const kind = value >= MIN_UINT ? Kind.UINT : Kind.INT;
      this.push(kind | variant, 0, Number(BigInt.asIntN(32, value)), Number(BigInt.asIntN(32, value >> 32n)));
    } else {
      // Hexadecimal takes linear time, decimal does not: what is plainly too long is never converted.
      const digits = Math.max(0, value.toString(16).length - 2) * DIGITS_PER_HEX_DIGIT;
      if (digits > this.owner.limits.maxDigits) throw this.exceeded('maxDigits');
      this.workspace.budget.charge(radixCost(digits));
      this.addBigInteger(value.toString());
    }
  }

  /** The value of big-endian bytes, which are checked against the limit on digits first. It appends nothing. */
  magnitudeOf(bytes: Buffer): bigint {
    const digits = Math.max(0, bytes.length - MAX_PADDING_BYTES) * DIGITS_PER_BYTE;
    if (digits > this.owner.limits.maxDigits) throw this.exceeded('maxDigits');
    this.workspace.budget.charge(Cost.RARE_VALUE + radixCost(digits));
    return BigInt(`0x0${bytes.toString('hex')}`);
  }

  /** An integer from decimal digits without leading zeros, after a `-` if it is negative. */
  addIntegerText(text: string, style = IntegerStyle.PLAIN): void {
    if (text.length <= DIGITS_OF_64_BITS) this.addInteger(BigInt(text), style);
    else this.addBigInteger(text);
  }

  addFloat(value: number, width = FloatWidth.DOUBLE): void {
    const slot = this.push(Kind.FLOAT | (width << VARIANT_SHIFT), 0, 0, 0);
    this.workspace.floats[this.valueAddress(slot) >> 3] = value;
    if (!Number.isFinite(value)) this.features |= Feature.NON_FINITE;
  }

  /** The offset is less than a day. */
  addTime({ seconds, nanoseconds, offset }: Time): void {
    const slot = this.addLeaf(Kind.TIME, 0, nanoseconds, offset === undefined ? 0 : offset * 2 + 1);
    this.workspace.view.setBigInt64(this.valueAddress(slot), seconds, true);
  }

  /** A JavaScript date's milliseconds, as `new Date` takes them: a fraction is dropped, and an invalid date is null. */
  addDate(milliseconds: number): void {
    const isValid = Math.abs(milliseconds) <= MAX_DATE_MILLISECONDS;
    if (!isValid) this.owner.lose('invalid-date-to-null', this, this.length);
    else if (!Number.isInteger(milliseconds)) this.owner.lose('time-precision', this, this.length);
    if (isValid) this.addTime(timeFromMilliseconds(Math.trunc(milliseconds)));
    else this.addNull();
  }

  /** Appends a leaf whose bytes are already in the workspace and valid for its kind. Returns its slot. */
  addLeaf(kind: Kind, address: number, length: number, variant = 0): number {
    this.features |= featuresOf(kind, variant);
    return this.push(kind | (variant << VARIANT_SHIFT), length, address, 0);
  }

  /** A leaf from well-formed text. */
  addText(text: string, kind = Kind.STRING, variant = 0): number {
    const address = this.workspace.storeText(text);
    return this.addLeaf(kind, address, this.workspace.top - address, variant);
  }

  /** A leaf from bytes outside the workspace. */
  addData(bytes: Uint8Array, kind = Kind.BYTES, variant = 0): number {
    return this.addLeaf(kind, this.workspace.storeBytes(bytes), bytes.length, variant);
  }

  /** A FOREIGN_STRING or FOREIGN_SYMBOL. The encoding's name is ASCII, of at most 255 characters. */
  addForeign(kind: Kind, address: number, length: number, encoding: string): void {
    const name = this.workspace.storeText(encoding);
    this.setWord(this.addLeaf(kind, address, length, encoding.length), 3, name);
  }

  /** A reference to an earlier node, finished or still open. */
  addReference(slot: number): void {
    const target = this.resolve(slot);
    this.flag(target, Flag.SHARED);
    this.addLeaf(Kind.REFERENCE, target, 0);
  }

  /** Opens a container and returns its slot. With a count of `children`, `closeFilled` will close it. */
  open(kind: Kind, variant = 0, children = UNCOUNTED): number {
    if (this.depth >= this.maxDepth) throw this.exceeded('maxDepth');
    this.features |= featuresOf(kind, variant);
    const slot = this.append(kind | (variant << VARIANT_SHIFT), this.siblings + 1, ~children, this.parent);
    this.trace?.opened(slot);
    this.parent = slot;
    this.siblings = 0;
    this.depth++;
    return slot;
  }

  close(): void {
    const slot = this.parent;
    const { words } = this.workspace;
    const at = (this.base >> 2) + (slot << 2);
    const children = this.siblings;
    this.siblings = words[at + 1];
    this.parent = words[at + 3];
    words[at + 1] = children;
    words[at + 2] = this.length;
    this.depth--;
    this.trace?.closed(slot);
  }

  /**
   * Closes the innermost containers that have all their children, and returns the depth that is left. So a reader of a
   * counted format needs no stack: `do readItem(); while (tape.closeFilled(depth) > depth)`.
   */
  closeFilled(outerDepth: number): number {
    while (this.depth > outerDepth && this.siblings === ~this.word(this.parent, 2)) this.close();
    return this.depth;
  }

  /** Copies a leaf other than a REFERENCE, from this tape or another in the same workspace. Its bytes are shared. */
  copyLeaf(source: Tape, slot: number): void {
    const { words } = this.workspace;
    const at = (source.base >> 2) + (slot << 2);
    const head = words[at];
    const kind: Kind = head & KIND_MASK;
    if (kind === Kind.FLOAT) this.features |= source.features & Feature.NON_FINITE;
    else if (kind > Kind.FLOAT && kind !== Kind.STRING) this.features |= featuresOf(kind, head >> VARIANT_SHIFT);
    this.push(head & ~Flag.SHARED, words[at + 1], words[at + 2], words[at + 3]);
  }

  /** Appends a finished leaf from its four words. The caller must update `features`. */
  push(head: number, word1: number, word2: number, word3: number): number {
    const slot = this.append(head, word1, word2, word3);
    this.siblings++;
    if (this.trace !== undefined) {
      this.trace.opened(slot);
      this.trace.closed(slot);
    }
    return slot;
  }

  /** Reserves this many more slots, as far as the limit on values allows. */
  reserve(slots: number): void {
    if (this.length + slots <= this.capacity) return;
    const capacity = Math.min(Math.max(this.length + slots, this.capacity * 2), this.owner.limits.maxValues);
    if (capacity <= this.capacity) return;
    const used = this.length * SLOT_BYTES;
    this.base = this.workspace.resize(this.base, this.capacity * SLOT_BYTES, capacity * SLOT_BYTES, used);
    this.capacity = capacity;
  }

  /** Frees the unused slots, if nothing else was allocated after them. */
  trim(): void {
    if (this.base + this.capacity * SLOT_BYTES !== this.workspace.top) return;
    this.capacity = this.length;
    this.workspace.top = this.base + this.length * SLOT_BYTES;
  }

  exceeded(limit: keyof Limits): CodecError {
    const place: Place = this.input?.placeOf(this.input.valueStart) ?? { pointer: pointerTo(this, this.length) };
    return limitExceeded(limit, this.owner.limits, place);
  }

  private append(head: number, word1: number, word2: number, word3: number): number {
    const slot = this.length;
    this.workspace.budget.charge(Cost.VALUE);
    if (slot === this.capacity) {
      this.reserve(FIRST_CAPACITY);
      if (slot === this.capacity) throw this.exceeded('maxValues');
    }
    const { words } = this.workspace;
    const at = (this.base >> 2) + (slot << 2);
    words[at] = head;
    words[at + 1] = word1;
    words[at + 2] = word2;
    words[at + 3] = word3;
    this.length = slot + 1;
    return slot;
  }

  private addBigInteger(text: string): void {
    if (text.length - (text.startsWith('-') ? 1 : 0) > this.owner.limits.maxDigits) throw this.exceeded('maxDigits');
    this.addText(text, Kind.BIG_INTEGER);
  }
}
