// IEEE 754 binary16: a sign, 5 bits of exponent, 10 bits of fraction.

const HALF_NAN = 0x7e00;
const SIGN = 0x8000;
const INFINITY = 0x7c00;
const FRACTION_BITS = 10;
const ONE = 1 << FRACTION_BITS;
/** The value of the last bit of a subnormal. */
const UNIT = 2 ** -24;

export function fromHalf(bits: number): number {
  const exponent = (bits & INFINITY) >> FRACTION_BITS;
  const fraction = bits & (ONE - 1);
  let magnitude = exponent === 0 ? fraction * UNIT : (fraction + ONE) * UNIT * (1 << (exponent - 1));
  if ((bits & INFINITY) === INFINITY) magnitude = fraction === 0 ? Infinity : NaN;
  return bits & SIGN ? -magnitude : magnitude;
}

/** Returns the bits of the half-precision float that equals this value exactly, or -1 if there is none. */
export function toHalf(value: number): number {
  if (Number.isNaN(value)) return HALF_NAN;
  const sign = value < 0 || Object.is(value, -0) ? SIGN : 0;
  if (!Number.isFinite(value)) return sign | INFINITY;
  let significand = Math.abs(value) / UNIT;
  let exponentBits = 0;
  for (; significand >= 2 * ONE && exponentBits < INFINITY; exponentBits += ONE) significand /= 2;
  // The significand's leading one carries into the exponent.
  const bits = exponentBits + significand;
  return Number.isInteger(significand) && bits < INFINITY ? sign | bits : -1;
}
