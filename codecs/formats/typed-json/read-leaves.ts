// Reads the forms that represent a leaf.
import { isAscii } from 'node:buffer';
import { limitExceeded } from '../../core/base/limits.js';
import { TYPED_ARRAYS } from '../../core/base/typed-array.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import { BytesStyle, ElementType, FloatWidth, Kind, StringStyle } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import type { Form } from './form.js';
import {
  CLASS_STYLES,
  ELEMENT_TYPES,
  FLOAT_WIDTHS,
  INTEGER_STYLES,
  type MemberName,
  QUIET_NAN,
  type TagName,
} from './vocabulary.js';

export const INTEGER = /^(0|-?[1-9]\d*)$/;
const RATIONAL = /^(0|-?[1-9]\d*)\/([1-9]\d*)$/;
const FLOAT = /^-?(\d+(\.\d+)?([eE][+-]?\d+)?|Infinity)$/;
const NAN = /^NaN(?::([7f]ff(?!0{13})[\da-f]{13}))?$/;
const ETHEREUM = /^0x([\da-f]{40}|[\da-f]{64})$/i;
const MAX_ENCODING_NAME_LENGTH = 255;
const MAX_INT64_TEXT_LENGTH = 20;

/** Appends the bytes of a JSON string as another kind. */
export function addStringAs(out: TapeBuilder, json: Tape, slot: number, kind: Kind, variant = 0): void {
  out.addLeaf(kind, json.address(slot), json.byteLength(slot), variant);
}

function addMemberText(form: Form, out: TapeBuilder, name: MemberName, kind: Kind, variant = 0): void {
  addStringAs(out, form.json.tape, form.takeOfKind(name, Kind.STRING, 'a string'), kind, variant);
}

function addForeign(form: Form, out: TapeBuilder, kind: Kind, bytes: Uint8Array): void {
  const wanted = 'the name of an encoding, such as "Shift_JIS"';
  const encoding = form.has('$encoding') ? form.text('$encoding', wanted) : '';
  const isName = encoding.length <= MAX_ENCODING_NAME_LENGTH && isAscii(Buffer.from(encoding));
  if (!isName || (encoding === '' && kind === Kind.FOREIGN_STRING)) throw form.invalidMember('$encoding', wanted);
  out.addForeign(kind, out.workspace.storeBytes(bytes), bytes.length, encoding);
}

function readAscii(form: Form, out: TapeBuilder): void {
  const bytes = form.json.tape.bytes(form.takeOfKind('$ascii', Kind.STRING, 'a string'));
  if (!form.has('$encoding')) {
    // Someone may have edited in non-ASCII characters. The string then becomes UTF-8.
    addMemberText(form, out, '$ascii', Kind.STRING, isAscii(bytes) ? StringStyle.US_ASCII : StringStyle.UTF_8);
  } else if (isAscii(bytes)) {
    addForeign(form, out, Kind.FOREIGN_STRING, Buffer.from(bytes));
  } else {
    throw form.invalidMember('$ascii', 'ASCII where it has an $encoding; for other text, write a plain string');
  }
}

function readBytes(form: Form, out: TapeBuilder): void {
  const bytes = form.base64('$bytes');
  if (!form.has('$encoding')) out.addData(bytes);
  else if (form.isNull('$encoding')) out.addData(bytes, Kind.BYTES, BytesStyle.UNLABELLED);
  else addForeign(form, out, Kind.FOREIGN_STRING, bytes);
}

function integerText(json: Tape, slot: number): string | undefined {
  if (json.isInteger(slot)) return json.integerText(slot);
  return json.kind(slot) === Kind.STRING && INTEGER.test(json.text(slot)) ? json.text(slot) : undefined;
}

function readInteger(form: Form, out: TapeBuilder): void {
  const text = integerText(form.json.tape, form.take('$integer'));
  if (text === undefined) throw form.invalidMember('$integer', 'decimal digits, such as "9007199254740993"');
  out.addIntegerText(text, form.choice('$as', INTEGER_STYLES, 0));
}

function numberText(json: Tape, slot: number): string {
  if (json.kind(slot) === Kind.FLOAT) return Object.is(json.float(slot), -0) ? '-0' : String(json.float(slot));
  if (json.isInteger(slot)) return json.integerText(slot);
  return json.kind(slot) === Kind.STRING ? json.text(slot) : '';
}

/** Returns undefined if the text is not a number, or if rounding makes it overflow to infinity or underflow to zero. */
function parseFloatText(text: string, isSingle: boolean): number | undefined {
  if (!FLOAT.test(text)) return undefined;
  const value = isSingle ? Math.fround(Number(text)) : Number(text);
  const isLost = value === 0 ? /^[^eE]*[1-9]/.test(text) : !Number.isFinite(value) && !text.endsWith('Infinity');
  return isLost ? undefined : value;
}

