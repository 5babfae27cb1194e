// Limits cap a document, and the budget caps the work that it causes. Work is counted in steps. A step is about what
// `JSON.parse` spends on a byte of an ordinary document: ten nanoseconds on a modest server.
import { HeapWatch } from './heap.js';
import { HIGHEST_LIMIT, type Limits, limitExceeded, MIB } from './limits.js';

/** The price of each kind of work, in steps. */
export const Cost = {
  /** A byte that is copied, compared or hashed. */
  BYTE: 1 / 8,
  /** A byte of output that a kernel may fill. */
  WRITTEN_BYTE: 1 / 4,
  /** A byte that is parsed, escaped or converted to another encoding. */
  PARSED_BYTE: 1,
  /** A byte of a `slow` format, whose reader scans it several times in TypeScript. */
  SLOW_BYTE: 8,
  /** A slot that a kernel fills, or that a loop passes over. */
  SLOT: 2,
  /** A value that TypeScript reads, lowers or writes. */
  VALUE: 12,
  /** A token that a regular expression takes apart. */
  MATCH: 24,
  /** A value that needs strings or objects of its own, such as a compared key or a time's text. */
  RARE_VALUE: 100,
} as const;

/** The clock and the heap are slow to read, so a budget looks at them only once in this many steps. */
const STEPS_BETWEEN_CLOCK_READS = 10_000;
const STEPS_BETWEEN_HEAP_READS = 200_000;
/** Smaller allocations are left to the regular look at the heap. */
const MIN_RESERVED_BYTES = MIB;

/** The work that a conversion may still do. Once a charge has failed, every later charge fails too. */
export class Budget {
  /** The steps charged so far. */
  spent = 0;
  /** A charge has failed. Whatever was done with this budget is incomplete, even if it did not end in that error. */
  isExhausted = false;
  /** `charge` only adds and compares until `spent` passes this. */
  private nextCheck: number;
  private nextHeapRead = STEPS_BETWEEN_HEAP_READS;
  private heap: HeapWatch | undefined = undefined;

  constructor(
    private steps: number,
    /**
     * A time of `performance.now()` after which every charge fails. Prices cannot know how fast the machine is, or that
     * code has not been compiled yet, so a caller that must not block sets this too.
     */
    private readonly deadline = Infinity,
  ) {
    this.nextCheck = Math.min(steps, STEPS_BETWEEN_CLOCK_READS);
  }

  /** The budget that the limits give: `maxWork` for each MiB of input, and as much for any smaller input. */
  static of(limits: Limits, inputBytes: number): Budget {
    return new Budget(0).renew(limits, inputBytes);
  }

  /** Starts again as `Budget.of` would. A new budget for each small call or record would add a tenth to its time. */
  renew({ maxWork }: Limits, inputBytes: number): this {
    this.steps = maxWork >= HIGHEST_LIMIT ? Infinity : inputBytes <= MIB ? maxWork : (maxWork * inputBytes) / MIB;
    this.spent = 0;
    this.isExhausted = false;
    this.nextCheck = Math.min(this.steps, STEPS_BETWEEN_CLOCK_READS);
    this.nextHeapRead = STEPS_BETWEEN_HEAP_READS;
    this.heap = undefined;
    return this;
  }

  /** Call this before the work. It throws if the budget does not cover it. */
  charge(steps: number): void {
    this.spent += steps;
    if (this.spent > this.nextCheck) this.check();
  }

  /** How many units at this price the budget still covers. */
  affordable(price: number): number {
    return Math.max(0, Math.floor((this.steps - this.spent) / price));
  }

  /** Call this before one large allocation on the JavaScript heap. It throws if the heap lacks the room. */
  reserveHeap(bytes: number): void {
    if (bytes >= MIN_RESERVED_BYTES) this.checkHeap(bytes);
  }

  private check(): void {
    this.isExhausted = this.spent > this.steps || (this.deadline !== Infinity && performance.now() > this.deadline);
    if (this.isExhausted) throw limitExceeded('maxWork', { maxWork: Math.round(this.steps) } as Limits);
    if (this.spent > this.nextHeapRead) this.checkHeap(0);
    this.nextCheck = Math.min(this.steps, this.spent + STEPS_BETWEEN_CLOCK_READS);
  }

  private checkHeap(wantedBytes: number): void {
    this.heap ??= new HeapWatch();
    this.heap.check(wantedBytes);
    this.nextHeapRead = this.spent + STEPS_BETWEEN_HEAP_READS;
  }
}
