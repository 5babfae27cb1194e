// The writer's position in the output, and the primitives of the wire.
import { ensureOutput } from '../../../core/tape/kernel/output';
import { VARINT_CONTINUES } from '../wire';

export let out: usize = 0;

// @inline
export function moveTo(position: usize): void {
  out = position;
}

/** Applies `ensureOutput` to `out`. Its slack rule covers the functions below, which check nothing. */
// @inline
export function reserve(length: u32): void {
  out = ensureOutput(out, length);
}

// @inline
export function putByte(byte: i32): void {
  store<u8>(out++, byte);
}

/** Writes a tag, then the low `bytes` bytes of `value`. */
// @inline
export function putFixed(tag: i32, value: u64, bytes: u32): void {
  store<u8>(out, tag);
  store<u64>(out, value, 1);
  out += 1 + bytes;
}

export function putVarint(value: u64): void {
  let rest = value;
  for (; rest >= <u64>VARINT_CONTINUES; rest >>= 7) putByte(<i32>rest | VARINT_CONTINUES);
  putByte(<i32>rest);
}

// @inline
export function zigzag(value: i64): u64 {
  return <u64>((value << 1) ^ (value >> 63));
}

// @inline
export function bitLength(value: u64): u32 {
  return 64 - <u32>clz(value);
}

// @inline
export function varintSize(value: u64): u32 {
  return (bitLength(value | 1) + 6) / 7;
}
