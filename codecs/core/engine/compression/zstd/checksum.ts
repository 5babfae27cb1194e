// XXH64 with the seed 0: https://github.com/Cyan4973/xxHash/blob/dev/doc/xxhash_spec.md
// V8 compiles BigInt arithmetic that is cut to 64 bits into machine instructions.

const PRIME_1 = 0x9e3779b185ebca87n;
const PRIME_2 = 0xc2b2ae3d27d4eb4fn;
const PRIME_3 = 0x165667b19e3779f9n;
const PRIME_4 = 0x85ebca77c2b2ae63n;
const PRIME_5 = 0x27d4eb2f165667c5n;
const STRIPE_BYTES = 32;

const u64 = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint): bigint => u64((value << bits) | (value >> (64n - bits)));

function round(accumulator: bigint, lane: bigint): bigint {
  const sum = BigInt.asUintN(64, accumulator + BigInt.asUintN(64, lane * PRIME_2));
  return BigInt.asUintN(64, BigInt.asUintN(64, BigInt.asUintN(64, sum << 31n) | (sum >> 33n)) * PRIME_1);
}

/** Hashes output as it grows. Each call is given the whole output so far, which must end at `end`. */
export class Checksum {
  private readonly accumulators = BigUint64Array.of(PRIME_1 + PRIME_2, PRIME_2, 0n, -PRIME_1);
  private hashedBytes = 0;

  /** `size` is the number of bytes since the start, of which only the unhashed ones need to be in `bytes`. */
  update(bytes: Uint8Array, end: number, size: number): void {
    const { accumulators } = this;
    const unhashed = size - this.hashedBytes;
    const view = new DataView(bytes.buffer, bytes.byteOffset + end - unhashed, unhashed - (unhashed % STRIPE_BYTES));
    for (let lane = 0, lanes = view.byteLength / 8; lane < lanes; lane++)
      accumulators[lane & 3] = round(accumulators[lane & 3], view.getBigUint64(lane * 8, true));
    this.hashedBytes += view.byteLength;
  }

  /** The low 32 bits of the hash. Call it after `update`, with the same arguments. */
  digest(bytes: Buffer, end: number, size: number): number {
    let hash = u64((size < STRIPE_BYTES ? PRIME_5 : this.merged()) + BigInt(size));
    let at = end - (size - this.hashedBytes);
    for (; at + 8 <= end; at += 8)
      hash = u64(rotate(hash ^ round(0n, bytes.readBigUInt64LE(at)), 27n) * PRIME_1 + PRIME_4);
    for (; at + 4 <= end; at += 4)
      hash = u64(rotate(hash ^ u64(BigInt(bytes.readUInt32LE(at)) * PRIME_1), 23n) * PRIME_2 + PRIME_3);
    for (; at < end; at++) hash = u64(rotate(hash ^ u64(BigInt(bytes[at]) * PRIME_5), 11n) * PRIME_1);
    hash = u64((hash ^ (hash >> 33n)) * PRIME_2);
    hash = u64((hash ^ (hash >> 29n)) * PRIME_3);
    return Number(BigInt.asUintN(32, hash ^ (hash >> 32n)));
  }

  private merged(): bigint {
    const [first, second, third, fourth] = this.accumulators;
    const sum = u64(rotate(first, 1n) + rotate(second, 7n) + rotate(third, 12n) + rotate(fourth, 18n));
    return this.accumulators.reduce((hash, lane) => u64((hash ^ round(0n, lane)) * PRIME_1 + PRIME_4), sum);
  }
}
