import { Cost } from '../../core/base/budget.js';
import { asBuffer } from '../../core/base/bytes.js';
import { hexByte } from '../../core/base/errors.js';
import { TWO_TO_32 } from '../../core/base/integers.js';
import { radixCost } from '../../core/base/long-integers.js';
import { TYPED_ARRAYS } from '../../core/base/typed-array.js';
import type { Context } from '../../core/format/context.js';
import { applyStringsOption } from '../../core/format/strings.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { Feature, FloatWidth, Kind, MapStyle, Spelling } from '../../core/tape/layout.js';
import type { Output } from '../../core/tape/output.js';
import { fromHalf } from './half.js';
import { Lookahead } from './heads.js';
import { readScalar, SCALAR_STEPS, SCALAR_TAGS, type Scalar, writeScalar } from './scalars.js';
import { StringTable } from './string-table.js';
import { FIRST_TWO_BYTE_SIMPLE, INFO_MASK, Info, MAJOR_MASK, Major, Special, Tag, TYPED_ARRAY_TAGS } from './wire.js';
import { writeFloat } from './writer.js';

/** The child count that marks an indefinite-length container. No real input has that many children. */
const UNTIL_BREAK = 2 ** 31 - 1;
const SAFE_HIGH_WORD = 2 ** 21 - 1;

function isLeafHead(initial: number): boolean {
  return initial < Major.ARRAY || initial >= Major.SIMPLE;
}

export class Reader {
  private readonly outerDepth: number;
  /** Finding spellings takes extra work, which is done only if the target keeps them. */
  private readonly keepsSpellings: boolean;
  /** The slot of each value that tag 28 has marked. A dialect may mark something that has no slot, with a negative number. */
  protected readonly shareable: number[] = [];
  private strings: StringTable | undefined = undefined;
  private lookahead: Lookahead | undefined = undefined;

  constructor(
    protected readonly input: Input,
    protected readonly tape: TapeBuilder,
    protected readonly context: Context,
  ) {
    context.budget.charge(2 * Cost.VALUE);
    this.outerDepth = tape.depth;
    this.keepsSpellings = context.target === undefined || (context.target.features & Feature.SPELLING) !== 0;
  }

  read(): void {
    const { tape, outerDepth } = this;
    const root = tape.length;
    do this.next();
    while (tape.closeFilled(outerDepth) > outerDepth);
    applyStringsOption(tape, root, this.context);
  }

  /** Appends a leaf, or opens or ends a container. */
  protected next(): void {
    const { input } = this;
    input.beginValue();
    const initial = input.u8();
    if (initial === Special.BREAK) this.endIndefinite();
    else if ((initial & MAJOR_MASK) === Major.TAG) this.tagged(initial);
    else this.item(initial);
  }

  /** Reads any data item other than a tag. */
  protected item(initial: number): void {
    const { tape } = this;
    switch (initial & MAJOR_MASK) {
      case Major.TEXT:
        this.string(initial, Kind.STRING);
        break;
      case Major.UNSIGNED:
        tape.addInteger(this.argument(initial));
        break;
      case Major.NEGATIVE: {
        const argument = this.argument(initial);
        tape.addInteger(typeof argument === 'number' ? -1 - argument : ~argument);
        break;
      }
      case Major.ARRAY:
        tape.open(Kind.ARRAY, 0, this.children(initial, 1));
        break;
      case Major.MAP:
        tape.open(Kind.MAP, MapStyle.PLAIN, this.children(initial, 2));
        break;
      case Major.BYTES:
        this.string(initial, Kind.BYTES);
        break;
      default:
        this.special(initial);
    }
  }

  /** Reads the argument of a head. Returns a number if it is well within the safe integers, and otherwise a bigint. */
  protected argument(initial: number): number | bigint {
    const { input } = this;
    const info = initial & INFO_MASK;
    if (info < Info.ONE_BYTE) return info;
    if (info === Info.ONE_BYTE) return input.u8();
    if (info === Info.TWO_BYTES) return input.u16();
    if (info === Info.FOUR_BYTES) return input.u32();
    if (info !== Info.EIGHT_BYTES) throw this.invalidHead(initial);
    const high = input.u32();
    const low = input.u32();
    return high < SAFE_HIGH_WORD ? high * TWO_TO_32 + low : (BigInt(high) << 32n) | BigInt(low);
  }

