import { Cost } from '../base/budget.js';
import { chargeDecoding, decodeText } from '../base/encodings.js';
import { TWO_TO_32 } from '../base/integers.js';
import { parseInteger } from '../base/long-integers.js';
import type { Time } from '../base/time.js';
import { FIRST_ANNOTATION, FIRST_CONTAINER, type Flag, KIND_MASK, Kind, SLOT_SHIFT, VARIANT_SHIFT } from './layout.js';
import type { Trace } from './trace.js';
import type { Workspace } from './workspace.js';

/** An i64 whose high word is within ± this is a safe integer. */
const SAFE_HIGH_WORD = 2 ** 21 - 1;

/** While an array grows, it has its old storage and a new one that is half as large again. */
const GROWN_ARRAY_BYTES_PER_ITEM = 20;

/** Reads a tape; layout.ts describes the slots. A slot is named by its index. */
export class Tape {
  /** Address of slot 0. It changes when the tape grows. */
  base = 0;
  /** Slots in use. */
  length = 0;
  /** Feature bits. */
  features = 0;
  /** OTHER_KEYS and REPEATED_KEYS are correct in `features`. A reader that knows this sets it, to skip the key scan. */
  keysScanned = false;

  constructor(
    readonly workspace: Workspace,
    readonly trace: Trace | undefined,
  ) {}

  word(slot: number, index: number): number {
    return this.workspace.words[(this.base >> 2) + (slot << 2) + index];
  }

  setWord(slot: number, index: number, value: number): void {
    this.workspace.words[(this.base >> 2) + (slot << 2) + index] = value;
  }

  kind(slot: number): Kind {
    return this.word(slot, 0) & KIND_MASK;
  }

  variant(slot: number): number {
    return this.word(slot, 0) >> VARIANT_SHIFT;
  }

  has(slot: number, flag: Flag): boolean {
    return (this.word(slot, 0) & flag) !== 0;
  }

  flag(slot: number, flag: Flag): void {
    this.setWord(slot, 0, this.word(slot, 0) | flag);
  }

  /** A container's direct children. The first is in the next slot. */
  count(slot: number): number {
    return this.word(slot, 1);
  }

  /** The slot after this node and all that it contains: its next sibling, if it has one. */
  after(slot: number): number {
    return this.kind(slot) >= FIRST_CONTAINER ? this.word(slot, 2) : slot + 1;
  }

  children(slot: number): number[] {
    const children: number[] = [];
    this.workspace.budget.charge(this.count(slot) * Cost.SLOT);
    this.workspace.budget.reserveHeap(this.count(slot) * GROWN_ARRAY_BYTES_PER_ITEM);
    for (let child = slot + 1, end = this.after(slot); child < end; child = this.after(child)) children.push(child);
    return children;
  }

  /** What a REFERENCE points at; for any other node, the same slot. */
  resolve(slot: number): number {
    return this.kind(slot) === Kind.REFERENCE ? this.word(slot, 2) : slot;
  }

  /** The value directly inside an annotation. */
  annotated(slot: number): number {
    const kind = this.kind(slot);
    return kind === Kind.EXTENDED || kind === Kind.SUBCLASS ? slot + 2 : slot + 1;
  }

  /** The value itself, after following a reference and unwrapping any annotations. */
  content(slot: number): number {
    let inner = this.resolve(slot);
    while (this.kind(inner) >= FIRST_ANNOTATION) inner = this.annotated(inner);
    return inner;
  }

  byteLength(slot: number): number {
    return this.word(slot, 1);
  }

  address(slot: number): number {
    return this.word(slot, 2);
  }

  /** A view of a leaf's bytes, valid until the next allocation. */
  bytes(slot: number): Buffer {
    const address = this.address(slot);
    const length = this.byteLength(slot);
    this.workspace.budget.charge(Cost.VALUE + length * Cost.BYTE);
    return this.workspace.bytes.subarray(address, address + length);
  }

  text(slot: number, encoding: BufferEncoding = 'utf8'): string {
    const address = this.address(slot);
    const length = this.byteLength(slot);
    const { budget, bytes } = this.workspace;
    budget.charge(Cost.VALUE + length * Cost.PARSED_BYTE);
    // A character takes up to two bytes on the heap.
    budget.reserveHeap(length * 2);
    return bytes.toString(encoding, address, address + length);
  }

  /** Whether a leaf's bytes are this text. Never true for text beyond ASCII. */
  textIs(slot: number, ascii: string): boolean {
    return this.byteLength(slot) === ascii.length && this.startsWith(slot, ascii);
  }

  /** Whether a leaf's bytes begin with this ASCII text. */
  startsWith(slot: number, ascii: string): boolean {
    if (this.byteLength(slot) < ascii.length) return false;
    const { bytes } = this.workspace;
    const address = this.address(slot);
    for (let i = 0; i < ascii.length; i++)
      if (bytes[address + i] !== ascii.charCodeAt(i) || bytes[address + i] >= 0x80) return false;
    return true;
  }

  /** Ruby's name for the encoding of a FOREIGN_STRING or FOREIGN_SYMBOL. */
  encoding(slot: number): string {
    const address = this.word(slot, 3);
    return this.workspace.bytes.toString('latin1', address, address + this.variant(slot));
  }

  /** A leaf's text, decoded from its own encoding or the given one. Undefined if it is not valid there. */
  foreignText(slot: number, encoding = this.encoding(slot)): string | undefined {
    chargeDecoding(this.workspace.budget, this.byteLength(slot));
    return decodeText(this.bytes(slot), encoding);
  }

  isInteger(slot: number): boolean {
    const kind = this.kind(slot);
    return kind === Kind.INT || kind === Kind.UINT || kind === Kind.BIG_INTEGER;
  }

  /** An INT, UINT or BIG_INTEGER: a number if it is a safe integer, else a bigint. */
  integer(slot: number): number | bigint {
    const kind = this.kind(slot);
    if (kind === Kind.BIG_INTEGER) return parseInteger(this.text(slot, 'latin1'), this);
    if (kind === Kind.UINT) return this.workspace.view.getBigUint64(this.valueAddress(slot), true);
    const low = this.word(slot, 2);
    const high = this.word(slot, 3);
    if (high === low >> 31) return low;
    const value = high * TWO_TO_32 + (low >>> 0);
    if (Math.abs(high) <= SAFE_HIGH_WORD || Number.isSafeInteger(value)) return value;
    return this.workspace.view.getBigInt64(this.valueAddress(slot), true);
  }

  /** The decimal digits of an INT, UINT or BIG_INTEGER. */
  integerText(slot: number): string {
    return this.kind(slot) === Kind.BIG_INTEGER ? this.text(slot, 'latin1') : String(this.integer(slot));
  }

  float(slot: number): number {
    return this.workspace.floats[this.valueAddress(slot) >> 3];
  }

  time(slot: number): Time {
    const variant = this.variant(slot);
    this.workspace.budget.charge(Cost.VALUE);
    return {
      seconds: this.workspace.view.getBigInt64(this.valueAddress(slot), true),
      nanoseconds: this.word(slot, 1),
      offset: variant === 0 ? undefined : variant >> 1,
    };
  }

  /** Address of a slot's 64-bit value. */
  valueAddress(slot: number): number {
    return this.base + (slot << SLOT_SHIFT) + 8;
  }
}