function readFloat(form: Form, out: TapeBuilder): void {
  const text = numberText(form.json.tape, form.take('$float'));
  const width: FloatWidth = form.choice('$as', FLOAT_WIDTHS, FloatWidth.DOUBLE);
  const nan = NAN.exec(text);
  if (nan !== null) {
    out.addFloat(NaN, width);
    const bits = nan[1] === undefined ? QUIET_NAN : BigInt(`0x${nan[1]}`);
    out.workspace.view.setBigUint64(out.valueAddress(out.length - 1), bits, true);
    return;
  }
  const value = parseFloatText(text, width === FloatWidth.SINGLE);
  if (value === undefined)
    throw form.invalidMember('$float', 'a number within range, such as "1.0", or "NaN" or "Infinity"');
  out.addFloat(value, Math.fround(value) === value ? width : FloatWidth.DOUBLE);
}

/** Returns the digits of the numerator and the denominator. */
export function fractionParts(form: Form, name: MemberName, { owner }: TapeBuilder): string[] {
  const wanted = 'a fraction such as "1/3"';
  const parts = RATIONAL.exec(form.text(name, wanted))?.slice(1);
  if (parts === undefined) throw form.invalidMember(name, wanted);
  if (parts.some((part) => part.replace('-', '').length > owner.limits.maxDigits)) {
    throw limitExceeded('maxDigits', owner.limits, form.json.placeOf(form.take(name)));
  }
  return parts;
}

function elementAt(json: Tape, slot: number, type: ElementType): number | bigint | undefined {
  if (type === ElementType.FLOAT32 || type === ElementType.FLOAT64) {
    return parseFloatText(numberText(json, slot), type === ElementType.FLOAT32);
  }
  const text = integerText(json, slot);
  if (text === undefined || text.length > MAX_INT64_TEXT_LENGTH) return undefined;
  return type === ElementType.INT64 || type === ElementType.UINT64 ? BigInt(text) : Number(text);
}

function readTypedArray(form: Form, out: TapeBuilder): void {
  const { tape } = form.json;
  const type: ElementType = form.choice('$as', ELEMENT_TYPES);
  const { name, BYTES_PER_ELEMENT } = TYPED_ARRAYS[type];
  const list = form.take('$typedArray');
  if (tape.kind(list) !== Kind.ARRAY) {
    const bytes = form.base64('$typedArray', form.text('$typedArray', 'an array of numbers, or base64'));
    if (bytes.length % BYTES_PER_ELEMENT !== 0) throw form.invalidMember('$typedArray', `whole elements of a ${name}`);
    out.addData(bytes, Kind.TYPED_ARRAY, type);
    return;
  }
  const array = new TYPED_ARRAYS[type](tape.count(list));
  for (let index = 0; index < array.length; index++) {
    const element = elementAt(tape, list + 1 + index, type);
    if (element !== undefined) array[index] = element;
    if (array[index] !== element) throw form.json.fault(list + 1 + index, `a ${name} cannot hold this element`);
  }
  out.addData(new Uint8Array(array.buffer), Kind.TYPED_ARRAY, type);
}

function readSimple(form: Form, out: TapeBuilder): void {
  out.addLeaf(Kind.SIMPLE, 0, 0, form.integer('$simple', 0, 255));
}

function readEthereum(form: Form, out: TapeBuilder): void {
  const wanted = '"0x" and 40 or 64 hexadecimal digits';
  const digits = ETHEREUM.exec(form.text('$ethereum', wanted))?.[1];
  if (digits === undefined) throw form.invalidMember('$ethereum', wanted);
  out.addData(Buffer.from(digits, 'hex'), Kind.ETHEREUM);
}

function readConstant(form: Form, out: TapeBuilder): void {
  const style = form.classVariant(CLASS_STYLES);
  if (form.isNull('$constant')) out.addData(form.base64('$bytes'), Kind.CLASS, style);
  else addMemberText(form, out, '$constant', Kind.CLASS, style);
}

function readUndefined(form: Form, out: TapeBuilder): void {
  form.takeOfKind('$undefined', Kind.TRUE, 'true');
  out.addUndefined();
}

export const LEAF_READERS: Partial<Record<TagName, (form: Form, out: TapeBuilder) => void>> = {
  $symbol: (form, out) => addMemberText(form, out, '$symbol', Kind.SYMBOL),
  $symbolBytes: (form, out) => addForeign(form, out, Kind.FOREIGN_SYMBOL, form.base64('$symbolBytes')),
  $ascii: readAscii,
  $raw: (form, out) => addMemberText(form, out, '$raw', Kind.BYTES, BytesStyle.UNLABELLED),
  $bytes: readBytes,
  $integer: readInteger,
  $float: readFloat,
  $rational: (form, out) => out.addText(fractionParts(form, '$rational', out).join('/'), Kind.RATIONAL),
  $undefined: readUndefined,
  $simple: readSimple,
  $ext: (form, out) => out.addData(form.base64('$bytes'), Kind.EXTENSION, form.integer('$ext', -128, 127)),
  $typedArray: readTypedArray,
  $ethereum: readEthereum,
  $constant: readConstant,
};
