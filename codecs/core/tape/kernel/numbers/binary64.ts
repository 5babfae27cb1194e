// IEEE 754 binary64: sign (1 bit), biased exponent (11), fraction (52).

export const FRACTION_BITS: i32 = 52;
export const HIDDEN_BIT: u64 = 0x10000000000000;
export const FRACTION_MASK: u64 = HIDDEN_BIT - 1;
export const EXPONENT_BIAS: i32 = 1023;
/** The biased exponent of the infinities and NaN. */
export const SPECIAL_EXPONENT: i32 = 0x7ff;
/** A subnormal is its fraction times two to this power. */
export const LEAST_EXPONENT: i32 = -1074;
