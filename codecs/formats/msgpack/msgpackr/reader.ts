import { quote } from '../../../core/base/errors.js';
import { jsRegexpVariant } from '../../../core/base/regexp.js';
import { TYPED_ARRAYS } from '../../../core/base/typed-array.js';
import type { Context } from '../../../core/format/context.js';
import { applyStringsOption } from '../../../core/format/strings.js';
import type { TapeBuilder } from '../../../core/tape/builder.js';
import type { Input, Span } from '../../../core/tape/input.js';
import { IntegerStyle, Kind } from '../../../core/tape/layout.js';
import { RecordReader } from '../../../core/tape/record-reader.js';
import { SlotMap } from '../../../core/tape/slot-map.js';
import { StringBundle } from '../../../core/tape/string-bundle.js';
import { errorClassNamed } from '../../../core/values/error-fields.js';
import { DialectReader, EXTENSION_TAGS, tagRange } from '../dialect-reader.js';
import { FIRST_RECORD_TAG, MAX_FIXINT, Tag, TIMESTAMP } from '../wire.js';
import { ELEMENT_TYPES, MsgpackrType, OPTIONAL_ERROR_FIELDS, RECORD_TAGS } from './wire.js';

/** In a document with a bundle, this tag and a length stand for a string. A negative length means it is not ASCII. */
const BUNDLED_STRING = Tag.NEVER_USED;
const OWN_TAGS = EXTENSION_TAGS | tagRange(BUNDLED_STRING, BUNDLED_STRING) | tagRange(Tag.INT_64, Tag.INT_64);
const ERROR_FIELDS = ['message', ...OPTIONAL_ERROR_FIELDS];
const ID_BYTES = 4;

class MsgpackrReader extends DialectReader {
  private readonly records: RecordReader;
  private readonly bundle: StringBundle;
  /** The slot of each value that has an id. For an array of keys, it has the complement of the shape. */
  private targets: SlotMap | undefined = undefined;
  /** The names of the fields that open errors still lack, the next one last. */
  private readonly dueFields: string[] = [];

  /** The offset of the first fixint that could also be a record. */
  private doubtfulAt: number | undefined = undefined;

  constructor(
    input: Input,
    tape: TapeBuilder,
    private readonly context: Context,
  ) {
    super(input, tape, OWN_TAGS, { firstOwnFixint: FIRST_RECORD_TAG });
    this.records = new RecordReader(input, tape, context);
    this.bundle = new StringBundle(input);
  }

  override read(): void {
    super.read();
    this.bundle.finish();
    this.records.finish();
    // The values of a record that is taken for an integer are left over.
    const isLeftOver = this.input.remaining > 0 && this.context.keptShapes === undefined;
    if (isLeftOver && this.doubtfulAt !== undefined) throw this.records.undefinedShape(this.doubtfulAt);
  }

  protected override readNext(maxLeaves: number): void {
    const { input, tape } = this;
    const isInError = this.dueFields.length > 0 && tape.kind(tape.parent) === Kind.ERROR;
    if (isInError && !this.beginErrorField()) return;
    const isField = isInError || this.records.addDueKey();
    this.readMarks(tape.length);
    const tag = input.peek();
    if (tag >= FIRST_RECORD_TAG && tag <= MAX_FIXINT) this.readRecordOrInteger(input.u8());
    else super.readNext(isField ? 1 : maxLeaves);
  }

  protected override openCounted(kind: Kind, count: number): void {
    if (kind === Kind.MAP) this.records.beginMap();
    super.openCounted(kind, count);
  }

  protected readOwn(tag: number): void {
    const { input, tape } = this;
    if (tag === Tag.INT_64) {
      tape.addInteger(input.i64(), IntegerStyle.BIGINT);
    } else if (tag !== BUNDLED_STRING) {
      const length = this.extensionLength(tag);
      this.readExtension(input.i8(), length);
    } else if (this.bundle.isOpen) {
      this.addSpan(this.bundledString(), Kind.STRING);
    } else {
      this.readStandard(1, 0);
    }
  }

