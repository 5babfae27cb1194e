// INT and UINT together hold MIN_INT to MAX_UINT; any other integer is a BIG_INTEGER.
export const MIN_INT = -(2n ** 63n);
export const MIN_UINT = 2n ** 63n;
export const MAX_UINT = 2n ** 64n - 1n;