  private children(initial: number, perEntry: number): number {
    if ((initial & INFO_MASK) === Info.INDEFINITE) return UNTIL_BREAK;
    return this.input.checkCount(Number(this.argument(initial)), perEntry) * perEntry;
  }

  private endIndefinite(): void {
    const { input, tape } = this;
    if (tape.depth === this.outerDepth || ~tape.word(tape.parent, 2) !== UNTIL_BREAK) throw this.strayBreak();
    if (tape.kind(tape.parent) === Kind.MAP && tape.siblings % 2 === 1) {
      throw input.malformed('a map ends after a key, without its value');
    }
    tape.close();
  }

  private string(initial: number, kind: Kind): void {
    const { input, tape } = this;
    if ((initial & INFO_MASK) !== Info.INDEFINITE) {
      const length = Number(this.argument(initial));
      this.strings?.add(initial & MAJOR_MASK, input.position, length);
      tape.push(kind, length, kind === Kind.STRING ? input.takeUtf8(length) : input.take(length), 0);
      if (kind === Kind.BYTES) tape.features |= Feature.BYTES;
      return;
    }
    // The chunks are joined in place, overwriting their heads in the workspace's copy of the input.
    const start = input.base + input.position;
    let end = start;
    for (let head = input.u8(); head !== Special.BREAK; head = input.u8()) {
      if ((head & MAJOR_MASK) !== (initial & MAJOR_MASK) || head === initial) {
        throw input.malformed('a chunk of a string is not a definite string of the same type', input.position - 1);
      }
      const length = Number(this.argument(head));
      const address = kind === Kind.STRING ? input.takeUtf8(length) : input.take(length);
      if (length > 0) input.workspace.bytes.copyWithin(end, address, address + length);
      end += length;
    }
    tape.addLeaf(kind, start, end - start);
  }

  private special(initial: number): void {
    const { input, tape } = this;
    const start = input.position - 1;
    switch (initial) {
      case Special.DOUBLE:
        this.float(input.f64(), FloatWidth.DOUBLE, start);
        break;
      case Special.SINGLE:
        this.float(input.f32(), FloatWidth.SINGLE, start);
        break;
      case Special.HALF:
        this.float(fromHalf(input.u16()), FloatWidth.HALF, start);
        break;
      case Special.FALSE:
      case Special.TRUE:
        tape.addBoolean(initial === Special.TRUE);
        break;
      case Special.NULL:
        tape.addNull();
        break;
      case Special.UNDEFINED:
        tape.addUndefined();
        break;
      case Special.BREAK:
        throw this.strayBreak();
      default: {
        const value = Number(this.argument(initial));
        if (initial === Special.SIMPLE_BYTE && value < FIRST_TWO_BYTE_SIMPLE) {
          throw input.malformed(`the simple value ${value} is written in two bytes`);
        }
        tape.addLeaf(Kind.SIMPLE, 0, 0, value);
      }
    }
  }

  private float(value: number, width: FloatWidth, start: number): void {
    if (Number.isNaN(value)) this.nan(width, start);
    else this.tape.addFloat(value, width);
  }

  private nan(width: FloatWidth, start: number): void {
    const { input, tape } = this;
    // A NaN with a sign or a payload keeps its original bytes as a spelling.
    const isInSpelling = tape.depth > this.outerDepth && tape.kind(tape.parent) === Kind.SPELLED;
    const spelled = !isInSpelling && this.openIfSpelled(start, (output) => writeFloat(output, NaN, width));
    tape.addFloat(NaN, width);
    if (spelled) this.closeSpelled(start, input.position);
  }

