import { quote } from '../../../core/base/errors.js';
import { jsRegexpVariant } from '../../../core/base/regexp.js';
import type { Context } from '../../../core/format/context.js';
import type { TapeBuilder } from '../../../core/tape/builder.js';
import type { Input, Span } from '../../../core/tape/input.js';
import { IntegerStyle, Kind } from '../../../core/tape/layout.js';
import { RecordReader } from '../../../core/tape/record-reader.js';
import { StringBundle } from '../../../core/tape/string-bundle.js';
import { errorClassNamed } from '../../../core/values/error-fields.js';
import { Reader } from '../reader.js';
import { Info, MAJOR_MASK, Major, Tag } from '../wire.js';
import { CborXTag, REGEXP_NAME, SIMPLE_REFERENCES } from './wire.js';

class CborXReader extends Reader {
  private readonly records = new RecordReader(this.input, this.tape, this.context);
  private readonly bundle = new StringBundle(this.input);
  /** The packed strings. They are stored as the keys of a shape are. */
  private packed: number | undefined = undefined;

  override read(): void {
    super.read();
    this.bundle.finish();
    this.records.finish();
  }

  protected override next(): void {
    this.input.beginValue();
    this.records.addDueKey();
    super.next();
  }

  protected override item(initial: number): void {
    const { input, tape } = this;
    if ((initial & MAJOR_MASK) === Major.MAP) this.records.beginMap();
    // cbor-x writes 64 bits for a BigInt, and for nothing else.
    if (initial === (Major.UNSIGNED | Info.EIGHT_BYTES)) tape.addInteger(input.u64(), IntegerStyle.BIGINT);
    else if (initial === (Major.NEGATIVE | Info.EIGHT_BYTES)) tape.addInteger(~input.u64(), IntegerStyle.BIGINT);
    else if (this.isSimpleReference(initial)) this.addCopy(this.packedString(initial - Major.SIMPLE));
    else super.item(initial);
  }

  protected override skipsTag(tag: number | bigint): boolean {
    if (tag === CborXTag.BUNDLE) this.openBundle();
    else if (tag === CborXTag.PACKED_TABLE) this.readPackedTable();
    else if (tag === CborXTag.RECORD_DEFINITIONS) this.readDefinitions();
    else return super.skipsTag(tag);
    return true;
  }

  protected override tryReadKnownTag(tag: number, start: number, isShared: boolean): boolean {
    const { input } = this;
    const text = this.taggedString(tag);
    if (text !== undefined) {
      this.addCopy(text);
    } else if (tag >= CborXTag.FIRST_RECORD && tag <= CborXTag.LAST_RECORD) {
      const shape = this.records.shapeOf(tag - CborXTag.FIRST_RECORD);
      if (shape === undefined) throw this.records.undefinedShape();
      this.openRecord(shape, this.arrayCount(0));
    } else if (tag === CborXTag.INLINE_RECORD || tag === CborXTag.OLD_INLINE_RECORD) {
      const values = this.arrayCount(2);
      this.openRecord(this.define(this.unsigned()), values);
    } else if (tag === CborXTag.CONSTRUCTED && input.peek() === (Major.ARRAY | 2)) {
      this.readError();
    } else if (tag === CborXTag.CONSTRUCTED && input.peek() === (Major.ARRAY | 3)) {
      this.readRegexp();
    } else {
      return super.tryReadKnownTag(tag, start, isShared);
    }
    return true;
  }

  private addCopy({ address, length }: Span): void {
    this.context.chargeCopy(length);
    this.tape.push(Kind.STRING, length, address, 0);
  }

  /** Reads the head of an item of this major type, and returns its argument. */
  private expect(major: Major, what: string): number {
    const initial = this.input.u8();
    if ((initial & MAJOR_MASK) !== major)
      throw this.input.malformed(`an extension of cbor-x lacks ${what}`, this.input.position - 1);
    return Number(this.argument(initial));
  }

  private unsigned(): number {
    return this.expect(Major.UNSIGNED, 'a number');
  }

  /** Reads the head of an array with at least `fixed` items, and returns how many more it has. */
  private arrayCount(fixed: number): number {
    const count = this.input.checkCount(this.expect(Major.ARRAY, 'an array'));
    if (count < fixed) throw this.input.malformed('an array in an extension of cbor-x is too short');
    return count - fixed;
  }

  private plainString(): Span {
    const length = this.expect(Major.TEXT, 'a string');
    return { address: this.input.takeUtf8(length), length };
  }

  /** Reads a string in any of its forms, and appends nothing. */
  private text(): Span {
    const { input } = this;
    if (this.skipTag(CborXTag.BUNDLE)) this.openBundle();
    if (this.isSimpleReference(input.peek())) return this.packedString(input.u8() - Major.SIMPLE);
    if ((input.peek() & MAJOR_MASK) !== Major.TAG || input.remaining === 0) return this.plainString();
    const text = this.taggedString(this.expect(Major.TAG, 'a string'));
    if (text === undefined) throw input.malformed('an extension of cbor-x lacks a string');
    return text;
  }

