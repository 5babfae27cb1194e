import type { Worker } from 'node:cluster';
import { mergeSnapshots, type Snapshot } from '../metrics.js';
import type { ToWorker } from './messages.js';

/** If a worker takes longer than this to report, its previous report is used. */
const REPORT_TIMEOUT = 2000;

export function sendMessage(worker: Worker, message: ToWorker): void {
  // The worker may be exiting. The send error is ignored, because the primary handles the exit.
  worker.send(message, () => undefined);
}

/** Collects the metrics of all workers for the one that was scraped. Counters do not decrease when a worker exits. */
export class Gatherer {
  private readonly latest = new Map<Worker, Snapshot>();
  /** The counters of the workers that are gone, as each last reported them. */
  private exitedCounters: Snapshot = [];
  private readonly awaited = new Set<Worker>();
  private requesters: Worker[] = [];
  /** Workers that ask during a round wait for the next one, so that a scrape includes every request before it. */
  private nextRequesters: Worker[] = [];
  private timer: NodeJS.Timeout | undefined = undefined;

  add(worker: Worker): void {
    this.latest.set(worker, []);
  }

  remove(worker: Worker): void {
    const counters = this.latest.get(worker)?.filter(({ type }) => type !== 'gauge') ?? [];
    this.exitedCounters = mergeSnapshots([this.exitedCounters, counters]);
    this.latest.delete(worker);
    this.stopAwaiting(worker);
  }

  record(worker: Worker, snapshot: Snapshot): void {
    if (this.latest.has(worker)) this.latest.set(worker, snapshot);
    this.stopAwaiting(worker);
  }

  gatherFor(requester: Worker): void {
    this.nextRequesters.push(requester);
    if (this.requesters.length === 0) this.beginRound();
  }

  private beginRound(): void {
    [this.requesters, this.nextRequesters] = [this.nextRequesters, []];
    this.timer = setTimeout(() => this.endRound(), REPORT_TIMEOUT).unref();
    for (const worker of this.latest.keys()) {
      this.awaited.add(worker);
      sendMessage(worker, { type: 'report' });
    }
  }

  private stopAwaiting(worker: Worker): void {
    if (this.awaited.delete(worker) && this.awaited.size === 0) this.endRound();
  }

  private endRound(): void {
    clearTimeout(this.timer);
    this.awaited.clear();
    const snapshots = [...this.latest.values(), this.exitedCounters];
    for (const requester of this.requesters.splice(0)) sendMessage(requester, { type: 'gathered', snapshots });
    if (this.nextRequesters.length > 0) this.beginRound();
  }
}