  private tagged(first: number): void {
    const { input, tape } = this;
    const marksBefore = this.shareable.length;
    let start = input.position - 1;
    let tag = this.argument(first);
    // These tags open no container, so `maxDepth` would not bound a run of them. Hence the loop.
    while (this.skipsTag(tag)) {
      this.context.budget.charge(Cost.VALUE);
      const previous = start;
      start = input.position;
      const initial = input.u8();
      if ((initial & MAJOR_MASK) !== Major.TAG) {
        // A shared leaf gets a spelling, because lowering would otherwise replace references to a string or number with
        // copies.
        if (tag === Tag.SHAREABLE && isLeafHead(initial)) this.spelledByTag(initial, previous, start);
        else this.item(initial);
        return;
      }
      tag = this.argument(initial);
    }
    if (tag === Tag.SHARED_REFERENCE) {
      this.reference(marksBefore);
    } else if (tag === Tag.STRING_REFERENCE && this.strings?.isOpen()) {
      this.stringReference(this.strings);
    } else if (typeof tag === 'bigint' || !this.tryReadKnownTag(tag, start, this.shareable.length > marksBefore)) {
      tape.open(Kind.TAG, 0, 2);
      tape.addInteger(tag);
    }
  }

  /** Acts on a tag that does not change the value after it. Returns false for any other. */
  protected skipsTag(tag: number | bigint): boolean {
    if (tag === Tag.SHAREABLE) {
      this.markShareable();
    } else if (tag === Tag.STRING_NAMESPACE) {
      this.strings ??= new StringTable(this.tape);
      this.strings.open();
    } else {
      return tag === Tag.SELF_DESCRIBED;
    }
    return true;
  }

  protected markShareable(target = this.tape.length): void {
    if (this.shareable.push(target) > this.context.limits.maxValues) throw this.tape.exceeded('maxValues');
  }

  private stringReference(strings: StringTable): void {
    const { input } = this;
    const initial = input.u8();
    if ((initial & MAJOR_MASK) !== Major.UNSIGNED) throw input.malformed('a string reference is not a number');
    const index = this.argument(initial);
    const listed = strings.get(Number(index));
    if (listed === undefined) throw input.malformed(`there is no string ${index} before the reference to it`);
    this.context.chargeCopy(listed.length);
    this.tape.addLeaf(
      listed.major === Major.TEXT ? Kind.STRING : Kind.BYTES,
      input.base + listed.offset,
      listed.length,
    );
  }

  /** Reads a leaf, and keeps only the tag before it as its spelling. */
  private spelledByTag(initial: number, tagStart: number, tagEnd: number): void {
    if (this.keepsSpellings) this.tape.open(Kind.SPELLED, Spelling.CBOR);
    this.item(initial);
    if (this.keepsSpellings) this.closeSpelled(tagStart, tagEnd);
  }

  private reference(marksBefore: number): void {
    const { input } = this;
    const initial = input.u8();
    if ((initial & MAJOR_MASK) !== Major.UNSIGNED) throw input.malformed('a shared reference is not a number');
    const index = this.argument(initial);
    if (index >= marksBefore || this.shareable[Number(index)] < 0)
      throw input.malformed(`there is no shared value ${index} before the reference to it`);
    this.tape.addReference(this.shareable[Number(index)]);
  }

  /** Reads the content of a tag that maps to a kind of the tape. For any other tag, reads nothing and returns false. */
  protected tryReadKnownTag(tag: number, start: number, isShared: boolean): boolean {
    const { input } = this;
    const major = input.peek() & MAJOR_MASK;
    if (tag === Tag.SET) return this.set();
    if (tag === Tag.KEYED_MAP && major === Major.MAP) {
      this.keyedMap(start);
      return true;
    }
    if (tag === Tag.UINT8_ARRAY && major === Major.BYTES) {
      this.spelledByTag(input.u8(), start, input.position - 1);
      return true;
    }
    const type = TYPED_ARRAY_TAGS.indexOf(tag);
    if (type < 0 && !SCALAR_TAGS.includes(tag)) return false;
    const ahead = this.startLookahead();
    const listed = ahead.strings?.size ?? 0;
    if (type >= 0 ? this.typedArray(type, ahead) : this.tryScalar(tag, ahead, start, isShared)) return true;
    // The content will be read again.
    if (ahead.strings !== undefined) ahead.strings.size = listed;
    return false;
  }

  private tryScalar(tag: number, ahead: Lookahead, start: number, isShared: boolean): boolean {
    this.context.budget.charge(SCALAR_STEPS);
    const scalar = readScalar(tag, ahead, this.checkDigits);
    if (scalar === undefined) return false;
    this.input.position = ahead.position;
    this.scalar(scalar, start, isShared);
    return true;
  }

