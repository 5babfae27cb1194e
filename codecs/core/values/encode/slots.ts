// The lowest layer of `encode`: numbers, strings and containers, stored straight into the words of the tape.

import type { CodecError } from '../../base/errors.js';
import { TWO_TO_32 } from '../../base/integers.js';
import { limitExceeded } from '../../base/limits.js';
import type { LossName } from '../../base/losses.js';
import type { Context } from '../../format/context.js';
import type { TapeBuilder } from '../../tape/builder.js';
import { Feature, Flag, Kind } from '../../tape/layout.js';
import { pointerTo } from '../../tape/pointer.js';
import { memoryOf, type ValueMemory } from '../memory.js';
import type { ValueOptions } from '../option-types.js';
import { Area, BATCH_UNITS, MAX_BATCHED_LENGTH, MAX_WAITING_SLOTS } from '../wire.js';
import { SharingDetector } from './sharing.js';

/** Up to this length, copying character by character is faster than adding the string to a batch. */
const MAX_COPIED_LENGTH = 12;
/**
 * The first code units of a batch are also copied one by one, so that a small document needs no native call into Node.
 */
const UNITS_COPIED = 128;
const MAX_COPIED_KEY_LENGTH = 64;
const TEXT_BLOCK_BYTES = 8192;
const MIN_SLOTS = 256;
/** How often the open containers are checked for a cycle or for excessive sharing. */
const SLOTS_BETWEEN_CHECKS = 32768;
/** Word 2 of a container that is still open. */
const OPEN = -1;

/**
 * Each method takes the slot to fill and, if it may fill several, returns the next free slot. `tape.length` is not kept
 * current: `builderAt` updates it before a call to the builder, and `refresh` must follow such a call, because the
 * builder may move memory.
 */
export class SlotWriter {
  protected readonly memory: ValueMemory;
  protected words: Int32Array;
  protected floats: Float64Array;
  private bytes: Buffer;
  /** Index in `words` of slot 0. */
  protected origin = 0;
  /** The first slot that needs `makeRoom`. */
  protected limit = 0;
  /** The number of open containers. For each, `path` has the value that it was made from, and its slot. */
  protected depth = 0;
  private readonly path: unknown[] = [undefined, 0, undefined, 0, undefined, 0, undefined, 0];
  private readonly maxDepth: number;
  private sharingDetector: SharingDetector | undefined = undefined;
  /** The block that short strings are copied to. */
  private textAt = 0;
  private textEnd = 0;
  /** The UTF-16 length of the batch: the pending strings, which are converted to UTF-8 together. */
  private batchUnits = 0;
  /** The tail of the batch that has not been copied to the workspace yet. */
  private joined = '';
  private batchCount = 0;
  private bytesLeft: number;
  /** True if two keys of a map may have become equal. */
  protected keysMayCollide = false;

  constructor(
    protected readonly tape: TapeBuilder,
    protected readonly context: Context<ValueOptions>,
  ) {
    const { workspace } = tape;
    this.memory = memoryOf(workspace);
    this.maxDepth = tape.maxDepth - tape.depth;
    this.bytesLeft = context.limits.maxOutput;
    tape.reserve(this.memory.lastLength + MIN_SLOTS);
    this.words = workspace.words;
    this.floats = workspace.floats;
    this.bytes = workspace.bytes;
    this.origin = tape.base >> 2;
    this.limit = Math.min(tape.capacity, tape.length + SLOTS_BETWEEN_CHECKS);
  }

  /** Returns the builder, positioned to append at this slot. */
  protected builderAt(slot: number): TapeBuilder {
    if (slot >= this.limit) this.makeRoom(slot);
    this.tape.length = slot;
    return this.tape;
  }

  protected refresh(): void {
    const { workspace, base } = this.tape;
    this.words = workspace.words;
    this.floats = workspace.floats;
    this.bytes = workspace.bytes;
    this.origin = base >> 2;
  }

  protected makeRoom(slot: number): void {
    const { tape } = this;
    tape.length = slot;
    this.checkPath();
    if (slot === tape.capacity) tape.reserve(slot * 2);
    if (slot === tape.capacity) throw tape.exceeded('maxValues');
    this.limit = Math.min(tape.capacity, slot + SLOTS_BETWEEN_CHECKS);
    this.refresh();
  }

  private checkPath(): void {
    this.sharingDetector ??= new SharingDetector(this.tape, this.context);
    this.sharingDetector.check(this.path, this.depth);
  }

  lose(name: LossName, slot: number): void {
    this.context.lose(name, this.builderAt(slot), slot);
  }

  refusal(reason: string, slot: number): CodecError {
    return this.context.refusal(reason, this.builderAt(slot), slot);
  }

  /** Counts text or bytes against `maxOutput` before they are stored, because one long string can occur many times. */
  protected charge(bytes: number, slot: number): void {
    this.bytesLeft -= bytes;
    if (this.bytesLeft >= 0) return;
    this.tape.length = slot;
    this.checkPath();
    throw limitExceeded('maxOutput', this.context.limits, { pointer: pointerTo(this.tape, slot) });
  }

