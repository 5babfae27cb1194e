import { overloadedError } from '../in-flight-bytes.js';

/** No task starts once the tasks of one turn have taken this long. */
const MILLISECONDS_PER_TURN = 5;
/** The limit on bytes in flight does not bound a queue of tiny tasks. */
const MAX_QUEUE_LENGTH = 4096;

/**
 * Bounds the time that conversions take from one turn of the event loop. Each has a budget of its own, but a stream, a
 * WebSocket or many connections can bring hundreds of them in one turn.
 */
export class EventLoopShare {
  private usedMilliseconds = 0;
  private readonly waiting: (() => void)[] = [];
  private isNextTurnScheduled = false;

  /** A task may start at once. */
  get hasRoom(): boolean {
    return this.usedMilliseconds < MILLISECONDS_PER_TURN && this.waiting.length === 0;
  }

  spend(milliseconds: number): void {
    this.usedMilliseconds += milliseconds;
    this.scheduleNextTurn();
  }

  /** Runs the work in a later turn, after all that waits already. The work must call `spend`. */
  enqueue<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    if (this.waiting.length >= MAX_QUEUE_LENGTH) throw overloadedError();
    this.scheduleNextTurn();
    return new Promise((resolve, reject) => {
      this.waiting.push(() => {
        try {
          resolve(work());
        } catch (error) {
          reject(error);
        }
      });
    });
  }

  private scheduleNextTurn(): void {
    if (this.isNextTurnScheduled) return;
    this.isNextTurnScheduled = true;
    setImmediate(this.beginTurn);
  }

  private readonly beginTurn = (): void => {
    this.isNextTurnScheduled = false;
    this.usedMilliseconds = 0;
    while (this.waiting.length > 0 && this.usedMilliseconds < MILLISECONDS_PER_TURN) this.waiting.shift()?.();
  };
}
