// Writes the members that represent a leaf which JSON lacks.
import { floatText } from '../../core/base/float-text.js';
import { formatTime } from '../../core/base/time.js';
import { typedArrayFrom } from '../../core/base/typed-array.js';
import { BytesStyle, FloatWidth, KIND_MASK, Kind } from '../../core/tape/layout.js';
import type { Tape } from '../../core/tape/tape.js';
import { flaggedHead, type JsonBuilder, LINK_FLAGS, TEXT_TAGS } from './json-builder.js';
import { CLASS_STYLES, ELEMENT_TYPES, FLOAT_WIDTHS, INTEGER_STYLES, QUIET_NAN } from './vocabulary.js';

const MAX_FLOAT32_DIGITS = 9;
const TAB = 0x09;
const LINE_FEED = 0x0a;
const RETURN = 0x0d;
const SPACE = 0x20;
const DELETE = 0x7f;

/**
 * Whether plain JSON can represent this leaf, ignoring its flags, in a way that survives JavaScript and jq unchanged.
 */
export function isPlainLeaf(source: Tape, slot: number): boolean {
  const head = flaggedHead(source, slot) & ~LINK_FLAGS;
  if (head === Kind.STRING || head === Kind.NULL || head === Kind.FALSE || head === Kind.TRUE) return true;
  if (head === Kind.INT) return typeof source.integer(slot) === 'number';
  return head === Kind.FLOAT && Number.isFinite(source.float(slot)) && !Number.isInteger(source.float(slot));
}

function isReadable(byte: number): boolean {
  return byte >= SPACE ? byte !== DELETE : byte === TAB || byte === LINE_FEED || byte === RETURN;
}

/** Whether bytes are better shown as text than as base64. */
export function looksLikeText(source: Tape, slot: number): boolean {
  return source.workspace.isUtf8(source.address(slot), source.byteLength(slot)) && source.bytes(slot).every(isReadable);
}

function typedFloatText(source: Tape, slot: number): string {
  let value = source.float(slot);
  if (Number.isNaN(value)) {
    const bits = source.workspace.view.getBigUint64(source.valueAddress(slot), true);
    return bits === QUIET_NAN ? 'NaN' : `NaN:${bits.toString(16)}`;
  }
  if (value === 0) return floatText(value);
  for (let digits = 1; source.variant(slot) === FloatWidth.SINGLE && digits <= MAX_FLOAT32_DIGITS; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) !== value) continue;
    value = shorter;
    break;
  }
  return floatText(value);
}

function writeElements(json: JsonBuilder, slot: number): void {
  const { source, tape } = json;
  const elements: Iterable<number | bigint> = typedArrayFrom(source.variant(slot), source.bytes(slot));
  for (const element of elements) {
    if (typeof element === 'bigint' || (Number.isFinite(element) && !Object.is(element, -0))) continue;
    json.base64(slot);
    return;
  }
  tape.open(Kind.ARRAY);
  for (const element of elements) {
    if (Number.isSafeInteger(Number(element))) tape.addInteger(element);
    else if (typeof element === 'bigint') tape.addText(String(element));
    else tape.addFloat(element);
  }
  tape.close();
}

function writeBytes(json: JsonBuilder, slot: number, name: '$bytes' | '$symbolBytes' = '$bytes'): void {
  json.name(name);
  json.base64(slot);
}

function writeText(json: JsonBuilder, slot: number, name: '$ascii' | '$symbol' | '$raw' | '$constant'): void {
  json.name(name);
  json.text(slot);
}

function writeConstant(json: JsonBuilder, slot: number): void {
  if (looksLikeText(json.source, slot)) {
    writeText(json, slot, '$constant');
  } else {
    json.member('$constant', null);
    writeBytes(json, slot);
  }
  json.style(CLASS_STYLES, slot);
  json.language(slot);
}

export function writeLeafMembers(json: JsonBuilder, slot: number): void {
  const { source } = json;
  const kind: Kind = source.word(slot, 0) & KIND_MASK;
  switch (kind) {
    case Kind.SYMBOL:
    case Kind.STRING:
      writeText(json, slot, kind === Kind.SYMBOL ? '$symbol' : '$ascii');
      break;
    case Kind.INT:
    case Kind.UINT:
    case Kind.BIG_INTEGER:
      json.member('$integer', source.integerText(slot));
      json.style(INTEGER_STYLES, slot);
      break;
    case Kind.FLOAT:
      json.member('$float', typedFloatText(source, slot));
      json.style(FLOAT_WIDTHS, slot);
      break;
    case Kind.BYTES:
      if (source.variant(slot) === BytesStyle.BINARY) {
        writeBytes(json, slot);
      } else if (looksLikeText(source, slot)) {
        writeText(json, slot, '$raw');
      } else {
        writeBytes(json, slot);
        json.member('$encoding', null);
      }
      break;
    case Kind.FOREIGN_STRING:
      if (source.bytes(slot).every((byte) => byte < DELETE && isReadable(byte))) writeText(json, slot, '$ascii');
      else writeBytes(json, slot);
      json.member('$encoding', source.encoding(slot));
      break;
    case Kind.FOREIGN_SYMBOL:
      writeBytes(json, slot, '$symbolBytes');
      json.member('$encoding', source.encoding(slot) || undefined);
      break;
    case Kind.TIME:
      json.member('$time', formatTime(source.time(slot)));
      break;
    case Kind.DATE:
    case Kind.DECIMAL:
    case Kind.RATIONAL:
      json.name(TEXT_TAGS[kind]);
      json.text(slot);
      break;
    case Kind.UNDEFINED:
      json.member('$undefined', true);
      break;
    case Kind.SIMPLE:
      json.member('$simple', source.variant(slot));
      break;
    case Kind.EXTENSION:
      json.member('$ext', source.variant(slot));
      writeBytes(json, slot);
      break;
    case Kind.TYPED_ARRAY:
      json.name('$typedArray');
      writeElements(json, slot);
      json.style(ELEMENT_TYPES, slot);
      break;
    case Kind.ETHEREUM:
      json.member('$ethereum', `0x${source.text(slot, 'hex')}`);
      break;
    default:
      writeConstant(json, slot);
  }
}
