import { Cost } from '../../core/base/budget.js';
import { hexByte } from '../../core/base/errors.js';
import type { TapeBuilder } from '../../core/tape/builder.js';
import type { Input } from '../../core/tape/input.js';
import { CollectionStyle, Kind } from '../../core/tape/layout.js';
import { isTextForm, readText } from './text-reader.js';
import {
  Code,
  FROZEN_SET_TAG,
  LEGACY_MAGIC,
  LEGACY_VERSION,
  Legacy,
  MAGIC,
  MAX_TAG,
  SET_TAG,
  VERSION,
} from './wire.js';

/** Reads the header, and returns true for the legacy layout. */
function readHeader(input: Input): boolean {
  input.beginValue();
  const isLegacy = input.peek() === LEGACY_MAGIC[0];
  for (const byte of isLegacy ? LEGACY_MAGIC : MAGIC) {
    if (input.u8() !== byte) throw input.malformed('the input begins with neither "FLUX" nor "CROU"');
  }
  const version = input.u8();
  const known = isLegacy ? LEGACY_VERSION : VERSION;
  if (version !== known) {
    throw input.malformed(`the version is ${version}, not ${known}`, input.position - 1, 'unsupported-version');
  }
  input.u8();
  return isLegacy;
}

/** The legacy layout numbers three of the codes differently. */
function readCode(input: Input, isLegacy: boolean): number {
  const code = input.u8();
  if (!isLegacy || code < Legacy.TUPLE || code > Legacy.TAGGED) return code;
  if (code === Legacy.TUPLE) return Code.TUPLE;
  return code === Legacy.DICT ? Code.DICT : Code.TAGGED;
}

function readCount(input: Input, bytesEach: number): number {
  return input.checkCount(Number(input.varint()), bytesEach);
}

function readString(input: Input, tape: TapeBuilder): void {
  const length = Number(input.varint());
  tape.push(Kind.STRING, length, input.takeUtf8(length), 0);
}

function readZigzag(input: Input): number | bigint {
  const folded = input.varint();
  if (typeof folded === 'number') return folded % 2 === 0 ? folded / 2 : -(folded + 1) / 2;
  input.workspace.budget.charge(Cost.RARE_VALUE);
  return (folded >> 1n) ^ -(folded & 1n);
}

function readTagged(input: Input, tape: TapeBuilder, isLegacy: boolean): void {
  const tag = input.varint();
  if (tag > MAX_TAG) throw input.malformed(`the tag ${tag} has more than 32 bits`);
  if (tag !== SET_TAG && tag !== FROZEN_SET_TAG) {
    tape.open(Kind.TAG, 0, 2);
    tape.addInteger(tag);
    return;
  }
  const code = readCode(input, isLegacy);
  if (code !== Code.LIST && code !== Code.TUPLE) throw input.malformed('a set holds neither a list nor a tuple');
  tape.open(Kind.SET, tag === SET_TAG ? CollectionStyle.PLAIN : CollectionStyle.FROZEN, readCount(input, 1));
}

function readValue(input: Input, tape: TapeBuilder, isLegacy: boolean): void {
  input.beginValue();
  const code = readCode(input, isLegacy);
  switch (code) {
    case Code.NULL:
      tape.addNull();
      break;
    case Code.FALSE:
    case Code.TRUE:
      tape.addBoolean(code === Code.TRUE);
      break;
    case Code.INTEGER:
      tape.addInteger(isLegacy ? input.i64(true) : readZigzag(input));
      break;
    case Code.FLOAT:
      tape.addFloat(input.f64(true));
      break;
    case Code.STRING:
      readString(input, tape);
      break;
    case Code.BYTES: {
      const length = Number(input.varint());
      tape.addLeaf(Kind.BYTES, input.take(length), length);
      break;
    }
    case Code.LIST:
    case Code.TUPLE:
      tape.open(Kind.ARRAY, code === Code.LIST ? CollectionStyle.PLAIN : CollectionStyle.FROZEN, readCount(input, 1));
      break;
    case Code.DICT:
      tape.open(Kind.MAP, 0, readCount(input, 2) * 2);
      break;
    case Code.TAGGED:
      readTagged(input, tape, isLegacy);
      break;
    default:
      if (!isLegacy || code < Legacy.ZERO || code > Legacy.LAST) {
        throw input.malformed(`no value begins with the byte ${hexByte(code)}`);
      }
      tape.addInteger(code < Legacy.MINUS_ONE ? code - Legacy.ZERO : Legacy.MINUS_ONE - 1 - code);
  }
}

export function read(input: Input, tape: TapeBuilder): void {
  if (isTextForm(input)) {
    readText(input, tape);
    return;
  }
  const isLegacy = readHeader(input);
  const { depth } = tape;
  readValue(input, tape, isLegacy);
  while (tape.closeFilled(depth) > depth) {
    if (tape.kind(tape.parent) === Kind.MAP) {
      input.beginValue();
      if (isLegacy && input.u8() !== Code.STRING) throw input.malformed('a key is not a string');
      readString(input, tape);
    }
    readValue(input, tape, isLegacy);
  }
}
