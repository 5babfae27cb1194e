// The writer's place in the output. After `makeRoom`, tags and numbers may run on into the PADDING.
import { growOutput } from '../../../core/tape/kernel/host';
import { register } from '../../../core/tape/kernel/slots';
import { Register } from '../../../core/tape/layout';

export let out: usize = 0;

// @inline
export function moveTo(position: usize): void {
  out = position;
}

// @inline
export function makeRoom(needed: u32): void {
  if (out + needed > register(Register.OUTPUT_END)) out = growOutput(out, needed);
}

// @inline
export function putByte(byte: i32): void {
  store<u8>(out++, byte);
}

/** A tag, then the low `bytes` bytes of `value`. */
// @inline
export function putFixed(tag: i32, value: u64, bytes: u32): void {
  store<u8>(out, tag);
  store<u64>(out, value, 1);
  out += 1 + bytes;
}

export function putVarint(value: u64): void {
  let rest = value;
  for (; rest >= 0x80; rest >>= 7) putByte(<i32>rest | 0x80);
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
