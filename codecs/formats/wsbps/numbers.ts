// The number types, by their `format`. Fixed widths are big-endian.

import type { Input } from '../../core/tape/input.js';
import type { Output } from '../../core/tape/output.js';
import type { SchemaNode } from '../../core/transform/schema/node.js';

export interface IntegerType {
  readonly min: number;
  readonly max: number | bigint;
  read(input: Input): number | bigint;
  write(output: Output, value: number | bigint): void;
}

const MAX_VARINT_BYTES = 5;
const MAX_VARINT = 2 ** 32 - 1;

/** Unsigned LEB128 of at most 32 bits: ids, lengths, counts and the type `varint`. */
export function readVarint(input: Input): number {
  const start = input.position;
  const value = input.varint();
  if (value > MAX_VARINT || input.position - start > MAX_VARINT_BYTES)
    throw input.malformed('a varint has more than 32 bits', start);
  return Number(value);
}

const write8 = (output: Output, value: number | bigint): void => output.u8(Number(value));
const write16 = (output: Output, value: number | bigint): void => output.u16(Number(value));
const write32 = (output: Output, value: number | bigint): void => output.u32(Number(value));
const writeVarint = (output: Output, value: number | bigint): void => output.varint(value);

export const INTEGER_TYPES = new Map<string, IntegerType>([
  ['int8', { min: -(2 ** 7), max: 2 ** 7 - 1, read: (input) => input.i8(), write: write8 }],
  ['int16', { min: -(2 ** 15), max: 2 ** 15 - 1, read: (input) => input.i16(), write: write16 }],
  ['int32', { min: -(2 ** 31), max: 2 ** 31 - 1, read: (input) => input.i32(), write: write32 }],
  ['uint8', { min: 0, max: 2 ** 8 - 1, read: (input) => input.u8(), write: write8 }],
  ['uint16', { min: 0, max: 2 ** 16 - 1, read: (input) => input.u16(), write: write16 }],
  ['uint32', { min: 0, max: 2 ** 32 - 1, read: (input) => input.u32(), write: write32 }],
  ['varint', { min: 0, max: MAX_VARINT, read: readVarint, write: writeVarint }],
  ['varlong', { min: 0, max: 2n ** 64n - 1n, read: (input) => input.varint(), write: writeVarint }],
]);

/**
 * Returns undefined for a float: `float`, `double`, or a `number` without a `format`. An `integer` defaults to int32.
 */
export function integerTypeOf({ type, format }: SchemaNode): IntegerType | undefined {
  return INTEGER_TYPES.get(format ?? (type === 'integer' ? 'int32' : 'double'));
}
