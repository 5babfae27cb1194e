// Big-endian fields, and conversions between float widths that preserve the bits of a NaN.

const SINGLE_EXPONENT: u32 = 0x7f800000;
const SINGLE_FRACTION: u32 = 0x007fffff;
const SINGLE_QUIET: u32 = 0x00400000;
const DOUBLE_EXPONENT: u64 = 0x7ff0000000000000;
/** How many more bits the fraction of a double has. */
const WIDER_FRACTION: u64 = 29;

// @inline
export function load16(at: usize): u32 {
  return ((<u32>load<u8>(at)) << 8) | load<u8>(at, 1);
}

// @inline
function swap32(value: u32): u32 {
  return rotl<u32>(value & 0xff00ff00, 8) | rotr<u32>(value & 0x00ff00ff, 8);
}

// @inline
export function load32(at: usize): u32 {
  return swap32(load<u32>(at));
}

/** WebAssembly has no byte swap, so this uses a vector shuffle. */
// @inline
function swap64(lanes: v128): v128 {
  return i8x16.shuffle(lanes, lanes, 7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8);
}

// @inline
export function load64(at: usize): u64 {
  return <u64>i64x2.extract_lane(swap64(v128.load64_zero(at)), 0);
}

// @inline
export function store16(at: usize, value: u32): void {
  store<u8>(at, value >> 8);
  store<u8>(at, value, 1);
}

// @inline
export function store32(at: usize, value: u32): void {
  store<u32>(at, swap32(value));
}

// @inline
export function store64(at: usize, value: u64): void {
  v128.store64_lane(at, swap64(i64x2.splat(<i64>value)), 0);
}

// @inline
export function isFiniteDouble(bits: u64): bool {
  return (bits & DOUBLE_EXPONENT) != DOUBLE_EXPONENT;
}

/** Converts the bits of a single to those of a double. The CPU's conversion would make a signalling NaN quiet. */
// @inline
export function widen(single: u32): u64 {
  if ((single & SINGLE_EXPONENT) != SINGLE_EXPONENT) return reinterpret<u64>(<f64>reinterpret<f32>(single));
  return ((<u64>(single >> 31)) << 63) | DOUBLE_EXPONENT | ((<u64>(single & SINGLE_FRACTION)) << WIDER_FRACTION);
}

/** The reverse of `widen`. */
export function narrow(double: u64): u32 {
  const value = reinterpret<f64>(double);
  if (!F64.isNaN(value)) return reinterpret<u32>(<f32>value);
  const payload = <u32>(double >> WIDER_FRACTION) & SINGLE_FRACTION;
  return ((<u32>(double >> 63)) << 31) | SINGLE_EXPONENT | (payload == 0 ? SINGLE_QUIET : payload);
}
