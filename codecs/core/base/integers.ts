// INT and UINT together cover MIN_INT to MAX_UINT; any other integer is a BIG_INTEGER.
export const MIN_INT = -(2n ** 63n);
export const MIN_UINT = 2n ** 63n;
export const MAX_UINT = 2n ** 64n - 1n;

/** The weight of the high word, when a 64-bit integer is split into two 32-bit words. */
export const TWO_TO_32 = 2 ** 32;