  /**
   * The writer omits the map's tag if the first key is an integer. To preserve the tag, it is kept as that key's
   * spelling.
   */
  private keyedMap(tagStart: number): void {
    const { input } = this;
    const tagEnd = input.position;
    const children = this.children(input.u8(), 2);
    this.tape.open(Kind.MAP, MapStyle.KEYED, children);
    if (children === 0 || input.peek() >= Major.BYTES) return;
    input.beginValue();
    this.spelledByTag(input.u8(), tagStart, tagEnd);
  }

  private set(): boolean {
    const { input, tape } = this;
    // Some writers mark every array as shareable, including the array inside a set.
    const ahead = this.startLookahead();
    const mark = ahead.head(Major.TAG);
    if ((mark !== undefined && mark !== BigInt(Tag.SHAREABLE)) || ahead.position === input.end) return false;
    if ((input.bytes[ahead.position] & MAJOR_MASK) !== Major.ARRAY) return false;
    if (mark !== undefined) this.markShareable();
    input.position = ahead.position;
    tape.open(Kind.SET, 0, this.children(input.u8(), 1));
    return true;
  }

  private typedArray(type: number, ahead: Lookahead): boolean {
    const { input } = this;
    const bytes = ahead.definite(Major.BYTES);
    if (bytes === undefined || bytes.length % TYPED_ARRAYS[type].BYTES_PER_ELEMENT !== 0) return false;
    input.position = ahead.position;
    if (ahead.strings !== undefined) this.context.chargeCopy(bytes.length);
    this.tape.addLeaf(Kind.TYPED_ARRAY, input.base + bytes.byteOffset - ahead.bytes.byteOffset, bytes.length, type);
    return true;
  }

  private scalar(scalar: Scalar, start: number, isShared: boolean): void {
    const { input, tape, context } = this;
    const spelled = this.openIfSpelled(start, isShared ? undefined : (to) => writeScalar(to, scalar, this.checkDigits));
    if (scalar.kind === Kind.TIME) {
      if (scalar.rounded && !spelled) context.lose('time-precision', tape, tape.length);
      tape.addTime(scalar.time);
    } else if (scalar.kind === Kind.BIG_INTEGER) {
      tape.addIntegerText(scalar.text);
    } else {
      tape.addText(scalar.text, scalar.kind);
    }
    if (spelled) this.closeSpelled(start, input.position);
  }

  /**
   * Opens a SPELLED node, unless `write` (the writer's default encoding) produces exactly the bytes read since `start`.
   */
  private openIfSpelled(start: number, write: ((output: Output) => void) | undefined): boolean {
    const { input } = this;
    // Bytes that may contain string references cannot be written elsewhere.
    if (!this.keepsSpellings || this.strings?.isOpen()) return false;
    if (write !== undefined) {
      this.context.budget.charge(SCALAR_STEPS);
      const { top } = input.workspace;
      const scratch = this.context.newOutput();
      write(scratch);
      const isSame = scratch.written().compare(input.bytes, start, input.position) === 0;
      input.workspace.top = top;
      if (isSame) return false;
    }
    this.tape.open(Kind.SPELLED, Spelling.CBOR);
    return true;
  }

  private closeSpelled(start: number, end: number): void {
    this.tape.addLeaf(Kind.BYTES, this.input.base + start, end - start);
    this.tape.close();
  }

  private startLookahead(): Lookahead {
    const { bytes, position, end } = this.input;
    this.lookahead ??= new Lookahead(asBuffer(bytes), position, end, this.context.budget);
    this.lookahead.position = position;
    this.lookahead.strings = this.strings?.isOpen() ? this.strings : undefined;
    return this.lookahead;
  }

  private readonly checkDigits = (digits: number): void => {
    if (digits > this.context.limits.maxDigits) throw this.tape.exceeded('maxDigits');
    this.context.budget.charge(radixCost(digits));
  };

  private invalidHead(initial: number): Error {
    return this.input.malformed(`no item begins with the byte ${hexByte(initial)}`, this.input.position - 1);
  }

  private strayBreak(): Error {
    return this.input.malformed('a break stands where a value is due', this.input.position - 1);
  }
}

export function read(input: Input, tape: TapeBuilder, context: Context): void {
  new Reader(input, tape, context).read();
}
