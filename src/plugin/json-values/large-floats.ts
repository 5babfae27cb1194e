// JavaScript prints a float below 1e21 without an exponent, so 1e20 reaches us as an integer that MessagePack lacks.
import type { Format } from '../../../codecs/index.js';

const ESCAPE_QUOTE_OR_NUMBER = /\\.|"|-?\d[\d.eE+-]*/g;
const UNSAFE_INTEGER = /^-?\d{16,21}$/;
const INTEGERS_OF_64_BITS = { min: -(2n ** 63n), max: 2n ** 64n - 1n };

/** Adds `.0` to each integer that the format cannot hold and that is JavaScript's text for a float. */
export function markLargeFloats(json: string, { holds: { integers = INTEGERS_OF_64_BITS } }: Format): string {
  let isInString = false;
  return json.replace(ESCAPE_QUOTE_OR_NUMBER, (token) => {
    if (token === '"') isInString = !isInString;
    if (isInString || !UNSAFE_INTEGER.test(token) || String(Number(token)) !== token) return token;
    return BigInt(token) < integers.min || BigInt(token) > integers.max ? `${token}.0` : token;
  });
}