  private skipTag(tag: number): boolean {
    const { input } = this;
    const { position } = input;
    const initial = input.u8();
    if ((initial & MAJOR_MASK) === Major.TAG && this.argument(initial) === tag) return true;
    input.position = position;
    return false;
  }

  /** Reads the content of a tag that stands for a string. For any other tag, it reads nothing. */
  private taggedString(tag: number): Span | undefined {
    if ((tag === CborXTag.BUNDLED_ASCII || tag === CborXTag.BUNDLED_TEXT) && this.bundle.isOpen)
      return this.bundle.take(tag === CborXTag.BUNDLED_ASCII, this.unsigned());
    if (tag !== CborXTag.PACKED_REFERENCE || this.packed === undefined) return undefined;
    const isNegative = (this.input.peek() & MAJOR_MASK) === Major.NEGATIVE;
    const argument = this.expect(isNegative ? Major.NEGATIVE : Major.UNSIGNED, 'a number');
    return this.packedString(SIMPLE_REFERENCES + 2 * argument + (isNegative ? 1 : 0));
  }

  private isSimpleReference(initial: number): boolean {
    return initial >= Major.SIMPLE && initial < Major.SIMPLE + SIMPLE_REFERENCES && this.packed !== undefined;
  }

  private packedString(index: number): Span {
    const packed = this.packed as number;
    if (index >= this.records.keyCount(packed)) throw this.input.malformed(`there is no packed string ${index}`);
    return this.records.keyAt(packed, index);
  }

  /** cbor-x packs only strings, and leaves the tables of prefixes and suffixes empty. */
  private readPackedTable(): void {
    const hasFourItems = this.arrayCount(4) === 0;
    const strings = this.records.newShape(this.arrayCount(0), () => this.text());
    if (!hasFourItems || this.packed !== undefined || this.arrayCount(0) + this.arrayCount(0) > 0)
      throw this.input.malformed('a packed table is nested, or has prefixes or suffixes');
    this.packed = strings;
  }

  private openBundle(): void {
    const { input } = this;
    const earlier = this.arrayCount(2);
    const start = input.position + this.unsigned();
    for (let left = earlier; left > 0; left--) input.take(this.expect(Major.TEXT, 'a string'));
    this.bundle.open(start, () => this.plainString());
  }

  private readDefinitions(): void {
    const count = this.arrayCount(2);
    const first = this.unsigned();
    for (let index = 0; index < count; index++) this.define(first + index);
  }

  private define(tag: number): number {
    if (tag < CborXTag.FIRST_RECORD || tag > CborXTag.LAST_RECORD)
      throw this.input.malformed(`${tag} is not the tag of a record`);
    const shape = this.readKeys();
    this.records.define(tag - CborXTag.FIRST_RECORD, shape);
    return shape;
  }

  /** In a structured clone, the keys of a shape that is defined again are shared like any other repeated array. */
  private readKeys(): number {
    if (this.skipTag(Tag.SHARED_REFERENCE)) {
      const target = this.shareable[this.unsigned()] ?? 0;
      if (target >= 0) throw this.input.malformed('a shared reference does not lead to the keys of a record');
      return ~target;
    }
    const isShared = this.skipTag(Tag.SHAREABLE);
    const shape = this.records.newShape(this.arrayCount(0), () => this.text());
    if (isShared) this.markShareable(~shape);
    return shape;
  }

  private openRecord(shape: number, values: number): void {
    if (values > this.records.keyCount(shape)) throw this.input.malformed('a record has more values than keys');
    this.records.begin(shape);
    this.tape.open(Kind.MAP, 0, values * 2);
  }

  private readError(): void {
    const { input, tape } = this;
    input.u8();
    const [name, message] = [this.text(), this.text()];
    tape.open(Kind.ERROR, errorClassNamed(input.shortText(name)), 3);
    this.context.chargeCopy(name.length);
    tape.addLeaf(Kind.SYMBOL, name.address, name.length);
    tape.addText('message', Kind.SYMBOL);
    this.addCopy(message);
  }

  private readRegexp(): void {
    const { input } = this;
    input.u8();
    if (input.shortText(this.text()) !== REGEXP_NAME) throw input.malformed('tag 27 is neither an Error nor a RegExp');
    const [source, flags] = [this.text(), input.shortText(this.text())];
    const variant = jsRegexpVariant(flags);
    if (variant === undefined) throw input.malformed(`a RegExp has the invalid flags ${quote(flags)}`);
    this.tape.open(Kind.REGEXP, variant, 1);
    this.addCopy(source);
  }
}

export function read(input: Input, tape: TapeBuilder, context: Context): void {
  new CborXReader(input, tape, context).read();
}
