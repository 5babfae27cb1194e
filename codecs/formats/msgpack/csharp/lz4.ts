// The LZ4 block format: https://github.com/lz4/lz4/blob/dev/doc/lz4_Block_format.md
//
// A block is a run of sequences. Each is a token with two 4-bit lengths, literal bytes, and a match: a little-endian
// u16 distance back into the result. The last sequence has no match.

/** A length field with this value is continued by bytes that add to it, up to the first that is not 255. */
const CONTINUED = 15;
const MIN_MATCH = 4;
/** From this length on, a call into the runtime beats a loop. */
const LONG_COPY = 48;

/** No block decompresses to more than this many times its size. */
export const MAX_RATIO = 255;

/** Returns false unless the block is valid and fills `result` exactly. */
export function decompressBlock(block: Uint8Array, result: Uint8Array): boolean {
  let from = 0;
  let to = 0;
  const lengthOf = (field: number): number => {
    let length = field;
    for (let more = field === CONTINUED; more && from < block.length; more = block[from++] === 0xff)
      length += block[from];
    return length;
  };
  while (from < block.length) {
    const token = block[from++];
    const literals = lengthOf(token >> 4);
    if (literals > block.length - from || literals > result.length - to) return false;
    if (literals >= LONG_COPY) result.set(block.subarray(from, from + literals), to);
    else for (let done = 0; done < literals; done++) result[to + done] = block[from + done];
    from += literals;
    to += literals;
    if (from === block.length) return to === result.length;
    if (from + 2 > block.length) return false;
    const distance = block[from] | (block[from + 1] << 8);
    from += 2;
    const end = to + MIN_MATCH + lengthOf(token & CONTINUED);
    if (distance === 0 || distance > to || end > result.length) return false;
    // A match may overlap what it produces, and then repeats it.
    if (end - to >= LONG_COPY && distance >= end - to) result.copyWithin(to, to - distance, end - distance);
    else for (let at = to; at < end; at++) result[at] = result[at - distance];
    to = end;
  }
  return false;
}
