import type { Worker } from 'node:cluster';
import { mergeSnapshots, type Snapshot } from '../metrics.js';
import type { ToWorker } from './messages.js';

/** A worker that is slower than this to report is counted as it last reported. */
const REPORT_TIMEOUT = 2000;

export function tell(worker: Worker, message: ToWorker): void {
  // A worker may be dying; its exit is dealt with elsewhere.
  worker.send(message, () => undefined);
}

/** Collects the metrics of all workers for whichever of them was scraped. No counter goes down when one dies. */
export class Gatherer {
  private readonly latest = new Map<Worker, Snapshot>();
  /** The counters of the workers that are gone, as each last reported them. */
  private departed: Snapshot = [];
  private readonly awaited = new Set<Worker>();
  private askers: Worker[] = [];
  /** Those who asked during a round get the next one, so that a scrape sees every request before it. */
  private nextAskers: Worker[] = [];
  private timer: NodeJS.Timeout | undefined = undefined;

  add(worker: Worker): void {
    this.latest.set(worker, []);
  }

  remove(worker: Worker): void {
    const counters = this.latest.get(worker)?.filter(({ type }) => type !== 'gauge') ?? [];
    this.departed = mergeSnapshots([this.departed, counters]);
    this.latest.delete(worker);
    this.stopAwaiting(worker);
  }

  record(worker: Worker, snapshot: Snapshot): void {
    if (this.latest.has(worker)) this.latest.set(worker, snapshot);
    this.stopAwaiting(worker);
  }

  gatherFor(asker: Worker): void {
    this.nextAskers.push(asker);
    if (this.askers.length === 0) this.beginRound();
  }

  private beginRound(): void {
    [this.askers, this.nextAskers] = [this.nextAskers, []];
    this.timer = setTimeout(() => this.endRound(), REPORT_TIMEOUT).unref();
    for (const worker of this.latest.keys()) {
      this.awaited.add(worker);
      tell(worker, { type: 'report' });
    }
  }

  private stopAwaiting(worker: Worker): void {
    if (this.awaited.delete(worker) && this.awaited.size === 0) this.endRound();
  }

  private endRound(): void {
    clearTimeout(this.timer);
    this.awaited.clear();
    const snapshots = [...this.latest.values(), this.departed];
    for (const asker of this.askers.splice(0)) tell(asker, { type: 'gathered', snapshots });
    if (this.nextAskers.length > 0) this.beginRound();
  }
}