  protected put(slot: number, head: number, word1: number, word2: number): void {
    if (slot >= this.limit) this.makeRoom(slot);
    const { words } = this;
    const at = this.origin + (slot << 2);
    words[at] = head;
    words[at + 1] = word1;
    words[at + 2] = word2;
    words[at + 3] = word2 >> 31;
  }

  protected open(slot: number, head: number, source: unknown): void {
    this.put(slot, head, 0, OPEN);
    const { path, depth } = this;
    path[depth << 1] = source;
    path[(depth << 1) + 1] = slot;
    this.depth = depth + 1;
    if (depth >= this.maxDepth) this.refuseDepth(slot);
  }

  private refuseDepth(slot: number): never {
    this.tape.length = slot;
    this.checkPath();
    throw this.tape.exceeded('maxDepth');
  }

  protected close(slot: number, children: number, end: number): void {
    const at = this.origin + (slot << 2);
    this.words[at + 1] = children;
    this.words[at + 2] = end;
    this.depth--;
  }

  protected number(value: number, slot: number): void {
    if (slot >= this.limit) this.makeRoom(slot);
    const { words } = this;
    const at = this.origin + (slot << 2);
    const low = value | 0;
    words[at + 1] = 0;
    if (low === value && (low !== 0 || 1 / value > 0)) {
      words[at] = Kind.INT;
      words[at + 2] = low;
      words[at + 3] = low >> 31;
    } else if (value !== 0 && Number.isSafeInteger(value)) {
      words[at] = Kind.INT;
      words[at + 2] = low;
      words[at + 3] = Math.floor(value / TWO_TO_32);
    } else {
      words[at] = Kind.FLOAT;
      this.floats[(at >> 1) + 1] = value;
      if (!Number.isFinite(value)) this.tape.features |= Feature.NON_FINITE;
    }
  }

  protected string(text: string, slot: number): void {
    const { length } = text;
    if (length <= MAX_COPIED_LENGTH && this.tryCopyAscii(text, slot)) return;
    if (length > MAX_BATCHED_LENGTH) {
      this.text(text, slot, Kind.STRING);
      return;
    }
    this.put(slot, Kind.STRING, length, 0);
    this.words[((this.memory.area + Area.WAITING_SLOTS) >> 2) + this.batchCount++] = slot;
    const start = this.batchUnits;
    this.batchUnits = start + length;
    if (start + length <= UNITS_COPIED) {
      const { view } = this.tape.workspace;
      const address = this.memory.area + Area.UNITS + start * 2;
      for (let i = 0; i < length; i++) view.setUint16(address + i * 2, text.charCodeAt(i), true);
    } else {
      this.joined += text;
    }
    if (this.batchCount === MAX_WAITING_SLOTS || start + length >= BATCH_UNITS) this.storeBatch(slot);
  }

  /** A key is never batched, because the JSON Pointer of an error may need its text at any moment. */
  protected key(text: string, slot: number): void {
    if (text.length <= MAX_COPIED_KEY_LENGTH && this.tryCopyAscii(text, slot)) return;
    this.text(text, slot, Kind.STRING);
  }

  /** Stores any text immediately, without batching. */
  protected text(text: string, slot: number, kind: Kind, variant = 0): void {
    this.charge(text.length, slot);
    this.builderAt(slot).addText(text, kind, variant);
    this.refresh();
    if (text.isWellFormed()) return;
    this.keysMayCollide = true;
    this.context.lose('lone-surrogate', this.tape, slot);
  }

  private tryCopyAscii(text: string, slot: number): boolean {
    const { length } = text;
    if (this.textAt + length > this.textEnd) this.newTextBlock(slot);
    const { bytes, textAt } = this;
    for (let i = 0; i < length; i++) {
      const unit = text.charCodeAt(i);
      if (unit >= 0x80) return false;
      bytes[textAt + i] = unit;
    }
    this.textAt = textAt + length;
    this.put(slot, Kind.STRING | Flag.ASCII, length, textAt);
    return true;
  }

  private newTextBlock(slot: number): void {
    if (this.textEnd > 0) this.charge(TEXT_BLOCK_BYTES - (this.textEnd - this.textAt), slot);
    this.textAt = this.tape.workspace.allocate(TEXT_BLOCK_BYTES);
    this.textEnd = this.textAt + TEXT_BLOCK_BYTES;
    this.refresh();
  }

  /** Converts and stores the pending strings. `last` is the last slot that has been filled. */
  protected storeBatch(last: number): void {
    if (this.batchCount === 0) return;
    const { tape, memory, joined, batchUnits } = this;
    const { workspace } = tape;
    this.charge(batchUnits, last);
    const start = workspace.allocate(batchUnits * 3);
    this.refresh();
    const joinedAt = memory.area + Area.UNITS + (batchUnits - joined.length) * 2;
    if (joined !== '') this.bytes.write(joined, joinedAt, joined.length * 2, 'utf16le');
    workspace.top = memory.kernels.storeWaitingTexts(tape.base, this.batchCount, start);
    this.joined = '';
    this.batchUnits = 0;
    this.batchCount = 0;
    tape.length = last + 1;
    for (let left = this.words[(memory.area + Area.REPAIRED_COUNT) >> 2]; left > 0; left--) {
      this.context.lose('lone-surrogate', tape, this.words[(memory.area + Area.FIRST_REPAIRED) >> 2]);
    }
  }
}
