// The base reader for a dialect: a format that redefines some of MessagePack's tags. Runs of ordinary leaves are read
// by the MessagePack kernel. Strings must be valid UTF-8.
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { Kind } from '../../core/tape/layout.js';
import { readLeaves } from './reader.js';
import { MAX_FIXCOUNT, Tag } from './wire.js';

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
    readLeaves(this.input, this.tape, maxLeaves, ownTags);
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

  protected close(): void {
    this.tape.close();
  }

  /** Reads an unsigned field of 1, 2 or 4 bytes. */
  protected unsigned(width: number): number {
    if (width === 1) return this.input.u8();
    return width === 2 ? this.input.u16() : this.input.u32();
  }

  /** Reads the payload length for one of EXTENSION_TAGS. The type byte comes next. */
  protected extensionLength(tag: number): number {
    return tag >= Tag.FIXEXT_1 ? 1 << (tag - Tag.FIXEXT_1) : this.unsigned(1 << (tag - Tag.EXT_8));
  }
}