  private readExtension(type: number, length: number): void {
    const { input, tape } = this;
    if (type === MsgpackrType.RECORD && (length === 1 || length === 2)) this.defineRecord(length === 2);
    else if (type === MsgpackrType.POINTER && length === ID_BYTES) this.readPointer();
    else if (type === MsgpackrType.BIGINT && length > 0) this.readBigInt(length);
    else if (type === MsgpackrType.TYPED_ARRAY && length > 0) this.readTypedArray(length - 1);
    else if (length !== 1) this.readStandard(1, 0);
    else {
      input.u8();
      if (type === MsgpackrType.UNDEFINED) tape.addUndefined();
      else if (type === MsgpackrType.SET) this.openCounted(Kind.SET, this.arrayCount('a Set'));
      else if (type === MsgpackrType.REGEXP) this.readRegexp();
      else if (type === MsgpackrType.ERROR) this.openError();
      else if (type === TIMESTAMP) tape.addDate(Number.NaN);
      else this.readStandard(1, 0);
    }
  }

  /** Reads the ids and the headers of bundles that precede a value. An id will stand for `target`. */
  private readMarks(target: number | undefined): void {
    const { input } = this;
    for (input.beginValue(); input.peek() >= Tag.EXT_8 && input.peek() <= Tag.FIXEXT_4; input.beginValue()) {
      const tag = input.u8();
      const length = tag <= Tag.EXT_32 || tag === Tag.FIXEXT_4 ? this.extensionLength(tag) : 0;
      const type = length < ID_BYTES ? undefined : input.i8();
      if (type === MsgpackrType.BUNDLE) {
        const start = input.position + input.u32();
        input.take(length - ID_BYTES);
        this.bundle.open(start, () => this.text('a bundle'));
      } else if (type === MsgpackrType.ID && length === ID_BYTES && target !== undefined) {
        this.setTarget(this.id(), target);
      } else {
        input.position = input.valueStart;
        return;
      }
    }
  }

  private id(): number {
    const id = this.input.i32();
    if (id < 0 || id === 2 ** 31 - 1) throw this.input.malformed('the id of a value is out of range');
    return id;
  }

  private setTarget(id: number, target: number): void {
    this.targets ??= new SlotMap();
    this.targets.set(id, target);
  }

  private readPointer(): void {
    const id = this.id();
    const slot = this.targets?.get(id) ?? -1;
    if (slot < 0 || slot >= this.tape.length)
      throw this.input.malformed(`no value before the pointer has the id ${id}`);
    this.tape.addReference(slot);
  }

  /** The id of a shape in `RecordReader`: the tag's six bits, and above them 1 more than any second byte. */
  private recordId(tag: number, hasSecondByte: boolean): number {
    return (tag % RECORD_TAGS) + (hasSecondByte ? (this.input.u8() + 1) * RECORD_TAGS : 0);
  }

  /** A writer with many shapes gives the upper half of the tags a second byte. It defines the byte 0 first. */
  private readRecordOrInteger(tag: number): void {
    const { input, records } = this;
    const short = records.shapeOf(this.recordId(tag, false));
    const hasSecondByte = short === undefined && records.shapeOf((tag % RECORD_TAGS) + RECORD_TAGS) !== undefined;
    const shape = hasSecondByte ? records.shapeOf(this.recordId(tag, true)) : short;
    if (shape !== undefined) this.openRecord(shape);
    else if (hasSecondByte) throw records.undefinedShape();
    else {
      this.doubtfulAt ??= input.valueStart;
      this.tape.addInteger(tag);
    }
  }

  private defineRecord(hasSecondByte: boolean): void {
    const { input } = this;
    const { valueStart } = input;
    const id = this.recordId(input.u8(), hasSecondByte);
    const shape = this.readKeys();
    this.records.define(id, shape);
    input.valueStart = valueStart;
    this.openRecord(shape);
  }

