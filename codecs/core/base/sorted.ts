// Sorted numbers. They replace a hash table where the input chooses the keys, because V8 hashes numbers without a seed.
import { Cost } from './budget.js';

/** The steps to sort this many numbers in a typed array. */
export function sortCost(count: number): number {
  return Cost.VALUE + count * Math.log2(count + 1);
}

/** Returns the last index from 0 to `length` whose number is at most `wanted`, or -1. The numbers must be ascending. */
export function lastAtMost(numbers: ArrayLike<number>, wanted: number, length = numbers.length): number {
  let low = 0;
  for (let high = length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (numbers[middle] <= wanted) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** As `lastIndexOf`, for ascending numbers. */
export function lastIndexIn(numbers: ArrayLike<number>, wanted: number, length = numbers.length): number {
  const index = lastAtMost(numbers, wanted, length);
  return index >= 0 && numbers[index] === wanted ? index : -1;
}
