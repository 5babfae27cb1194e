// The base reader for a dialect: a format that redefines some of MessagePack's tags. Runs of ordinary leaves are read
// by the MessagePack kernel.
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input, Span } from '../../core/tape/input.js';
import { Kind } from '../../core/tape/layout.js';
import { type LeafRules, readLeaves } from './reader.js';
import { MAX_FIXCOUNT, MAX_FIXSTR, Tag } from './wire.js';

/** Returns a bit set of the tags from `first` to `last`, which must be within NIL to MAP_32. */
export function tagRange(first: Tag, last: Tag): number {
  return (2 ** (last - first + 1) - 1) << (first - Tag.NIL);
}

export const EXTENSION_TAGS = tagRange(Tag.EXT_8, Tag.EXT_32) | tagRange(Tag.FIXEXT_1, Tag.FIXEXT_16);

export abstract class DialectReader {
  /** The expected number of children of each open container. */
  private readonly expectedCounts: number[] = [];

  constructor(
    protected readonly input: Input,
    protected readonly tape: TapeBuilder,
    private readonly ownTags: number,
    private readonly rules: LeafRules = {},
  ) {}

  /** Appends one value. */
  read(): void {
    const { input, tape, expectedCounts } = this;
    do {
      input.beginValue();
      this.readNext(expectedCounts.length === 0 ? 1 : expectedCounts[expectedCounts.length - 1] - tape.siblings);
      while (expectedCounts.length > 0 && tape.siblings === expectedCounts[expectedCounts.length - 1]) {
        expectedCounts.pop();
        this.close();
      }
    } while (expectedCounts.length > 0);
  }

  /** Reads what follows one of the dialect's own tags: it appends a leaf, or opens a container. */
  protected abstract readOwn(tag: number): void;

  /** Opens a container, or appends between one and `maxLeaves` leaves. */
  protected readNext(maxLeaves: number): void {
    const { input } = this;
    const tag = input.u8();
    if (tag >= Tag.FIXMAP && tag < Tag.FIXSTR) {
      this.openCounted(tag < Tag.FIXARRAY ? Kind.MAP : Kind.ARRAY, tag & MAX_FIXCOUNT);
    } else if (tag < Tag.NIL || tag > Tag.MAP_32) {
      this.readStandard(maxLeaves);
    } else if ((this.ownTags >> (tag - Tag.NIL)) & 1) {
      this.readOwn(tag);
    } else if (tag >= Tag.ARRAY_16) {
      const count = this.unsigned(tag === Tag.ARRAY_16 || tag === Tag.MAP_16 ? 2 : 4);
      this.openCounted(tag >= Tag.MAP_16 ? Kind.MAP : Kind.ARRAY, count);
    } else {
      this.readStandard(maxLeaves);
    }
  }

  /** Goes back to the start of the current value, and reads leaves from there as MessagePack does. */
  protected readStandard(maxLeaves: number, ownTags = this.ownTags): void {
    this.input.position = this.input.valueStart;
    readLeaves(this.input, this.tape, maxLeaves, ownTags, this.rules);
  }

  /** `count` is in entries for a map, and in items for anything else. */
  protected openCounted(kind: Kind, count: number, variant = 0): void {
    const childrenEach = kind === Kind.MAP ? 2 : 1;
    // As in the kernel, a small count is not checked in advance. Reading until the input ends yields a more precise
    // error.
    if (count > MAX_FIXCOUNT) this.input.checkCount(count, childrenEach);
    this.open(kind, count * childrenEach, variant);
  }

  /** Opens a container that closes by itself once it has this many children. */
  protected open(kind: Kind, children: number, variant: number): void {
    this.tape.open(kind, variant);
    this.expectedCounts.push(children);
  }

  /** Lowers the number of children at which the innermost container closes. */
  protected expectFewer(children: number): void {
    this.expectedCounts[this.expectedCounts.length - 1] -= children;
  }

  /** Whether this reader opened `tape.parent`. */
  protected get isInContainer(): boolean {
    return this.expectedCounts.length > 0;
  }

  protected close(): void {
    this.tape.close();
  }

  /** Reads an unsigned field of 1, 2 or 4 bytes. */
  protected unsigned(width: number): number {
    if (width === 1) return this.input.u8();
    return width === 2 ? this.input.u16() : this.input.u32();
  }

  /** Skips these bytes and returns true, if they come next. */
  protected skipBytes(expected: readonly number[]): boolean {
    const { input } = this;
    const { position } = input;
    for (const byte of expected) {
      if (input.u8() === byte) continue;
      input.position = position;
      return false;
    }
    return true;
  }

  /** Reads a str, and appends nothing. `what` names it in an error. */
  protected text(what: string): Span {
    const { input } = this;
    const start = input.position;
    const tag = input.u8();
    const isFix = (tag & ~MAX_FIXSTR) === Tag.FIXSTR;
    if (!isFix && (tag < Tag.STR_8 || tag > Tag.STR_32)) throw input.malformed(`${what} is not a string`, start);
    const length = isFix ? tag & MAX_FIXSTR : this.unsigned(1 << (tag - Tag.STR_8));
    return { address: input.takeUtf8(length), length };
  }

  protected addSpan({ address, length }: Span, kind: Kind): void {
    this.tape.addLeaf(kind, address, length);
  }

  /** Reads the header of an array, and appends nothing. */
  protected arrayCount(what: string): number {
    const { input } = this;
    const tag = input.u8();
    if ((tag & ~MAX_FIXCOUNT) === Tag.FIXARRAY) return tag & MAX_FIXCOUNT;
    if (tag !== Tag.ARRAY_16 && tag !== Tag.ARRAY_32)
      throw input.malformed(`an array is missing for ${what}`, input.position - 1);
    return input.checkCount(this.unsigned(tag === Tag.ARRAY_16 ? 2 : 4));
  }

  /** Reads the payload length for one of EXTENSION_TAGS. The type byte comes next. */
  protected extensionLength(tag: number): number {
    return tag >= Tag.FIXEXT_1 ? 1 << (tag - Tag.FIXEXT_1) : this.unsigned(1 << (tag - Tag.EXT_8));
  }
}