  /** In a structured clone, the keys of a shape that is defined again are a pointer like any other repeated array. */
  private readKeys(): number {
    const { input } = this;
    if (this.skipBytes([Tag.FIXEXT_4, MsgpackrType.POINTER])) {
      const target = this.targets?.get(this.id()) ?? 0;
      if (target >= 0) throw input.malformed('a pointer does not lead to the keys of a record');
      return ~target;
    }
    const id = this.skipBytes([Tag.FIXEXT_4, MsgpackrType.ID]) ? this.id() : undefined;
    const shape = this.records.newShape(this.arrayCount('the keys of a record'), () => this.string('a key'));
    if (id !== undefined) this.setTarget(id, ~shape);
    return shape;
  }

  private openRecord(shape: number): void {
    const count = this.input.checkCount(this.records.keyCount(shape));
    this.records.begin(shape);
    this.open(Kind.MAP, count * 2, 0);
  }

  private string(what: string): Span {
    this.readMarks(undefined);
    return this.bundle.isOpen && this.skipBytes([BUNDLED_STRING]) ? this.bundledString() : this.text(what);
  }

  private bundledString(): Span {
    const { input } = this;
    const tag = input.u8();
    let units: number;
    if (tag === Tag.UINT_8 || tag === Tag.UINT_16) units = this.unsigned(1 << (tag - Tag.UINT_8));
    else if (tag === Tag.INT_8 || tag === Tag.INT_16) units = tag === Tag.INT_8 ? input.i8() : input.i16();
    else if (tag <= MAX_FIXINT || tag >= Tag.NEGATIVE_FIXINT) units = (tag << 24) >> 24;
    else throw input.malformed('the length of a bundled string is not a small integer');
    return this.bundle.take(units > 0, Math.abs(units));
  }

  private readBigInt(length: number): void {
    const address = this.input.take(length);
    const magnitude = this.tape.magnitudeOf(this.tape.workspace.bytes.subarray(address, address + length));
    this.tape.addInteger(BigInt.asIntN(length * 8, magnitude), IntegerStyle.BIGINT);
  }

  private readTypedArray(length: number): void {
    const { input, tape } = this;
    const type = ELEMENT_TYPES.get(input.u8());
    if (type === undefined) throw input.malformed('a typed array has an unknown class');
    if (type === 'bytes') tape.addLeaf(Kind.BYTES, input.take(length), length);
    else if (length % TYPED_ARRAYS[type].BYTES_PER_ELEMENT === 0)
      tape.addLeaf(Kind.TYPED_ARRAY, input.take(length), length, type);
    else throw input.malformed('a typed array ends inside an element');
  }

  private readRegexp(): void {
    const { input } = this;
    const { valueStart } = input;
    if (this.arrayCount('a RegExp') !== 2) throw input.malformed('a RegExp is not a source and flags');
    const source = this.string('the source of a RegExp');
    const flags = input.shortText(this.string('the flags field of a RegExp'));
    const variant = jsRegexpVariant(flags);
    input.valueStart = valueStart;
    if (variant === undefined) throw input.malformed(`a RegExp has the invalid flags ${quote(flags)}`);
    this.open(Kind.REGEXP, 1, variant);
    this.addSpan(source, Kind.STRING);
  }

  private openError(): void {
    const { input } = this;
    const { valueStart } = input;
    const fields = this.arrayCount('an Error') - 1;
    if (fields < 1 || fields > ERROR_FIELDS.length) throw input.malformed('an Error does not have 2 to 4 parts');
    const name = this.string('the name of an Error');
    input.valueStart = valueStart;
    this.open(Kind.ERROR, 1 + fields * 2, errorClassNamed(input.shortText(name)));
    this.addSpan(name, Kind.SYMBOL);
    this.dueFields.push(...ERROR_FIELDS.slice(0, fields).reverse());
  }

  /** Appends the next field's name. Returns false for the undefined that stands for no cause. */
  private beginErrorField(): boolean {
    const name = this.dueFields.pop() as string;
    if (name !== 'cause' || !this.skipBytes([Tag.FIXEXT_1, MsgpackrType.UNDEFINED])) {
      this.tape.addText(name, Kind.SYMBOL);
      return true;
    }
    this.input.u8();
    this.expectFewer(2);
    return false;
  }
}

export function read(input: Input, tape: TapeBuilder, context: Context): void {
  const root = tape.length;
  new MsgpackrReader(input, tape, context).read();
  applyStringsOption(tape, root, context);
}
