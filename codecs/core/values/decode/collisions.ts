// V8 hashes numbers, BigInts and very long strings without a seed. So input can choose keys that all fall into one bucket
// of a Map, a Set or an object, and each new key is then compared with all the earlier ones. We cannot change the hash.
// Instead we compute it too, and charge for those comparisons before any key is inserted.
import { type Budget, Cost } from '../../base/budget.js';

/** Chance does not make a chain longer than this, so the comparisons up to here are part of a key's ordinary price. */
const FREE_CHAIN_LENGTH = 16;
/** Many times the measured price: a document that needs much of this is no ordinary one. */
const COMPARISON_STEPS = 32;
/** V8 hashes a longer string by its length alone. */
const MAX_HASHED_LENGTH = 16383;
/** A table starts with two buckets, and doubles them whenever it has two keys for each. */
const KEYS_PER_BUCKET = 2;

const bits = new DataView(new ArrayBuffer(8));

/** Thomas Wang's hash of 32 bits, which V8 uses for small integers. */
function hash32(value: number): number {
  let hash = (~value + (value << 15)) | 0;
  hash ^= hash >>> 12;
  hash = Math.imul(hash, 5);
  hash ^= hash >>> 4;
  hash = Math.imul(hash, 2057);
  return hash ^ (hash >>> 16);
}

/** His hash of 64 bits, which V8 uses for other numbers, and for the low 64 bits of a BigInt's magnitude. */
function hash64(value: bigint): number {
  let hash = BigInt.asUintN(64, ~value + (value << 18n));
  hash = BigInt.asUintN(64, (hash ^ (hash >> 31n)) * 21n);
  hash = BigInt.asUintN(64, (hash ^ (hash >> 11n)) * 65n);
  return Number(BigInt.asUintN(30, hash ^ (hash >> 22n)));
}

/** Returns undefined for a key whose hash the input cannot choose. */
function hashOf(key: unknown): number | undefined {
  if (typeof key === 'bigint') return hash64(BigInt.asUintN(64, key < 0n ? -key : key));
  if (typeof key !== 'number') return undefined;
  if ((key | 0) === key) return hash32(key);
  bits.setFloat64(0, key);
  return hash64(bits.getBigUint64(0));
}

/** Charges for the keys of one decoded document. */
export class CollisionMeter {
  /** How many very long strings of each length were keys so far. V8 keeps all property names in one table. */
  private longKeys: Map<number, number> | undefined = undefined;

  constructor(private readonly budget: Budget) {}

  /** Charges for a string that becomes a property's name, or a key. */
  chargeName({ length }: string): void {
    this.budget.charge(Cost.VALUE + length * Cost.BYTE);
    if (length <= MAX_HASHED_LENGTH) return;
    const earlier = this.longKeys?.get(length) ?? 0;
    this.longKeys = (this.longKeys ?? new Map()).set(length, earlier + 1);
    this.budget.charge(earlier * length * Cost.BYTE);
  }

  /** Charges for the keys of one Map or Set, which are at every `stride` in `children`. */
  chargeKeys(children: readonly unknown[], stride: number): void {
    const count = children.length / stride;
    const hashes = count > FREE_CHAIN_LENGTH ? new Int32Array(count) : undefined;
    let chosen = 0;
    for (let i = 0; i < children.length; i += stride) {
      const key = children[i];
      if (typeof key === 'string') this.chargeName(key);
      else this.budget.charge(2 * Cost.VALUE);
      if (hashes === undefined) continue;
      const hash = hashOf(key);
      if (hash !== undefined) hashes[chosen++] = hash;
    }
    if (hashes !== undefined) this.chargeChains(hashes.subarray(0, chosen));
  }

  /** Fills and doubles a table as V8 does. V8's may be larger, because of other keys, and its chains are no longer then. */
  private chargeChains(hashes: Int32Array): void {
    let comparisons = 0;
    for (let inserted = 0, buckets = FREE_CHAIN_LENGTH; inserted < hashes.length; buckets *= 2) {
      const chainLengths = new Int32Array(buckets);
      const end = Math.min(hashes.length, buckets * KEYS_PER_BUCKET);
      for (let i = 0; i < end; i++) {
        const chainLength = chainLengths[hashes[i] & (buckets - 1)]++;
        if (i >= inserted) comparisons += Math.max(0, chainLength - FREE_CHAIN_LENGTH);
      }
      inserted = end;
    }
    this.budget.charge(comparisons * COMPARISON_STEPS);
  }
}
